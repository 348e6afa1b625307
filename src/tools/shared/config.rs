//! Configs: the embedded defaults, then a file, then `--set`.

use super::entry::Entry;
use super::files;
use crate::problem::Settings;
use anyhow::{Result, anyhow, bail};
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::path::PathBuf;
use std::sync::Mutex;
use toml::de::{DeTable, DeValue};

/// The newest version of the config format, and of the search space format.
const VERSION: i64 = 1;

/// Keys with their values, as they are stored and passed to child processes.
pub type Values = BTreeMap<String, String>;

#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "tools", derive(clap::Args))]
pub struct ConfigArgs {
    /// A TOML file of parameters; keys that it leaves out keep their defaults
    #[cfg_attr(feature = "tools", arg(long, value_name = "FILE"))]
    pub config: Option<PathBuf>,
    /// Set one parameter, such as moves.swap=2; may be repeated
    #[cfg_attr(feature = "tools", arg(long, value_name = "KEY=VALUE"))]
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

pub fn add_assignments(settings: &mut Settings, assignments: &[String]) -> Result<()> {
    for assignment in assignments {
        let plain = super::text::read_all(assignment.as_bytes())?;
        let Some((key, value)) = plain.split_once('=') else {
            bail!("--set: expected KEY=VALUE, found {assignment:?}");
        };
        let (key, value) = (key.trim(), value.trim());
        settings.set(key, parse_scalar(value).as_deref().unwrap_or(value), "--set");
    }
    Ok(())
}

/// Sets the keys of the config `text`, which errors call `name`.
pub fn add_toml(settings: &mut Settings, name: &str, text: &str) -> Result<()> {
    add_table(settings, &parse(name, text)?, "", &|span| place(name, text, span))
}

fn add_table(
    settings: &mut Settings,
    table: &DeTable,
    prefix: &str,
    place: &dyn Fn(Range<usize>) -> String,
) -> Result<()> {
    let mut entries: Vec<_> = table.iter().collect();
    entries.sort_by_key(|entry| entry.0.span().start);
    for (key, value) in entries {
        let (key, origin, value) =
            (format!("{prefix}{}", key.get_ref()), place(value.span()), value.get_ref());
        if let DeValue::Table(table) = value {
            add_table(settings, table, &format!("{key}."), place)?;
        } else if key != "version" {
            let Some(text) = scalar(value) else {
                bail!(
                    "{origin}: expected `{key}` to be a number or a word, found {}",
                    value.type_str()
                );
            };
            settings.set(&key, &text, &origin);
        }
    }
    Ok(())
}

/// The text that a setting has for a TOML string, number or boolean.
pub(super) fn parse_scalar(toml: &str) -> Option<String> {
    scalar(DeValue::parse(toml).ok()?.get_ref())
}

fn scalar(value: &DeValue) -> Option<String> {
    match value {
        DeValue::String(text) => Some(text.to_string()),
        DeValue::Integer(number) => {
            Some(i128::from_str_radix(number.as_str(), number.radix()).ok()?.to_string())
        }
        DeValue::Float(number) => Some(format!("{:?}", number.as_str().parse::<f64>().ok()?)),
        DeValue::Boolean(flag) => Some(flag.to_string()),
        _ => None,
    }
}

/// Fails unless `text` is TOML of a known version.
pub(super) fn parse<'a>(name: &str, text: &'a str) -> Result<DeTable<'a>> {
    let table = DeTable::parse(text).map_err(|error| {
        let span = error.span().unwrap_or_default();
        let found = text.lines().nth(line_at(text, &span) - 1).unwrap_or_default().trim();
        anyhow!(
            "{}: {}; found {found:.60?}",
            place(name, text, span),
            error.message().replace('\n', ", ")
        )
    })?;
    if let Some(version) = table.get_ref().get("version") {
        let number = version.get_ref().as_integer().and_then(|number| number.as_str().parse().ok());
        if !matches!(number, Some(1..=VERSION)) {
            let (place, found) = (place(name, text, version.span()), &text[version.span()]);
            bail!("{place}: expected `version` to be {VERSION}, found {}", found.trim());
        }
    }
    Ok(table.into_inner())
}

pub(super) fn place(name: &str, text: &str, span: Range<usize>) -> String {
    format!("{name}, line {}", line_at(text, &span))
}

fn line_at(text: &str, span: &Range<usize>) -> usize {
    1 + text.bytes().take(span.start).filter(|&byte| byte == b'\n').count()
}
