//! Named parameters, checked as they are read.

use super::{Error, Result};
use crate::search::{Acceptance, Cooling, OnStall, Schedule, beam};
use std::cell::RefCell;
use std::fmt::Display;
use std::ops::RangeInclusive;
use std::str::FromStr;

#[derive(Clone, Debug)]
struct Entry {
    key: String,
    value: String,
    origin: String,
}

/// The keys and values of a config. A key in a table is `table.key`.
///
/// It notes which keys are asked for, so that the rest can be reported as unknown.
///
/// ```
/// let mut settings = lehr::problem::Settings::default();
/// settings.set("search.depth", "4", "the example");
/// assert!(settings.reject_unknown().is_err());
/// assert_eq!(settings.number("search.depth", 1..=9).unwrap(), 4);
/// assert!(settings.reject_unknown().is_ok());
/// ```
#[derive(Clone, Debug, Default)]
pub struct Settings {
    entries: Vec<Entry>,
    asked: RefCell<Vec<String>>,
    retired: RefCell<Vec<String>>,
}

impl Settings {
    /// The core's keys, with a weight `moves.NAME` for each of `moves`. All are optional.
    pub fn schedule(&self, moves: &[&str]) -> Result<Schedule> {
        self.schedule_after("", moves)
    }

    /// The same keys in the table `name`, for one of several phases of a search.
    pub fn phase(&self, name: &str, moves: &[&str]) -> Result<Schedule> {
        self.schedule_after(&format!("{name}."), moves)
    }

    /// The keys of a beam search, in the table `beam`. All are optional.
    pub fn beam(&self) -> Result<beam::Options> {
        let mut options = beam::Options {
            width: self.count_or("beam.width", "auto")?,
            children_per_parent: self.count_or("beam.children_per_parent", "all")?,
            ..beam::Options::default()
        };
        if self.has("beam.memory_mib") {
            options.memory_mib = self.number("beam.memory_mib", 1..=4096)?;
        }
        Ok(options)
    }

    /// `None` if the key is missing, or is set to `word`.
    fn count_or(&self, key: &str, word: &str) -> Result<Option<usize>> {
        if !self.has(key) {
            return Ok(None);
        }
        self.parse(key, &format!("a whole number of at least 1, or {word:?}"), |text| {
            let count = text.parse().ok().filter(|&count| count > 0);
            (count.is_some() || text.eq_ignore_ascii_case(word)).then_some(count)
        })
    }

    fn schedule_after(&self, prefix: &str, moves: &[&str]) -> Result<Schedule> {
        let mut schedule = Schedule { weights: vec![1.0; moves.len()], ..Schedule::default() };
        let given = |name: &str| Some(format!("{prefix}{name}")).filter(|key| self.has(key));
        if let Some(key) = given("start_temperature") {
            schedule.start_temperature = self.temperature(&key)?;
        }
        if let Some(key) = given("end_temperature") {
            schedule.end_temperature = self.temperature(&key)?;
        }
        let history = given("history").map_or(Ok(1000), |key| self.number(&key, 1..=1 << 22))?;
        if let Some(key) = given("acceptance") {
            let rules = [
                ("annealing", Acceptance::Annealing),
                ("threshold", Acceptance::Threshold),
                ("late", Acceptance::Late(history)),
                ("hill_climbing", Acceptance::HillClimbing),
            ];
            schedule.acceptance = self.choice(&key, &rules)?;
        }
        if let Some(key) = given("cooling") {
            let curves = [("geometric", Cooling::Geometric), ("linear", Cooling::Linear)];
            schedule.cooling = self.choice(&key, &curves)?;
        }
        if let Some(key) = given("reheats") {
            schedule.reheats = self.number(&key, 0..=1_000_000)?;
        }
        if let Some(key) = given("adapt_weights") {
            schedule.adapt_weights = self.flag(&key)?;
        }
        if let Some(key) = given("stall_moves") {
            schedule.stall_moves = self.number(&key, 0..=u64::MAX)?;
        }
        if let Some(key) = given("on_stall") {
            schedule.on_stall =
                self.choice(&key, &[("stop", OnStall::Stop), ("reheat", OnStall::Reheat)])?;
        }
        for (name, weight) in moves.iter().zip(&mut schedule.weights) {
            if let Some(key) = given(&format!("moves.{name}")) {
                *weight = self.number(&key, 0.0..=1e9)?;
            }
        }
        if schedule.weights.iter().all(|&weight| weight == 0.0) {
            return Err(Error::malformed(format!(
                "expected a weight above 0 in `{prefix}moves`, found none"
            )));
        }
        Ok(schedule)
    }

    /// Sets `key`, over any earlier value. An error about it will start with `origin`.
    pub fn set(&mut self, key: &str, value: &str, origin: &str) {
        self.entries.retain(|entry| entry.key != key);
        self.entries.push(Entry { key: key.into(), value: value.into(), origin: origin.into() });
    }

    /// A number of any type within `range`.
    pub fn number<T>(&self, key: &str, range: RangeInclusive<T>) -> Result<T>
    where
        T: FromStr + PartialOrd + Display,
    {
        let class = if "0.5".parse::<T>().is_ok() { "a number" } else { "a whole number" };
        let expected = format!("{class} from {} to {}", range.start(), range.end());
        self.parse(key, &expected, |text| text.parse().ok().filter(|value| range.contains(value)))
    }

    /// The value that goes with the word which the key is set to, in any letter case.
    pub fn choice<T: Copy>(&self, key: &str, choices: &[(&str, T)]) -> Result<T> {
        let words: Vec<&str> = choices.iter().map(|choice| choice.0).collect();
        self.parse(key, &format!("one of {}", words.join(", ")), |text| {
            let exact = choices.iter().find(|choice| choice.0 == text);
            exact
                .or(choices.iter().find(|choice| choice.0.eq_ignore_ascii_case(text)))
                .map(|choice| choice.1)
        })
    }

    /// `true` or `false`.
    pub fn flag(&self, key: &str) -> Result<bool> {
        self.choice(key, &[("true", true), ("false", false)])
    }

    /// Whether the key is set. Asking makes it a known key.
    pub fn has(&self, key: &str) -> bool {
        self.find(key).is_some()
    }

    /// Accepts keys that the solver no longer needs, so that older configs still load.
    /// The command line warns of each one that is set.
    pub fn retire(&self, keys: &[&str]) {
        self.retired.borrow_mut().extend(keys.iter().map(|&key| key.to_owned()));
    }

    fn temperature(&self, key: &str) -> Result<Option<f64>> {
        self.parse(key, "a number of at least 0, or \"auto\"", |text| {
            let number = text.parse().ok().filter(|value| (0.0..f64::INFINITY).contains(value));
            (number.is_some() || text.eq_ignore_ascii_case("auto")).then_some(number)
        })
    }

    /// Fails if a key is set that nothing has asked for.
    pub fn reject_unknown(&self) -> Result<()> {
        let (asked, retired) = (self.asked.borrow(), self.retired.borrow());
        let is_unknown =
            |entry: &&Entry| !asked.contains(&entry.key) && !retired.contains(&entry.key);
        let Some(Entry { key, origin, .. }) = self.entries.iter().find(is_unknown) else {
            return Ok(());
        };
        let known = if asked.is_empty() { "none".to_owned() } else { asked.join(", ") };
        Err(Error::malformed(format!("{origin}: unknown key `{key}`; the keys are: {known}")))
    }

    /// Each retired key that is set, with where it was set.
    #[cfg(feature = "cli")]
    pub(crate) fn retired_keys(&self) -> impl Iterator<Item = (&str, &str)> {
        let retired =
            self.entries.iter().filter(|entry| self.retired.borrow().contains(&entry.key));
        retired.map(|entry| (entry.key.as_str(), entry.origin.as_str()))
    }

    /// Every key with its value.
    #[cfg(feature = "cli")]
    pub(crate) fn pairs(&self) -> impl Iterator<Item = (&str, &str)> {
        self.entries.iter().map(|entry| (entry.key.as_str(), entry.value.as_str()))
    }

    /// Every key with its value, and where it was set.
    #[cfg(feature = "cli")]
    pub(crate) fn entries(&self) -> impl Iterator<Item = [&str; 3]> {
        self.entries.iter().map(|entry| [&*entry.key, &entry.value, &entry.origin])
    }

    /// The keys that have been asked for, and those that were retired.
    #[cfg(feature = "cli")]
    pub(crate) fn known_keys(&self) -> [Vec<String>; 2] {
        [self.asked.borrow().clone(), self.retired.borrow().clone()]
    }

    fn find(&self, key: &str) -> Option<&Entry> {
        if !self.asked.borrow().iter().any(|known| known == key) {
            self.asked.borrow_mut().push(key.to_owned());
        }
        self.entries.iter().find(|entry| entry.key == key)
    }

    fn parse<T>(&self, key: &str, expected: &str, parse: impl Fn(&str) -> Option<T>) -> Result<T> {
        let Some(Entry { value, origin, .. }) = self.find(key) else {
            return Err(Error::malformed(format!("`{key}` is not set: expected {expected}")));
        };
        parse(value).ok_or_else(|| {
            Error::malformed(format!(
                "{origin}: expected `{key}` to be {expected}, found {value:?}"
            ))
        })
    }
}
