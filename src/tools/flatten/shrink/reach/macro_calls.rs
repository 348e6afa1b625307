//! Whether a macro call among items is in use.

use super::expansion::Expansion;
use super::{Mention, Reach};
use crate::tools::flatten::analysis::Sort;
use std::ops::Range;

impl Reach<'_> {
    /// A call among items is needed if what it may define is named, or an impl in it can apply.
    pub(super) fn is_macro_call_needed(&self, node: usize) -> bool {
        let (analysis, outline) = (self.analysis, &self.analysis.outline);
        let Expansion { names, headers } = Expansion::of(analysis, node);
        let site = Mention::at(outline.nodes[node].range.start);
        // `None` for a word that names no type or trait of ours.
        let is_in_use = |token: usize| {
            let mut meant =
                analysis.named(analysis.code[token].name()).iter().copied().filter(|&found| {
                    let found = &outline.definitions[found];
                    matches!(found.sort, Sort::Type | Sort::Constructor | Sort::Trait)
                        && self.can_see(site, found.node)
                });
            let first = meant.next()?;
            Some(self.is_alive(first) || meant.any(|found| self.is_alive(found)))
        };
        let arguments: Vec<bool> =
            outline.nodes[node].range.clone().filter_map(is_in_use).collect();
        let can_apply = |header: &Range<usize>| {
            let has_argument = header.clone().any(|token| analysis.code.at(token) == "$");
            let is_for_dead_types =
                has_argument && arguments.contains(&false) && !arguments.contains(&true);
            let is_own =
                header.clone().any(|token| is_in_use(token).is_some()) || !arguments.is_empty();
            header.clone().all(|token| is_in_use(token) != Some(false))
                && !is_for_dead_types
                && (is_own || self.is_live[outline.nodes[node].parent])
        };
        let is_named = |&name: &usize| {
            self.mentions(analysis.code[name].name()).any(|mention| self.can_see(mention, node))
        };
        let is_doubtful = self.is_careful || headers.is_empty() && names.is_empty();
        is_doubtful && self.is_live[outline.nodes[node].parent]
            || headers.iter().any(can_apply)
            || names.iter().any(is_named)
    }
}
