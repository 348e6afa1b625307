//! What a solver that was built without the tools and an installed lehr say to each other.
//!
//! The two may be of different releases, so these messages are a format with a version.

use crate::problem::{Error, ErrorKind, Settings, Summary};
use anyhow::{Context, Result, ensure};
use include_dir::{Dir, DirEntry, File};
use jzon::{JsonValue, object};

pub const VERSION: u32 = 1;
/// `lehr RUN_FOR PROGRAM ARGUMENTS...` runs a command for the problems of another program.
pub const RUN_FOR: &str = "--run-for";
/// `lehr DRAW` turns the parts of a report on standard input into a page on standard output.
pub const DRAW: &str = "--draw-report";
/// `PROGRAM ANSWER FILE` replaces the request in the file by its reply. Standard output would not
/// do, since a user's code may print.
pub const ANSWER: &str = "--answer-request";

pub fn encode(mut message: JsonValue) -> String {
    message["version"] = VERSION.into();
    message.dump()
}

pub fn decode(text: &str) -> Result<JsonValue> {
    let message = jzon::parse(text).context("expected a message from lehr")?;
    ensure!(
        message["version"].as_u32().is_some_and(|version| version <= VERSION),
        "the installed lehr is older than the one that this crate uses; install that one"
    );
    Ok(message)
}

pub fn text(value: &JsonValue) -> &str {
    value.as_str().unwrap_or_default()
}

/// A number as a string, which keeps every digit and also carries infinities.
pub fn from_number(number: f64) -> JsonValue {
    format!("{number:?}").into()
}

pub fn to_number(value: &JsonValue) -> Option<f64> {
    value.as_str()?.parse().ok()
}

/// Any bytes as a string, with one character for each.
pub fn from_bytes(bytes: &[u8]) -> JsonValue {
    bytes.iter().map(|&byte| char::from(byte)).collect::<String>().into()
}

pub fn to_bytes(value: &JsonValue) -> Vec<u8> {
    text(value).chars().map(|c| c as u8).collect()
}

pub fn from_files(files: &[(String, &[u8])]) -> JsonValue {
    JsonValue::Array(
        files.iter().map(|(path, bytes)| jzon::array![path.as_str(), from_bytes(bytes)]).collect(),
    )
}

/// Like embedded files, these last as long as the process.
pub fn to_files(value: &JsonValue) -> Dir<'static> {
    let file =
        |file: &JsonValue| DirEntry::File(File::new(lasting(&file[0]), to_bytes(&file[1]).leak()));
    Dir::new("", value.members().map(file).collect::<Vec<_>>().leak())
}

pub fn lasting(value: &JsonValue) -> &'static str {
    text(value).to_owned().leak()
}

pub fn from_settings(settings: &Settings) -> JsonValue {
    JsonValue::Array(settings.entries().map(|entry| entry[..].into()).collect())
}

pub fn to_settings(value: &JsonValue) -> Settings {
    let mut settings = Settings::default();
    value
        .members()
        .for_each(|entry| settings.set(text(&entry[0]), text(&entry[1]), text(&entry[2])));
    settings
}

pub fn from_summary(summary: Summary) -> JsonValue {
    let (result, score) = (from_number(summary.result), from_number(summary.score));
    object! { result: result, score: score, bound: summary.bound.map(from_number), note: summary.note }
}

pub fn to_summary(value: &JsonValue) -> Summary {
    let [result, score] = ["result", "score"].map(|key| to_number(&value[key]).unwrap_or(f64::NAN));
    Summary {
        result,
        score,
        bound: to_number(&value["bound"]),
        note: value["note"].as_str().map(str::to_owned),
    }
}

pub fn from_error(error: &Error) -> JsonValue {
    let kind = match error.kind() {
        _ if error.is_unsupported() => "unsupported",
        ErrorKind::BrokenRule => "broken_rule",
        _ => "malformed",
    };
    object! { kind: kind, message: error.to_string() }
}

pub fn to_error(value: &JsonValue) -> Option<Error> {
    let message = value["message"].as_str()?;
    Some(match text(&value["kind"]) {
        "unsupported" => Error::unsupported(message),
        "broken_rule" => Error::broken_rule(message),
        _ => Error::malformed(message),
    })
}
