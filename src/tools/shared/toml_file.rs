//! TOML with its layout and comments, for the commands that walk or rewrite a file.

use super::config::{self, ConfigArgs, Values, add_toml};
use super::entry::Entry;
use super::files;
use crate::problem::Settings;
use anyhow::{Context, Result};
use std::ops::Range;
use toml_edit::{Document, DocumentMut, Item, Value};

/// A parsed TOML file of a known version, which can say where in it something stands.
pub struct Toml<'a> {
    name: &'a str,
    pub document: Document<&'a str>,
}

impl<'a> Toml<'a> {
    pub fn parse(name: &'a str, text: &'a str) -> Result<Self> {
        // A lean crate lacks toml_edit, and must give the same errors, so those come from here.
        config::parse(name, text)?;
        Ok(Self { name, document: Document::parse(text)? })
    }

    pub fn place(&self, span: Option<Range<usize>>) -> String {
        config::place(self.name, self.document.raw(), span.unwrap_or_default())
    }
}

impl ConfigArgs {
    /// The user's config, or else the default one, with `values` in it and its comments kept.
    pub fn rewritten(&self, entry: Option<&Entry>, values: &Values) -> Result<String> {
        let text = self.config.as_deref().map_or(
            Ok(entry.map_or("version = 1\n", |entry| entry.config).to_owned()),
            files::read_text,
        )?;
        let mut document: DocumentMut = text.parse()?;
        let mut present = Settings::default();
        add_toml(&mut present, "the config", &text)?;
        for (key, text) in values.iter().filter(|(k, v)| !present.pairs().any(|p| p == (k, v))) {
            let mut item = document.as_item_mut();
            for part in key.split('.') {
                if item.is_none() {
                    *item = toml_edit::table();
                }
                item = item.get_mut(part).with_context(|| format!("`{key}` is not in a table"))?;
            }
            let mut value = text.parse::<Value>().unwrap_or_else(|_| text.as_str().into());
            if let Some(old) = item.as_value() {
                *value.decor_mut() = old.decor().clone();
            }
            *item = Item::Value(value);
        }
        Ok(document.to_string())
    }
}

/// The flag that sets `key` to exactly this text.
pub fn assignment(key: &str, value: &str) -> String {
    let is_plain = value.chars().all(|c| c.is_ascii_alphanumeric() || "._-".contains(c));
    format!(
        "--set={key}={}",
        if is_plain { value.to_owned() } else { Value::from(value).to_string() }
    )
}

pub fn scalar(value: &Value) -> Option<String> {
    config::parse_scalar(&value.clone().decorated("", "").to_string())
}
