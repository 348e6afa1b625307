//! The names that a format string takes from its context.

use std::ops::Range;

/// Where in the source text of a string literal each such name stands.
pub fn captures(literal: &str) -> Vec<Range<usize>> {
    let is_raw = literal.starts_with('r');
    let (mut found, mut at) = (Vec::new(), 0);
    while let Some(rest) = literal.get(at..).filter(|rest| !rest.is_empty()) {
        if !is_raw && rest.starts_with("\\u{") {
            at += 3;
        } else if rest.starts_with("{{") || !is_raw && rest.starts_with("\\\\") {
            at += 2;
        } else if rest.starts_with('{') {
            let end = at + rest.find('}').unwrap_or(1);
            add_names(literal, at + 1..end, &mut found);
            at = end;
        } else {
            at += rest.chars().next().map_or(1, char::len_utf8);
        }
    }
    found
}

/// The argument at the start of a hole, and a width or a precision before a `$`.
fn add_names(literal: &str, hole: Range<usize>, found: &mut Vec<Range<usize>>) {
    let is_letter = |c: char| c.is_alphanumeric() || c == '_';
    let mut start = hole.start;
    for piece in literal[hole.clone()].split_inclusive(|c| !is_letter(c)) {
        let word = piece.trim_end_matches(|c| !is_letter(c));
        let name = word.trim_start_matches(|c: char| c.is_ascii_digit());
        if !name.is_empty() && (start == hole.start || piece.ends_with('$')) {
            found.push(start + word.len() - name.len()..start + word.len());
        }
        start += piece.len();
    }
}

#[test]
fn finds_arguments_widths_and_precisions() {
    let literal = r#""é{a} {{b}} {0:>0w$.p$e} {:?} \u{ab} \\{c:x} {{{d}}}""#;
    let names: Vec<&str> = captures(literal).into_iter().map(|name| &literal[name]).collect();
    assert_eq!(names, ["a", "w", "p", "c", "d"]);
}
