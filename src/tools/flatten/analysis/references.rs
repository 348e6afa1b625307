//! Asking the compiler what each word refers to.
//!
//! Every definition is marked `#[deprecated]`, with its number as the note. The warnings then
//! list each use of it, as name resolution and type checking found them.

use super::captures::captures;
use super::outline::{Outline, Role, Sort};
use super::words::Words;
use crate::tools::flatten::code::{Code, Edits, Kind, cfg};
use crate::tools::flatten::compiler::{Compiler, Finding};
use anyhow::Result;
use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::ops::Range;

/// Code, with all that can be learnt of it without a compiler.
pub struct Analysis {
    pub code: Code,
    pub outline: Outline,
    pub words: Words,
    /// For each token, whether `cfg` hides it from the compiler on this machine.
    pub is_inactive: Vec<bool>,
    /// The definitions of each name.
    named: BTreeMap<String, Vec<usize>>,
}

/// What the compiler says of a analysis.
#[derive(Default)]
pub struct References {
    /// For each token, the definitions that it refers to.
    pub targets: Vec<Vec<usize>>,
    /// Definitions with a use whose token is not known. The compiler is silent about recursion.
    pub untraced: BTreeSet<usize>,
    pub unused_imports: BTreeSet<usize>,
    /// If there are any, the rest is incomplete.
    pub errors: Vec<Finding>,
}

impl Analysis {
    pub fn new(code: Code, compiler: Option<&Compiler>) -> Result<Self> {
        let parsed = code.parse()?;
        let outline = Outline::of(&code, &parsed);
        let (mut named, mut rivals) = (BTreeMap::<_, Vec<_>>::new(), BTreeSet::new());
        let mut own_macros: BTreeSet<&str> = (2..code.len())
            .filter(|&index| code.has_at(index - 2, "macro_rules !"))
            .map(|index| code[index].name())
            .collect();
        for (index, definition) in outline.definitions.iter().enumerate() {
            let name = code[definition.token].name();
            named.entry(name.to_owned()).or_default().push(index);
            let is_nested = !outline.is_module(outline.nodes[definition.node].parent);
            if matches!(definition.sort, Sort::Constant | Sort::Constructor | Sort::Variant)
                || definition.sort == Sort::Function && is_nested
            {
                rivals.insert(name);
            }
        }
        for (node, import) in outline.imports() {
            let name = code[import.binding].name();
            rivals.extend((!outline.is_module(outline.nodes[node].parent)).then_some(name));
            let is_renamed = code.before(import.binding) == "as";
            let is_foreign = import.path.first().is_some_and(|&first| code.before(first) == "::");
            own_macros.extend((is_renamed || is_foreign).then_some(name));
        }
        let mut words = Words::of(&code, &parsed, &own_macros, &rivals);
        outline.rewritten.iter().for_each(|item| words.in_macro[item.clone()].fill(true));

        let mut is_inactive = vec![false; code.len()];
        if let Some(compiler) = compiler {
            let options = |option: &str, value: Option<&str>| Some(compiler.is_set(option, value));
            for (region, is_off) in cfg::conditional_regions(&code, &options)? {
                is_inactive[region].iter_mut().for_each(|flag| *flag |= is_off);
            }
        }
        Ok(Self { code, outline, words, is_inactive, named })
    }

    pub fn named(&self, name: &str) -> &[usize] {
        self.named.get(name).map_or(&[], Vec::as_slice)
    }

    pub fn name_of(&self, definition: usize) -> &str {
        self.code[self.outline.definitions[definition].token].name()
    }

    /// Whether the compiler's word on this token is not the whole truth.
    pub fn is_opaque(&self, token: usize) -> bool {
        self.words.in_macro[token] || self.is_inactive[token] || self.code[token].is_doubtful
    }

    /// The names that a token might refer to. In a macro, any string may be a format string.
    pub fn names_at(&self, token: usize) -> Vec<&str> {
        let (found, in_macro) = (&self.code[token], self.words.in_macro[token]);
        match found.kind {
            Kind::Word if self.code.before(token) == "$" => Vec::new(),
            Kind::Word if in_macro || self.words.is_reference[token] => vec![found.name()],
            Kind::Literal if in_macro => {
                captures(&found.text).into_iter().map(|place| &found.text[place]).collect()
            }
            Kind::Literal => {
                let captured = self.words.captured_items.iter().filter(|item| item.0 == token);
                captured.map(|item| item.1.as_str()).collect()
            }
            _ => Vec::new(),
        }
    }

    pub fn references(&self, compiler: &Compiler) -> Result<References> {
        let marked = self.marked();
        let index_of: HashMap<usize, usize> =
            self.code.iter().map(|token| token.id).zip(0..).collect();
        let unmarked = |range: Option<Range<usize>>| {
            let mut indexes = marked[range?].iter().filter_map(|token| index_of.get(&token.id));
            let first = *indexes.next()?;
            Some(first..indexes.next_back().unwrap_or(&first) + 1)
        };
        let mut references =
            References { targets: vec![Vec::new(); self.code.len()], ..References::default() };
        for mut finding in compiler.check(&marked, &["deprecated", "unused_imports"])? {
            (finding.tokens, finding.call_site) =
                (unmarked(finding.tokens), unmarked(finding.call_site));
            let note = finding.message.rsplit_once(": #").and_then(|(_, note)| note.parse().ok());
            match (finding.tokens.clone().or(finding.call_site.clone()), note) {
                _ if finding.is_error => references.errors.push(finding),
                (Some(tokens), Some(definition)) => {
                    let token = self.naming_token(tokens.clone(), definition);
                    references.add(token.unwrap_or(tokens.start), definition);
                    references.untraced.extend(token.is_none().then_some(definition));
                }
                (Some(tokens), None) if finding.code == "unused_imports" => {
                    let node = self.outline.node_at[tokens.start];
                    if matches!(self.outline.nodes[node].role, Role::Import(_)) {
                        references.unused_imports.insert(node);
                    }
                }
                _ => {}
            }
        }
        self.complete(&mut references);
        Ok(references)
    }

    fn marked(&self) -> Code {
        let mut edits = Edits::default();
        for (number, definition) in self.outline.definitions.iter().enumerate() {
            if !matches!(definition.sort, Sort::Module | Sort::Macro)
                && !self.words.in_macro[definition.token]
            {
                edits.insert(definition.range.start, format!("#[deprecated = \"#{number}\"]"));
            }
        }
        // These would otherwise be reported under their type's number.
        for &field in
            self.outline.unnamed_fields.iter().filter(|&&field| !self.words.in_macro[field])
        {
            edits.insert(field, "#[deprecated]");
        }
        edits.applied_to(&self.code)
    }

    /// Which of the tokens that a warning points at is the name.
    fn naming_token(&self, mut tokens: Range<usize>, definition: usize) -> Option<usize> {
        let has_name = |&token: &usize| self.code[token].name() == self.name_of(definition);
        // As in `field: value` and `Item = u8`.
        let is_label =
            has_name(&tokens.start) && matches!(self.code.at(tokens.start + 1), ":" | "=");
        if tokens.len() == 1 || is_label { Some(tokens.start) } else { tokens.rfind(has_name) }
    }

    /// Whether a word inside a definition of that sort and name could be a use of it.
    fn may_mean(&self, token: usize, sort: Sort) -> bool {
        let qualifier = self.code.at(token.wrapping_sub(2));
        let is_from_std = || {
            self.code.is_path_segment(token - 2)
                && !matches!(qualifier, "Self" | "self" | "super" | "crate")
                && self.named(qualifier).is_empty()
                && !self.words.generic_names.contains(qualifier)
        };
        match (sort, self.code.before(token)) {
            (Sort::Field | Sort::Alias, _) => false,
            (_, "::") => !is_from_std(),
            (Sort::Member, before) => {
                before == "." && matches!(self.code.at(token + 1), "(" | "::")
            }
            _ => true,
        }
    }

    /// Adds the uses that follow from those which the compiler reports.
    fn complete(&self, references: &mut References) {
        let (code, definitions) = (&self.code, &self.outline.definitions);
        // Of `Enum::Variant` and `Trait::member`, it reports the end alone.
        let paths = self.words.paths.iter().map(|path| &path.segments);
        for path in paths.chain(self.outline.imports().map(|(_, import)| &import.path)) {
            for pair in path.windows(2) {
                let owners = references.targets[pair[1]]
                    .iter()
                    .filter_map(|&member| definitions[member].owner);
                let owner =
                    owners.into_iter().find(|&owner| self.name_of(owner) == code[pair[0]].name());
                if let Some(owner) = owner.filter(|_| references.targets[pair[0]].is_empty()) {
                    references.add(pair[0], owner);
                }
            }
        }
        // Nor does it report the fields that a variant is built from, or the members of an impl.
        let mut members = self.words.initialised_fields.clone();
        for node in &self.outline.nodes {
            let (&Role::TraitMember(name), &Role::Impl { of_trait: Some(of_trait), .. }) =
                (&node.role, &self.outline.nodes[node.parent].role)
            else {
                continue;
            };
            members.push((name, of_trait));
        }
        for (name, owner) in members {
            for &member in self.named(code[name].name()) {
                if definitions[member]
                    .owner
                    .is_some_and(|it| references.targets[owner].contains(&it))
                {
                    references.add(name, member);
                }
            }
        }
        for (index, definition) in definitions.iter().enumerate() {
            let is_silent = |token: usize| {
                self.words.is_reference[token]
                    && references.targets[token].is_empty()
                    && code[token].name() == self.name_of(index)
                    && self.may_mean(token, definition.sort)
            };
            if definition.range.clone().any(is_silent) {
                references.untraced.insert(index);
            }
        }
    }
}

impl References {
    fn add(&mut self, token: usize, definition: usize) {
        if !self.targets[token].contains(&definition) {
            self.targets[token].push(definition);
        }
    }
}
