//! Named parameters, checked as they are read.

use super::{Error, Result};
use crate::search::{Acceptance, Cooling, Schedule};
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
#[derive(Clone, Debug, Default)]
pub struct Settings {
    entries: Vec<Entry>,
    asked: RefCell<Vec<String>>,
}

impl Settings {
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

    /// The value that goes with the word which the key is set to.
    pub fn choice<T: Copy>(&self, key: &str, choices: &[(&str, T)]) -> Result<T> {
        let words: Vec<&str> = choices.iter().map(|choice| choice.0).collect();
        self.parse(key, &format!("one of {}", words.join(", ")), |text| {
            choices.iter().find(|choice| choice.0 == text).map(|choice| choice.1)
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

    /// The core's keys, with a weight `moves.NAME` for each of `moves`. All are optional.
    pub fn schedule(&self, moves: &[&str]) -> Result<Schedule> {
        let history = if self.has("history") { self.number("history", 1..=1 << 22)? } else { 1000 };
        let mut schedule = Schedule {
            start_temperature: self.temperature("start_temperature")?,
            end_temperature: self.temperature("end_temperature")?,
            adapt_weights: self.has("adapt_weights") && self.flag("adapt_weights")?,
            ..Schedule::default()
        };
        if self.has("acceptance") {
            let rules = [
                ("annealing", Acceptance::Annealing),
                ("threshold", Acceptance::Threshold),
                ("late", Acceptance::Late(history)),
                ("hill_climbing", Acceptance::HillClimbing),
            ];
            schedule.acceptance = self.choice("acceptance", &rules)?;
        }
        if self.has("cooling") {
            let curves = [("geometric", Cooling::Geometric), ("linear", Cooling::Linear)];
            schedule.cooling = self.choice("cooling", &curves)?;
        }
        if self.has("reheats") {
            schedule.reheats = self.number("reheats", 0..=1_000_000)?;
        }
        for name in moves {
            let key = format!("moves.{name}");
            schedule.weights.push(if self.has(&key) { self.number(&key, 0.0..=1e9)? } else { 1.0 });
        }
        if schedule.weights.iter().all(|&weight| weight == 0.0) {
            return Err(Error::malformed("expected a weight above 0 in `moves`, found none"));
        }
        Ok(schedule)
    }

    fn temperature(&self, key: &str) -> Result<Option<f64>> {
        if !self.has(key) {
            return Ok(None);
        }
        self.parse(key, "a number of at least 0, or \"auto\"", |text| match text {
            "auto" => Some(None),
            _ => text.parse().ok().filter(|value| (0.0..f64::INFINITY).contains(value)).map(Some),
        })
    }

    /// Fails if a key is set that nothing has asked for.
    pub fn reject_unknown(&self) -> Result<()> {
        let asked = self.asked.borrow();
        let Some(Entry { key, origin, .. }) = self.entries.iter().find(|e| !asked.contains(&e.key))
        else {
            return Ok(());
        };
        let known = if asked.is_empty() { "none".to_owned() } else { asked.join(", ") };
        Err(Error::malformed(format!("{origin}: unknown key `{key}`; the keys are: {known}")))
    }

    /// Every key with its value.
    #[cfg(feature = "tools")]
    pub(crate) fn pairs(&self) -> impl Iterator<Item = (&str, &str)> {
        self.entries.iter().map(|entry| (entry.key.as_str(), entry.value.as_str()))
    }

    fn find(&self, key: &str) -> Option<&Entry> {
        let mut asked = self.asked.borrow_mut();
        if !asked.iter().any(|known| known == key) {
            asked.push(key.to_owned());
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
