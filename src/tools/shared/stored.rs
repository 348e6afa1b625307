//! The header that every stored JSON format starts with.

use anyhow::{Context, Result, bail};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

/// A JSON document that users keep, and that every later release must open.
pub trait Stored: Serialize + DeserializeOwned {
    const FORMAT: &'static str;
    const VERSION: u32;

    /// One line of JSON, with its line end.
    fn to_json(&self) -> Result<String> {
        let document =
            Versioned { format: Self::FORMAT.into(), version: Self::VERSION, body: self };
        Ok(serde_json::to_string(&document)? + "\n")
    }

    fn from_json(name: &str, text: &str) -> Result<Self> {
        let context = || format!("{name}: expected a {} file", Self::FORMAT);
        let Header { format, version } = serde_json::from_str(text).with_context(context)?;
        if format != Self::FORMAT {
            bail!("{}, found {format:?}", context());
        }
        if !(1..=Self::VERSION).contains(&version) {
            bail!("{} of version {} or older, found version {version}", context(), Self::VERSION);
        }
        serde_json::from_str(text).with_context(context)
    }

    fn load(path: &std::path::Path) -> Result<Self> {
        Self::from_json(&path.display().to_string(), &super::files::read_text(path)?)
    }
}

#[derive(Deserialize)]
struct Header {
    format: String,
    version: u32,
}

#[derive(Serialize)]
struct Versioned<T> {
    format: String,
    version: u32,
    #[serde(flatten)]
    body: T,
}
