//! Counts, lists, shares and JSON as both commands print them.

use anyhow::Result;

const LISTED: usize = 10;

/// "1 host" or "2 hosts".
pub fn counted(count: usize, thing: &str) -> String {
    format!("{count} {thing}{}", if count == 1 { "" } else { "s" })
}

pub fn quoted(name: impl AsRef<str>) -> String {
    format!("{:?}", name.as_ref())
}

/// The first few, and how many more there are.
pub fn listed(items: impl ExactSizeIterator<Item = String>) -> String {
    let more = items.len().saturating_sub(LISTED);
    let last = (more > 0).then(|| format!("and {more} more"));
    items.take(LISTED).chain(last).collect::<Vec<_>>().join(", ")
}

pub fn percent(share: f64) -> String {
    format!("{:.1}%", 100.0 * share)
}

pub fn json(value: &impl serde::Serialize) -> Result<Vec<u8>> {
    let mut text = serde_json::to_vec(value)?;
    text.push(b'\n');
    Ok(text)
}
