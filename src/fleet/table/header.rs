//! Finding the header, and what its columns are called.

use anyhow::{Result, bail};

const SEPARATORS: [u8; 3] = [b',', b';', b'\t'];
/// The header is among so many rows at the top.
const SEARCHED_ROWS: usize = 100;

/// What a table is for.
pub struct Role {
    /// Its flag, without the dashes.
    pub flag: &'static str,
    /// The columns that it must have. The first names its rows.
    pub required: &'static [&'static str],
    pub most_rows: usize,
}

/// `--column [FILE.]NAME=HEADER`.
#[derive(Clone)]
pub struct Mapping {
    pub file: Option<String>,
    pub name: String,
    pub header: String,
}

impl Mapping {
    pub fn parse(text: &str) -> Result<Self, String> {
        let Some((name, header)) = text.split_once('=') else {
            return Err("expected NAME=HEADER, such as vm=Name".into());
        };
        let (file, name) =
            name.split_once('.').map_or((None, name), |(file, name)| (Some(key(file)), name));
        Ok(Self { file, name: key(name), header: header.to_owned() })
    }

    pub fn is_for(&self, role: &Role) -> bool {
        self.file.as_ref().is_none_or(|file| file == role.flag)
    }
}

/// A column's name without what may differ between two files: `Memory (GB)` is `memory_gb`.
pub fn key(header: &str) -> String {
    let words = header.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
    words.map(str::to_lowercase).collect::<Vec<_>>().join("_")
}

pub struct Header {
    pub separator: u8,
    /// How many records come before it.
    pub position: usize,
    /// Each column as written, and the name that it goes by.
    pub titles: Vec<String>,
    pub names: Vec<String>,
}

pub fn records(text: &str, separator: u8) -> csv::Reader<&[u8]> {
    csv::ReaderBuilder::new()
        .has_headers(false)
        .flexible(true)
        .delimiter(separator)
        .from_reader(text.as_bytes())
}

/// The line that a record of `text` starts on.
pub fn line_of(text: &str, record: &csv::StringRecord) -> usize {
    // A record's position is before the blank lines that lead up to it.
    record.position().map_or(1, |at| {
        let blank = text.as_bytes()[at.byte() as usize..].iter().take_while(|&&byte| byte == b'\n');
        at.line() as usize + blank.count()
    })
}

/// The row with the most of the required columns, and then with the most columns.
pub fn find(file: &str, text: &str, role: &Role, mappings: &[Mapping]) -> Result<Header> {
    let (mut best, mut best_merit) = (None, (0, 0));
    for separator in SEPARATORS {
        let mut reader = records(text, separator);
        for (position, record) in reader.records().take(SEARCHED_ROWS).enumerate() {
            let record = record?;
            let mut titles: Vec<String> =
                record.iter().map(|cell| super::trimmed(cell).to_owned()).collect();
            titles.truncate(
                titles.iter().rposition(|title| !title.is_empty()).map_or(0, |last| last + 1),
            );
            let names = names(&titles, role, mappings);
            let found = role.required.iter().filter(|name| names.iter().any(|own| own == *name));
            let merit = (found.count(), titles.iter().filter(|title| !title.is_empty()).count());
            if merit > best_merit && (merit.1 > 1 || best.is_none()) {
                (best, best_merit) = (
                    Some((line_of(text, &record), Header { separator, position, titles, names })),
                    merit,
                );
            }
        }
    }
    let Some((line, header)) = best else {
        bail!(
            "{file}, line 1: expected a header with {}, found an empty file",
            role.required.join(", ")
        );
    };
    if let Some(missing) =
        role.required.iter().find(|name| !header.names.iter().any(|own| own == *name))
    {
        bail!(
            "{file}, line {line}: expected a column `{missing}`, found {:.200}; if it has another \
             name, give --column {missing}=NAME",
            format!("{:?}", header.titles)
        );
    }
    Ok(header)
}

/// A column that is mapped to a name takes it from the column that had it.
fn names(titles: &[String], role: &Role, mappings: &[Mapping]) -> Vec<String> {
    let keys: Vec<String> = titles.iter().map(|title| key(title)).collect();
    // In `host=name` and `vm=name`, each table takes the one that names its rows.
    let mapped = |own: &String| {
        let fitting =
            mappings.iter().filter(|mapping| mapping.is_for(role) && key(&mapping.header) == *own);
        fitting
            .min_by_key(|mapping| mapping.name != role.required[0])
            .map(|mapping| mapping.name.clone())
    };
    let mapped: Vec<Option<String>> = keys.iter().map(mapped).collect();
    let taken: Vec<&String> = mapped.iter().flatten().collect();
    let name = |(key, mapped): (&String, &Option<String>)| match mapped {
        Some(name) => name.clone(),
        None if taken.contains(&key) => String::new(),
        None => key.clone(),
    };
    keys.iter().zip(&mapped).map(name).collect()
}
