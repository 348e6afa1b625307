//! Changes to code, collected by the old indexes and carried out together.

use super::token::{Code, Gap, Token};
use std::ops::Range;

enum Replacement {
    Snippet(String),
    Tokens(Code),
}

/// An edit that lies inside an earlier-starting one is dropped with it.
#[derive(Default)]
pub struct Edits(Vec<(Range<usize>, Replacement)>);

impl Edits {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn remove(&mut self, range: Range<usize>) {
        self.splice(range, Code::default());
    }

    /// Removes a member of a list, and the comma after it.
    pub fn remove_listed(&mut self, range: Range<usize>, code: &Code) {
        self.remove(range.start..range.end + usize::from(code.at(range.end) == ","));
    }

    pub fn insert(&mut self, before: usize, snippet: impl Into<String>) {
        self.replace(before..before, snippet);
    }

    pub fn replace(&mut self, range: Range<usize>, snippet: impl Into<String>) {
        self.0.push((range, Replacement::Snippet(snippet.into())));
    }

    pub fn splice(&mut self, range: Range<usize>, tokens: Code) {
        self.0.push((range, Replacement::Tokens(tokens)));
    }

    pub fn applied_to(mut self, code: &Code) -> Code {
        self.0.sort_by_key(|(range, _)| (range.start, !range.is_empty(), usize::MAX - range.end));
        let (mut result, mut done) = (Code::default(), 0);
        // The gap before what was removed goes to what follows it on the same line.
        let mut spare_gap = None;
        let mut append = |tokens: &[Token], vacated: Option<Gap>| {
            spare_gap = spare_gap.or(vacated);
            let first = result.len();
            result.extend_from_slice(tokens);
            if let Some(token) = result.get_mut(first)
                && let Some(gap) = spare_gap.take()
                && (!matches!(token.gap, Gap::Line { .. }) || vacated.is_some())
            {
                token.gap = gap;
            }
        };
        for (range, replacement) in self.0 {
            if range.start < done {
                continue;
            }
            append(&code[done..range.start], None);
            let old = &code[range.start.min(code.len() - 1)];
            let tokens = match replacement {
                Replacement::Snippet(snippet) => old.snippet(&snippet),
                Replacement::Tokens(tokens) => tokens,
            };
            append(&tokens, (!range.is_empty()).then_some(old.gap));
            done = range.end;
        }
        append(&code[done..], None);
        result
    }
}
