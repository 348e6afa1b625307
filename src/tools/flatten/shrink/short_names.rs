//! The supply of short names.

const LOWER: &str = "abcdefghijklmnopqrstuvwxyz";
const UPPER: &str = "ABCDEFGHIJKLMNOPQRSTUVWXYZ";
/// The letters that aliases of std's types get, since those are the commonest types.
pub const ALIAS_LETTERS: &str = "uvwxyz";

/// Names that start with a small letter, the shortest first.
pub fn small() -> impl Iterator<Item = String> {
    letters(LOWER).chain(longer(LOWER))
}

pub fn capital() -> impl Iterator<Item = String> {
    letters(UPPER).chain(longer(UPPER))
}

pub fn any() -> impl Iterator<Item = String> {
    letters(LOWER).chain(letters(UPPER)).chain(longer(LOWER))
}

fn letters(all: &'static str) -> impl Iterator<Item = String> {
    all.chars().map(String::from)
}

/// The second letter is a capital or a digit, so that none is a keyword or one of std's methods.
fn longer(first: &'static str) -> impl Iterator<Item = String> {
    let pairs = move || {
        let second = || UPPER.chars().chain('0'..='9');
        first.chars().flat_map(move |first| second().map(move |second| format!("{first}{second}")))
    };
    let is_type = |name: &String| matches!(name.as_str(), "i8" | "u8");
    pairs()
        .filter(move |name| !is_type(name))
        .chain((0..).flat_map(move |n| pairs().map(move |pair| format!("{pair}_{n}"))))
}
