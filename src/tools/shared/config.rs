//! Configs: the embedded defaults, then a file, then `--set`.

use super::entry::Entry;
use super::files;
use crate::problem::Settings;
use anyhow::{Context, Result, anyhow, bail};
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::path::PathBuf;
use std::sync::Mutex;
use toml_edit::{Document, DocumentMut, Item, TableLike, Value};

/// The newest version of the config format, and of the search space format.
const VERSION: i64 = 1;

/// Keys with their values, as they are stored and passed to child processes.
pub type Values = BTreeMap<String, String>;

#[derive(clap::Args, Clone, Default)]
pub struct ConfigArgs {
    /// A TOML file of parameters; keys that it leaves out keep their defaults
    #[arg(long, value_name = "FILE")]
    pub config: Option<PathBuf>,
    /// Set one parameter, such as moves.swap=2; may be repeated
    #[arg(long, value_name = "KEY=VALUE")]
    pub set: Vec<String>,
}

impl ConfigArgs {
    pub fn is_empty(&self) -> bool {
        self.config.is_none() && self.set.is_empty()
    }

    /// The validated settings for `entry`.
    pub fn load(&self, entry: &Entry) -> Result<Settings> {
        let mut settings = Settings::default();
        add_toml(&mut settings, &format!("configs/{}.toml", entry.name), entry.config)?;
        let settings = self.over(settings)?;
        validate(entry, &settings)?;
        Ok(settings)
    }

    /// `settings` with the user's file and assignments over them.
    pub fn over(&self, mut settings: Settings) -> Result<Settings> {
        if let Some(path) = &self.config {
            add_toml(&mut settings, &path.display().to_string(), &files::read_text(path)?)?;
        }
        add_assignments(&mut settings, &self.set)?;
        Ok(settings)
    }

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

pub fn validate(entry: &Entry, settings: &Settings) -> Result<()> {
    (entry.read_params)(settings)?;
    // Tuning validates every trial's settings, and one warning for a key is enough.
    static WARNED: Mutex<BTreeSet<String>> = Mutex::new(BTreeSet::new());
    for (key, origin) in settings.retired_keys() {
        if WARNED.lock().is_ok_and(|mut warned| warned.insert(key.to_owned())) {
            files::tell(format!("warning: {origin}: `{key}` has no effect and can be removed"));
        }
    }
    Ok(settings.reject_unknown()?)
}

pub fn values(settings: &Settings) -> Values {
    settings.pairs().map(|(key, value)| (key.to_owned(), value.to_owned())).collect()
}

pub fn add_values(settings: &mut Settings, values: &Values, origin: &str) {
    values.iter().for_each(|(key, value)| settings.set(key, value, origin));
}

/// The flag that sets `key` to exactly this text.
pub fn assignment(key: &str, value: &str) -> String {
    let is_plain = value.chars().all(|c| c.is_ascii_alphanumeric() || "._-".contains(c));
    format!(
        "--set={key}={}",
        if is_plain { value.to_owned() } else { Value::from(value).to_string() }
    )
}

pub fn add_assignments(settings: &mut Settings, assignments: &[String]) -> Result<()> {
    for assignment in assignments {
        let plain = super::text::read_all(assignment.as_bytes())?;
        let Some((key, value)) = plain.split_once('=') else {
            bail!("--set: expected KEY=VALUE, found {assignment:?}");
        };
        let (key, value) = (key.trim(), value.trim());
        let typed = value.parse().ok().as_ref().and_then(scalar);
        settings.set(key, typed.as_deref().unwrap_or(value), "--set");
    }
    Ok(())
}

/// Sets the keys of the config `text`, which errors call `name`.
pub fn add_toml(settings: &mut Settings, name: &str, text: &str) -> Result<()> {
    let toml = Toml::parse(name, text)?;
    add_table(settings, &toml, toml.document.as_table(), "")
}

fn add_table(
    settings: &mut Settings,
    toml: &Toml,
    table: &dyn TableLike,
    prefix: &str,
) -> Result<()> {
    for (key, item) in table.iter() {
        let (key, origin) = (format!("{prefix}{key}"), toml.place(item.span()));
        if let Some(table) = item.as_table_like() {
            add_table(settings, toml, table, &format!("{key}."))?;
        } else if key != "version" {
            let Some(value) = item.as_value().and_then(scalar) else {
                bail!(
                    "{origin}: expected `{key}` to be a number or a word, found {}",
                    item.type_name()
                );
            };
            settings.set(&key, &value, &origin);
        }
    }
    Ok(())
}

pub fn scalar(value: &Value) -> Option<String> {
    match value {
        Value::String(text) => Some(text.value().clone()),
        Value::Integer(number) => Some(number.value().to_string()),
        Value::Float(number) => Some(format!("{:?}", number.value())),
        Value::Boolean(flag) => Some(flag.value().to_string()),
        _ => None,
    }
}

/// A parsed TOML file of a known version, which can say where in it something stands.
pub struct Toml<'a> {
    name: &'a str,
    pub document: Document<&'a str>,
}

impl<'a> Toml<'a> {
    pub fn parse(name: &'a str, text: &'a str) -> Result<Self> {
        let document = Document::parse(text).map_err(|error| {
            let line = line_at(text, error.span());
            let found = text.lines().nth(line - 1).unwrap_or_default().trim();
            let cause = error.message().replace('\n', ", ");
            anyhow!("{name}, line {line}: {cause}; found {found:.60?}")
        })?;
        let toml = Self { name, document };
        match toml.document.get("version") {
            Some(version) if !matches!(version.as_integer(), Some(1..=VERSION)) => {
                let (place, found) = (toml.place(version.span()), version.to_string());
                bail!("{place}: expected `version` to be {VERSION}, found {}", found.trim())
            }
            _ => Ok(toml),
        }
    }

    pub fn place(&self, span: Option<Range<usize>>) -> String {
        format!("{}, line {}", self.name, line_at(self.document.raw(), span))
    }
}

fn line_at(text: &str, span: Option<Range<usize>>) -> usize {
    1 + text.bytes().take(span.map_or(0, |span| span.start)).filter(|&byte| byte == b'\n').count()
}
