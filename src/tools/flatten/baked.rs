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
        let has = |words: &str| words.split(' ').any(|word| used.contains(word));
        let topics = [
            // Crates such as `rand_distr` work through the traits of `rand`.
            ("rand", used.iter().any(|word| word.starts_with("rand_"))),
            (
                "any_setting",
                !pairs.is_empty()
                    || ["set", "has", "number", "choice", "flag", "reject_unknown"]
                        .iter()
                        .any(|method| called.contains(method)),
            ),
            (
                "any_statistic",
                has("stats movestats with_observer adapt_weights with_verified_deltas"),
            ),
            ("any_other_rule", has("threshold late hill_climbing hillclimbing")),
            ("any_temperature", has("start_temperature end_temperature between cooling validate")),
        ];
        used.extend(topics.iter().filter(|topic| topic.1).map(|topic| topic.0.to_owned()));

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
