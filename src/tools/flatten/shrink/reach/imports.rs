//! Whether an import is in use.

use super::{Mention, Reach};
use crate::tools::flatten::analysis::{Import, Sort};
use std::ops::Range;

impl Reach<'_> {
    pub(super) fn is_import_needed(&self, node: usize, import: &Import) -> bool {
        let (analysis, outline) = (self.analysis, &self.analysis.outline);
        let (name, whole) = (analysis.code[import.binding].name(), &outline.nodes[node].range);
        let scope =
            &outline.nodes[if import.is_public { 0 } else { outline.nodes[node].parent }].range;
        let mut mentions =
            self.mentions(name).filter(|mention| scope.contains(&mention.site)).peekable();
        let is_mentioned = mentions.peek().is_some();
        let is_hidden = mentions.any(|it| {
            analysis.is_inactive[it.token]
                || analysis.is_inactive[it.site]
                || analysis.code[it.site].is_doubtful
        });
        let holder = outline.nodes[outline.nodes[node].parent].range.clone();
        if is_hidden || analysis.is_inactive[whole.start] || analysis.code[whole.start].is_doubtful
        {
            return true;
        }
        if self.references.is_some_and(|references| references.unused_imports.contains(&node)) {
            // Code that is off on this machine may need a trait or a glob that it does not name.
            let may_be_trait =
                name == "*" || name == "_" || name.starts_with(char::is_uppercase) && !is_mentioned;
            let last = import.path.last().map_or(&[][..], |&last| self.targets(last));
            let is_other = last.iter().any(|&target| {
                outline.definitions[target].sort != Sort::Trait || !self.is_alive(target)
            });
            return may_be_trait && !is_other && self.has_inactive_code(holder);
        }
        let Some(&last) = import.path.last().filter(|_| name != "*") else { return true };
        if analysis.code[whole.clone()].iter().any(|token| token.refusal.is_some()) {
            let is_named_there = holder
                .into_iter()
                .any(|token| !whole.contains(&token) && analysis.code[token].name() == name);
            return is_mentioned || !is_named_there && !name.starts_with(char::is_lowercase);
        }
        let is_ours = self.starts_in_file(import.path[0]);
        let may_be_meant = |&&found: &&usize| match outline.definitions[found].sort {
            Sort::Field | Sort::Member => false,
            Sort::Macro => is_ours || import.path.len() == 1,
            Sort::Module => is_ours,
            _ => is_ours && self.is_unresolved(last),
        };
        let mut meant: Vec<usize> = analysis
            .named(analysis.code[last].name())
            .iter()
            .filter(may_be_meant)
            .copied()
            .collect();
        meant.extend(self.targets(last));
        let is_trait_in_use =
            |&found: &usize| outline.definitions[found].sort == Sort::Trait && self.is_alive(found);

        let is_macro = |&found: &usize| outline.definitions[found].sort == Sort::Macro;
        if !meant.is_empty() && meant.iter().all(is_macro) {
            let may_call = |it: Mention| self.may_name_macro(it.token);
            return self.mentions(name).any(may_call);
        }
        // What is not ours may be a trait, and then only the compiler knows if it is used.
        meant.is_empty() || is_mentioned || meant.iter().any(is_trait_in_use)
    }

    fn has_inactive_code(&self, mut range: Range<usize>) -> bool {
        range.any(|token| {
            self.analysis.is_inactive[token] && self.is_live[self.analysis.outline.node_at[token]]
        })
    }
}
