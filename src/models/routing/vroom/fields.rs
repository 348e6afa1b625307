//! The keys of one JSON object, taken one by one, so that those which are left can be named.

use super::json::Json;
use crate::models::routing::Matrix;
use std::collections::BTreeMap;

/// Whole numbers up to here are exact as floats.
const LARGEST_EXACT: f64 = (1_u64 << 53) as f64;
/// Only this many unknown keys get a warning each.
const MOST_NAMED: usize = 50;

pub type Parsed<T> = Result<T, String>;

pub trait FromJson: Sized {
    fn from_json(value: Json) -> Parsed<Self>;
}

pub struct Fields {
    /// What the object is, such as "job 4". It heads each error.
    pub name: String,
    entries: Vec<(String, Json)>,
    asked: Vec<&'static str>,
}

/// By kind of object and key, the first object that has it, and how many do.
#[derive(Default)]
pub struct UnusedKeys(BTreeMap<(&'static str, String), (String, usize)>);

impl Fields {
    pub fn new(name: String, value: Json) -> Parsed<Self> {
        match value {
            Json::Object(entries) => Ok(Self { name, entries, asked: Vec::new() }),
            other => Err(format!("{name}: expected an object, found {other}")),
        }
    }

    pub fn fault(&self, cause: impl std::fmt::Display) -> String {
        format!("{}: {cause}", self.name)
    }

    /// A null counts as a key that is left out.
    pub fn optional<T: FromJson>(&mut self, key: &'static str) -> Parsed<Option<T>> {
        self.asked.push(key);
        let Some(index) = self.entries.iter().position(|entry| entry.0 == key) else {
            return Ok(None);
        };
        let value = self.entries.remove(index).1;
        if self.entries.iter().any(|entry| entry.0 == key) {
            return Err(self.fault(format!("`{key}` is given twice")));
        }
        match value {
            Json::Null => Ok(None),
            value => {
                T::from_json(value).map(Some).map_err(|cause| self.fault(format!("{key}: {cause}")))
            }
        }
    }

    pub fn or_default<T: FromJson + Default>(&mut self, key: &'static str) -> Parsed<T> {
        Ok(self.optional(key)?.unwrap_or_default())
    }

    pub fn required<T: FromJson>(&mut self, key: &'static str) -> Parsed<T> {
        self.optional(key)?.ok_or_else(|| self.fault(format!("expected the key `{key}`")))
    }

    /// Notes the keys that nobody asked for. One that is a known key misspelt is an error, since the
    /// plan would break a rule that the user meant to state.
    pub fn finish(self, kind: &'static str, unused: &mut UnusedKeys) -> Parsed<()> {
        for (key, _) in &self.entries {
            if let Some(known) = self.asked.iter().find(|known| stem(known) == stem(key)) {
                return Err(self.fault(format!("unknown key `{key}`; expected `{known}`")));
            }
            unused.0.entry((kind, key.clone())).or_insert_with(|| (self.name.clone(), 0)).1 += 1;
        }
        Ok(())
    }
}

/// A key without what is easily got wrong: capitals, separators and a plural.
fn stem(key: &str) -> String {
    let letters = String::from_iter(key.to_lowercase().chars().filter(|c| c.is_alphanumeric()));
    letters.trim_end_matches("ies").trim_end_matches(['s', 'y']).to_owned()
}

impl UnusedKeys {
    pub fn warnings(&self) -> impl Iterator<Item = String> + '_ {
        let named = self.0.iter().take(MOST_NAMED).map(|((_, key), (first, count))| {
            let others =
                if *count > 1 { format!(" and {} more", count - 1) } else { String::new() };
            format!("{first}{others}: the key {key:?} is unknown or not supported, and is ignored")
        });
        let more = self.0.len().saturating_sub(MOST_NAMED);
        named.chain((more > 0).then(|| format!("{more} more keys are ignored")))
    }
}

fn unexpected<T>(expected: &str, found: &Json) -> Parsed<T> {
    Err(format!("expected {expected}, found {found}"))
}

/// An integer that cannot be negative. It may be written as `3.0`.
fn whole<T: TryFrom<u64>>(value: Json) -> Parsed<T> {
    let Json::Number(number) = &value else { return unexpected("a whole number", &value) };
    let is_whole = |number: &f64| number.fract() == 0.0 && (0.0..=LARGEST_EXACT).contains(number);
    match number.as_u64().or(number.as_f64().filter(is_whole).map(|number| number as u64)) {
        Some(number) => number.try_into().map_err(|_| format!("{number} is too large")),
        None => unexpected("a whole number of at least 0", &value),
    }
}

macro_rules! whole_numbers {
    ($($number:ty),+) => {$(
        impl FromJson for $number {
            fn from_json(value: Json) -> Parsed<Self> {
                whole(value)
            }
        }
    )+};
}
whole_numbers!(u8, u64, i64, usize);

impl FromJson for Json {
    fn from_json(value: Json) -> Parsed<Self> {
        Ok(value)
    }
}

impl FromJson for f64 {
    fn from_json(value: Json) -> Parsed<Self> {
        match value {
            Json::Number(number) => Ok(number.as_f64().unwrap_or(f64::NAN)),
            other => unexpected("a number", &other),
        }
    }
}

impl FromJson for String {
    fn from_json(value: Json) -> Parsed<Self> {
        if let Json::Text(text) = value { Ok(text) } else { unexpected("text", &value) }
    }
}

impl FromJson for Matrix {
    fn from_json(value: Json) -> Parsed<Self> {
        if let Json::Matrix(matrix) = value { Ok(matrix) } else { unexpected("a matrix", &value) }
    }
}

impl<T: FromJson> FromJson for Vec<T> {
    fn from_json(value: Json) -> Parsed<Self> {
        let Json::List(entries) = value else { return unexpected("a list", &value) };
        entries.into_iter().map(T::from_json).collect()
    }
}

impl<T: FromJson> FromJson for [T; 2] {
    fn from_json(value: Json) -> Parsed<Self> {
        let Json::List(_) = value else { return unexpected("a list of 2", &value) };
        let pair = Vec::from_json(value)?.try_into();
        pair.map_err(|list: Vec<T>| format!("expected a list of 2, found a list of {}", list.len()))
    }
}

impl<T: FromJson> FromJson for BTreeMap<String, T> {
    fn from_json(value: Json) -> Parsed<Self> {
        let Json::Object(entries) = value else { return unexpected("an object", &value) };
        let mut map = Self::new();
        for (key, value) in entries {
            if map.contains_key(&key) {
                return Err(format!("{key:?} is given twice"));
            }
            map.insert(key, T::from_json(value)?);
        }
        Ok(map)
    }
}
