//! Which parts of the code `main` can reach.
//!
//! Where the compiler has said what a word refers to, that counts. Any other word reaches all that
//! bears its name, which may keep too much but never too little.

mod expansion;
mod imports;
mod macro_calls;

use crate::tools::flatten::analysis::{Analysis, Import, References, Role, Sort};
use crate::tools::flatten::code::Kind;
use expansion::DEFINING_WORDS;
use std::collections::{BTreeSet, HashMap};

/// For each node, whether it is in use. With `is_careful`, doubtful impls and macro calls stay.
pub fn reach(analysis: &Analysis, references: Option<&References>, is_careful: bool) -> Vec<bool> {
    let nodes = &analysis.outline.nodes;
    let mut reach = Reach {
        analysis,
        references,
        is_careful,
        has_conditional_macros: (0..analysis.code.len()).any(|token| {
            analysis.words.in_macro[token]
                && analysis.code.at(token) == "cfg"
                && !analysis.code.has_at(token, "cfg ( any ( ) )")
        }),
        is_live: vec![false; nodes.len()],
        is_wanted: vec![false; analysis.outline.definitions.len()],
        mentions: HashMap::new(),
        passed_on: HashMap::new(),
    };
    for token in 0..analysis.code.len() {
        if analysis.words.in_macro[token]
            || matches!(nodes[analysis.outline.node_at[token]].role, Role::Import(_))
        {
            reach.passed_on.entry(analysis.code[token].name()).or_default().push(token);
        }
    }
    let mut has_grown = true;
    while std::mem::take(&mut has_grown) {
        for node in 0..nodes.len() {
            if !reach.is_live[node] && reach.is_needed(node) {
                reach.keep(node);
                has_grown = true;
            }
        }
    }
    reach.is_live
}

/// A word of live code. That of a macro's definition counts where the macro is called.
#[derive(Clone, Copy)]
struct Mention {
    token: usize,
    site: usize,
}

impl Mention {
    fn at(token: usize) -> Self {
        Self { token, site: token }
    }
}

struct Reach<'a> {
    analysis: &'a Analysis,
    references: Option<&'a References>,
    is_careful: bool,
    /// Whether a macro holds a `cfg`, so that it may expand to something else on another machine.
    has_conditional_macros: bool,
    is_live: Vec<bool>,
    /// For each definition, whether the compiler found a use of it in live code.
    is_wanted: Vec<bool>,
    /// The tokens of live code that have each name.
    mentions: HashMap<&'a str, Vec<Mention>>,
    /// The tokens of imports and macros, which can make a module's contents known elsewhere.
    passed_on: HashMap<&'a str, Vec<usize>>,
}

impl<'a> Reach<'a> {
    fn keep(&mut self, node: usize) {
        if std::mem::replace(&mut self.is_live[node], true) {
            return;
        }
        let (analysis, outline) = (self.analysis, &self.analysis.outline);
        let is_macro = outline.defined_by(node).is_some_and(|it| it.sort == Sort::Macro);
        for token in
            outline.nodes[node].range.clone().filter(|&token| outline.node_at[token] == node)
        {
            if !is_macro {
                self.note(Mention::at(token), &mut BTreeSet::new());
            }
            self.targets(token).iter().for_each(|&target| self.is_wanted[target] = true);
        }
        if let Role::TraitMember(name) = outline.nodes[node].role {
            self.mentions.entry(analysis.code[name].name()).or_default().push(Mention::at(name));
        }
        self.keep(outline.nodes[node].parent);
    }

    /// Notes a word, and the words of each macro that it may call and that is not `expanded` yet.
    fn note(&mut self, mention: Mention, expanded: &mut BTreeSet<usize>) {
        let analysis = self.analysis;
        for name in analysis.names_at(mention.token) {
            self.mentions.entry(name).or_default().push(mention);
            let may_call = self.may_name_macro(mention.token);
            for &found in analysis.named(name).iter().filter(|_| may_call) {
                let definition = &analysis.outline.definitions[found];
                if definition.sort == Sort::Macro && expanded.insert(found) {
                    for token in definition.token + 1..definition.range.end {
                        self.note(Mention { token, site: mention.site }, expanded);
                    }
                }
            }
        }
    }

    fn targets(&self, token: usize) -> &'a [usize] {
        self.references.map_or(&[], |references| &references.targets[token])
    }

    fn mentions(&self, name: &str) -> impl Iterator<Item = Mention> {
        self.mentions.get(name).into_iter().flatten().copied()
    }

    /// Whether the token may refer to something that the compiler has not reported.
    fn is_unresolved(&self, token: usize) -> bool {
        let (analysis, code) = (self.analysis, &self.analysis.code);
        let may_hide_a_use = || {
            self.has_conditional_macros
                || DEFINING_WORDS.contains(&code.before(token))
                || analysis.outline.rewritten.iter().any(|item| item.contains(&token))
        };
        self.references.is_none()
            || analysis.is_inactive[token]
            || code[token].is_doubtful
            || code[token].kind == Kind::Literal
            || analysis.words.in_macro[token] && may_hide_a_use()
    }

    fn is_alive(&self, definition: usize) -> bool {
        self.is_live[self.analysis.outline.definitions[definition].node]
    }

    fn is_needed(&self, node: usize) -> bool {
        let outline = &self.analysis.outline;
        let parent = outline.nodes[node].parent;
        match &outline.nodes[node].role {
            Role::Entry => true,
            Role::Inseparable => self.is_live[parent],
            Role::Definition(definition) => {
                self.is_named(*definition) || self.has_wanted_part(node)
            }
            Role::Impl { of_trait, has_macros, .. } => {
                (of_trait.is_some() || *has_macros) && self.can_apply(node)
            }
            Role::TraitMember(name) => {
                self.is_live[parent] && self.is_trait_member_needed(*name, parent)
            }
            Role::Import(import) => self.is_live[parent] && self.is_import_needed(node, import),
            Role::MacroCall => self.is_macro_call_needed(node),
        }
    }

    /// Whether a variant or a field of the node is in use.
    fn has_wanted_part(&self, node: usize) -> bool {
        let outline = &self.analysis.outline;
        let Role::Definition(first) = outline.nodes[node].role else { return false };
        let parts = outline.definitions[first..].iter().take_while(|part| part.node == node);
        parts.zip(first..).any(|(_, part)| self.is_wanted[part])
    }

    fn is_named(&self, index: usize) -> bool {
        let (analysis, outline) = (self.analysis, &self.analysis.outline);
        let (definition, name) = (&outline.definitions[index], analysis.name_of(index));
        let parent = outline.nodes[definition.node].parent;
        if name == "main" && parent == 0 {
            return true;
        }
        let may_be_meant = |token: usize| match definition.sort {
            Sort::Module => analysis.code.at(token + 1) == "::" || self.is_passed_on(token),
            Sort::Macro => self.may_name_macro(token),
            Sort::Member if !self.may_name_member(token) => false,
            _ => self.is_unresolved(token) || analysis.is_opaque(definition.token),
        };
        let mut mentions = self.mentions(name).filter(|mention| may_be_meant(mention.token));
        match definition.sort {
            Sort::Member if definition.owner.is_none() => {
                mentions.next().is_some() && self.can_apply(parent)
            }
            Sort::Member => {
                mentions.any(|mention| self.is_live[parent] || self.can_see(mention, parent))
            }
            Sort::Macro => mentions.next().is_some(),
            _ if !outline.is_module(parent) => {
                mentions.any(|mention| outline.nodes[parent].range.contains(&mention.site))
            }
            // An item needs a path through each module around it. A member may come with a value.
            _ => mentions.any(|mention| {
                self.modules_apart(mention, definition.node).all(|it| self.can_enter(mention, it))
            }),
        }
    }

    fn is_passed_on(&self, token: usize) -> bool {
        let tokens = self.passed_on.get(self.analysis.code[token].name());
        tokens.is_some_and(|tokens| tokens.binary_search(&token).is_ok())
    }

    /// A field, a variable or a free function may share a member's name.
    fn may_name_member(&self, token: usize) -> bool {
        let (analysis, code) = (self.analysis, &self.analysis.code);
        let is_called = matches!(code.at(token + 1), "(" | "::");
        analysis.words.in_macro[token]
            || !analysis.words.is_reference[token]
            || code.before(token) == "::"
            || code.before(token) == "." && is_called
            || matches!(code.before(token), "<" | ",")
                && matches!(code.at(token + 1), "=" | ":" | "<")
    }

    fn may_name_macro(&self, token: usize) -> bool {
        let next = self.analysis.code.at(token + 1);
        next == "!" || next != "::" && self.is_passed_on(token)
    }

    /// False if the node is in a module that no path from the mention can lead into.
    fn can_see(&self, mention: Mention, node: usize) -> bool {
        self.modules_apart(mention, node).last().is_none_or(|it| self.can_enter(mention, it))
    }

    /// The modules around the node that the mention is not in, from the inside out.
    fn modules_apart(&self, mention: Mention, node: usize) -> impl Iterator<Item = usize> {
        let outline = &self.analysis.outline;
        let is_apart = move |&module: &usize| !outline.nodes[module].range.contains(&mention.site);
        outline.modules_around(node).take_while(is_apart)
    }

    /// Whether the mention's own path, or an import outside the module, names the module.
    fn can_enter(&self, Mention { token, .. }: Mention, module: usize) -> bool {
        let (analysis, outline) = (self.analysis, &self.analysis.outline);
        let name =
            outline.defined_by(module).map_or("", |module| analysis.code[module.token].name());
        let mut imports = self.passed_on.get(name).into_iter().flatten();
        imports.any(|import| !outline.nodes[module].range.contains(import))
            || (analysis.code.path_start(token)..token)
                .any(|step| analysis.code[step].name() == name)
    }

    /// The definitions that a name in the header of an impl surely refers to one of.
    fn header_targets(&self, token: usize) -> Vec<usize> {
        let (analysis, outline) = (self.analysis, &self.analysis.outline);
        if !self.is_unresolved(token) {
            return self.targets(token).to_vec();
        }
        let (name, module) =
            (analysis.code[token].name(), outline.nodes[outline.node_at[token]].module);
        let is_type = |&&found: &&usize| {
            let found = &outline.definitions[found];
            matches!(found.sort, Sort::Type | Sort::Constructor | Sort::Trait | Sort::Alias)
        };
        let namesakes = || analysis.named(name).iter().filter(is_type).copied();
        let start = analysis.code.path_start(token);
        let is_here =
            |&found: &usize| outline.nodes[outline.definitions[found].node].parent == module;
        if start == token && namesakes().any(|found| is_here(&found)) {
            return namesakes().filter(is_here).collect();
        }
        let is_imported = |(node, import): (usize, &Import)| {
            outline.nodes[node].parent == module
                && import.path.last() == Some(&import.binding)
                && analysis.code[import.binding].name() == name
                && self.starts_in_file(import.path[0])
        };
        let is_ours = if start == token {
            outline.imports().any(is_imported)
        } else {
            self.starts_in_file(start)
        };
        namesakes()
            .filter(|&found| {
                is_ours && self.can_see(Mention::at(token), outline.definitions[found].node)
            })
            .collect()
    }

    /// Whether the path that starts at this token leads into the file's own modules.
    fn starts_in_file(&self, token: usize) -> bool {
        let (analysis, outline) = (self.analysis, &self.analysis.outline);
        let module = outline.nodes[outline.node_at[token]].module;
        let is_child = |&found: &usize| {
            let found = &outline.definitions[found];
            found.sort == Sort::Module && outline.nodes[found.node].parent == module
        };
        analysis.code.before(token) != "::"
            && (matches!(analysis.code.at(token), "crate" | "super" | "self")
                || analysis.named(analysis.code[token].name()).iter().any(is_child))
    }

    /// False if an impl is for a type or a trait that is not in use.
    fn can_apply(&self, node: usize) -> bool {
        let outline = &self.analysis.outline;
        let Role::Impl { of_trait, self_type, arguments, .. } = &outline.nodes[node].role else {
            return true;
        };
        let is_in_use = |&token: &usize| {
            let targets = self.header_targets(token);
            // A type is in use under any of its names.
            let counts = |&target: &usize| {
                self.is_alive(target) || outline.definitions[target].sort == Sort::Alias
            };
            targets.is_empty() || targets.iter().any(counts)
        };
        of_trait.iter().chain(self_type).all(is_in_use)
            && (self.is_careful || arguments.iter().all(is_in_use))
    }

    fn is_trait_member_needed(&self, name: usize, block: usize) -> bool {
        let (analysis, outline) = (self.analysis, &self.analysis.outline);
        let Role::Impl { of_trait: Some(of_trait), .. } = outline.nodes[block].role else {
            return true;
        };
        let traits = self.header_targets(of_trait);
        let is_declared = |&&member: &&usize| {
            outline.definitions[member].owner.is_some_and(|owner| traits.contains(&owner))
        };
        let mut declared =
            analysis.named(analysis.code[name].name()).iter().filter(is_declared).peekable();
        declared.peek().is_none() || declared.any(|&member| self.is_alive(member))
    }
}
