//! Reading what a program printed, in bounded memory: its score, its data and its last words.

use crate::tools::shared::report::TEMPERATURES;
use regex_lite::Regex;
use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom};
use std::path::Path;
use std::time::SystemTime;

pub(in crate::tools) const USUAL_SCORE: &str =
    r"\bScore\s*=\s*([-+]?[\d.][\d.,_]*(?:[eE][-+]?\d+)?)";
/// Of a longer line, each piece of this length counts as a line.
const LONGEST_LINE: u64 = 1 << 16;
/// No table can show more columns than this, nor longer cells.
const MOST_DATA: usize = 32;
const LONGEST_DATUM: usize = 80;
const LAST_WORDS_BYTES: u64 = 4096;

/// How much a line with a score looks like a tester's verdict, and not like a solver's remark.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(in crate::tools) enum Standing {
    Inside,
    Leading,
    Alone,
}

pub(in crate::tools) struct PrintedScore {
    pub text: String,
    pub standing: Standing,
    /// A later line with another score, which looked less like a verdict.
    pub passed_over: Option<String>,
    /// When anything was last written to its stream.
    pub time: Option<SystemTime>,
}

impl PrintedScore {
    pub fn value(&self) -> Option<f64> {
        let text = self.text.trim().trim_end_matches([',', '.']).replace('_', "");
        let mut groups = text.split('.').next()?.split(',').skip(1);
        let has_plain_commas = groups.all(|group| group.len() == 3);
        text.replace(',', "")
            .parse()
            .ok()
            .filter(|value: &f64| value.is_finite() && has_plain_commas)
    }
}

/// Adds the file's `[DATA] name = value` lines to `data`, and returns its last score. With the usual
/// pattern, that is the last of those with the highest standing.
pub(super) fn scan(
    path: &Path,
    pattern: Option<&Regex>,
    data: &mut BTreeMap<String, String>,
) -> io::Result<Option<PrintedScore>> {
    let file = File::open(path)?;
    let time = file.metadata()?.modified().ok();
    let score = scan_stream(BufReader::new(file), pattern, data)?;
    Ok(score.map(|score| PrintedScore { time, ..score }))
}

pub(in crate::tools) fn scan_stream(
    mut reader: impl BufRead,
    pattern: Option<&Regex>,
    data: &mut BTreeMap<String, String>,
) -> io::Result<Option<PrintedScore>> {
    let (mut bytes, mut score) = (Vec::new(), None::<PrintedScore>);
    while reader.by_ref().take(LONGEST_LINE).read_until(b'\n', &mut bytes)? > 0 {
        let line = String::from_utf8_lossy(&bytes);
        let line = line.trim();
        let datum = line.strip_prefix("[DATA]").and_then(|rest| rest.split_once('='));
        if let Some((name, value)) = datum.map(|(name, value)| (name.trim(), value.trim())) {
            let fits = name.len().max(value.len()) <= LONGEST_DATUM
                && (data.len() < MOST_DATA || data.contains_key(name));
            data.extend((fits && !name.is_empty()).then(|| (name.to_owned(), value.to_owned())));
        }
        // The usual pattern needs this word, and a search for it is far quicker.
        let pattern =
            pattern.filter(|pattern| pattern.as_str() != USUAL_SCORE || line.contains("Score"));
        let pattern = pattern.filter(|_| !line.starts_with(TEMPERATURES));
        if let Some((pattern, found)) =
            pattern.and_then(|it| Some((it, it.captures_iter(line).last()?)))
        {
            let number = found.name("score").or(found.get(1)).or(found.get(0));
            let text = number.map_or("", |number| number.as_str()).to_owned();
            let standing = match found.get(0).map(|whole| whole.range()) {
                Some(range) if range == (0..line.len()) => Standing::Alone,
                Some(range) if range.start == 0 => Standing::Leading,
                _ => Standing::Inside,
            };
            match &mut score {
                Some(known) if pattern.as_str() == USUAL_SCORE && known.standing > standing => {
                    known.passed_over = (known.text != text).then(|| format!("{line:.80}"));
                }
                _ => score = Some(PrintedScore { text, standing, passed_over: None, time: None }),
            }
        }
        bytes.clear();
    }
    Ok(score)
}

/// The last `most` bytes of a file.
pub(super) fn tail(path: &Path, most: u64) -> io::Result<Vec<u8>> {
    let (mut file, mut bytes) = (File::open(path)?, Vec::new());
    file.seek(SeekFrom::Start(file.metadata()?.len().saturating_sub(most)))?;
    file.take(most).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// The last line that says something other than a score, after a colon. It is empty if there is none.
pub(super) fn last_words(path: &Path) -> io::Result<String> {
    let text = String::from_utf8_lossy(&tail(path, LAST_WORDS_BYTES)?).into_owned();
    let is_telling = |line: &&str| {
        !line.trim().is_empty()
            && !["note:", TEMPERATURES, "Score", "[DATA]"]
                .iter()
                .any(|start| line.starts_with(start))
    };
    Ok(text.lines().rfind(is_telling).map_or(String::new(), |words| format!(": {words:.200}")))
}
