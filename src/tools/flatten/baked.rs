//! Baking the budget and the settings in, and leaving out the parts of lehr that they cannot reach.
//!
//! lehr marks such a part `#[cfg(not(unused = "word"))]`, where the word is the only way to it:
//! a method, a variant, a key or a value, or one of a few topics that stand for several words.
//! No ordinary build sets `unused`.

use super::code::{Code, Edits, cfg, words_in};
use super::gather::BAKED_ARGUMENTS;
use crate::problem::Settings;
use crate::tools::shared::clock::Limit;
use anyhow::Result;
use std::collections::BTreeSet;

/// The core's keys with the values that they have if no config sets them.
const CORE_DEFAULTS: [(&str, &str); 9] = [
    ("start_temperature", "auto"),
    ("end_temperature", "auto"),
    ("acceptance", "annealing"),
    ("cooling", "geometric"),
    ("reheats", "0"),
    ("history", "1000"),
    ("adapt_weights", "false"),
    ("stall_moves", "0"),
    ("on_stall", "stop"),
];

/// Each topic with the words that it stands for.
const TOPICS: [(&str, &str); 4] = [
    ("any_setting", "reject_unknown"),
    ("any_statistic", "stats movestats with_observer adapt_weights with_verified_deltas"),
    ("any_other_rule", "threshold late hill_climbing hillclimbing"),
    ("any_temperature", "start_temperature end_temperature between cooling validate"),
];

pub struct Baked<'a> {
    pub limit: Option<Limit>,
    pub seed: u64,
    pub settings: &'a Settings,
}

impl Baked<'_> {
    pub fn put_into(&self, code: &Code) -> Result<Code> {
        let own = code.iter().filter(|token| !token.file.is_lehr);

        let called: BTreeSet<&str> = own.clone().map(|token| token.text.as_str()).collect();
        let mut used: BTreeSet<String> =
            own.flat_map(|token| words_in(&token.text)).map(str::to_lowercase).collect();
        let names_weights =
            code.iter().any(|token| !token.file.is_lehr && token.text.contains("moves."));
        let is_default = |pair: &(&str, &str)| {
            let is_even_weight =
                pair.0.starts_with("moves.") && pair.1.parse() == Ok(1.0) && !names_weights;
            is_even_weight || CORE_DEFAULTS.contains(pair) && !used.contains(pair.0)
        };
        let pairs: Vec<_> = self.settings.pairs().filter(|pair| !is_default(pair)).collect();
        used.extend(
            pairs
                .iter()
                .flat_map(|(key, value)| words_in(key).chain(words_in(value)))
                .map(str::to_lowercase),
        );
        let reads_settings =
            ["set", "has", "number", "choice", "flag"].iter().any(|method| called.contains(method));
        used.extend((reads_settings || !pairs.is_empty()).then(|| "any_setting".to_owned()));
        add_topics(&mut used);

        let (time_ms, iterations) = match self.limit {
            Some(Limit::TimeMs(ms)) => (ms, 0),
            Some(Limit::Iterations(count)) => (0, count),
            None => (0, 0),
        };
        let mut edits = Edits::default();
        for index in (0..code.len()).filter(|&index| code.at(index) == BAKED_ARGUMENTS) {
            edits.replace(
                index..index + 1,
                format!("{time_ms}, {iterations}, {}, &{pairs:?}", self.seed),
            );
        }
        cfg::settled(&edits.applied_to(code), &|option, word| {
            Some(!used.contains(word.filter(|_| option == "unused")?))
        })
    }
}

fn add_topics(used: &mut BTreeSet<String>) {
    // Crates such as `rand_distr` work through the traits of `rand`.
    if used.iter().any(|word| word.starts_with("rand_")) {
        used.insert("rand".to_owned());
    }
    for (topic, words) in TOPICS {
        if words.split(' ').any(|word| used.contains(word)) {
            used.insert(topic.to_owned());
        }
    }
}

#[test]
fn lehr_compiles_with_any_one_optional_part_alone() {
    let sources = ["search", "problem"]
        .map(|name| crate::tools::shared::sources::LEHR.get_dir(name).unwrap());
    let texts =
        sources.iter().flat_map(|folder| folder.files()).filter_map(|file| file.contents_utf8());
    let marked = texts
        .flat_map(|text| text.split("unused = \"").skip(1))
        .filter_map(|rest| rest.split('"').next());
    let words: BTreeSet<&str> = marked.collect();
    assert!(words.contains("with_threads"));
    let folder = tempfile::tempdir().unwrap();
    // The traits of `rand` need that crate, and the tests of whole files cover them.
    for word in words.iter().filter(|word| **word != "rand") {
        let mut used = BTreeSet::from([word.to_string()]);
        // A key in a config is a setting too.
        for with_setting in [false, true] {
            used.extend(with_setting.then(|| "any_setting".to_owned()));
            add_topics(&mut used);
            let mut rustc = std::process::Command::new("rustc");
            rustc.args([
                "--edition=2024",
                "--crate-type=lib",
                "--emit=metadata",
                "--cap-lints=allow",
                "src/lib.rs",
            ]);
            rustc.args(
                words
                    .iter()
                    .filter(|word| !used.contains(**word))
                    .map(|word| format!("--cfg=unused={word:?}")),
            );
            let ran = rustc
                .arg("--out-dir")
                .arg(folder.path())
                .current_dir(env!("CARGO_MANIFEST_DIR"))
                .output()
                .unwrap();
            assert!(
                ran.status.success(),
                "with {used:?}: {}",
                String::from_utf8_lossy(&ran.stderr)
            );
        }
    }
}

#[test]
fn the_defaults_that_are_left_out_are_the_cores() {
    let mut settings = Settings::default();
    CORE_DEFAULTS.iter().for_each(|(key, value)| settings.set(key, value, "the list"));
    let schedules = |settings: &mut Settings| {
        let usual = settings.schedule(&["move"]).unwrap();
        settings.set("acceptance", "late", "the test");
        (usual, settings.schedule(&["move"]).unwrap())
    };
    assert_eq!(schedules(&mut settings), schedules(&mut Settings::default()));
    settings.reject_unknown().unwrap();
}
