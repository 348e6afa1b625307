//! Leaving out the parts of lehr that neither the solver nor its baked settings can reach.
//!
//! lehr marks such a part `#[cfg(not(unused = "word"))]`, where the word is the only way to it:
//! a method, a variant, a key or a value. No ordinary build sets `unused`.

use super::code::{Code, cfg, words_in};
use crate::problem::Settings;
use anyhow::Result;
use std::collections::BTreeSet;

pub fn without_unused_parts(code: &Code, settings: &Settings) -> Result<Code> {
    let own = code.iter().filter(|token| !token.file.is_lehr).map(|token| token.text.as_str());
    let is_on = |(_, value): &(&str, &str)| !matches!(*value, "false" | "0");
    let baked = settings.pairs().filter(is_on).flat_map(|(key, value)| [key, value]);
    let mut used: BTreeSet<String> =
        own.chain(baked).flat_map(words_in).map(str::to_lowercase).collect();
    // Crates such as `rand_distr` work through the traits of `rand`.
    if used.iter().any(|word| word.starts_with("rand_")) {
        used.insert("rand".to_owned());
    }
    cfg::settled(code, &|option, word| Some(!used.contains(word.filter(|_| option == "unused")?)))
}
