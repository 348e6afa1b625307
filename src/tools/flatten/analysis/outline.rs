//! The items of the code, as a tree of parts that can each be dropped, and the names they define.

use crate::tools::flatten::code::{Code, Parsed};
use std::ops::Range;
use syn::visit::{self, Visit};
use syn::{ImplItem, Item, TraitItem};

/// Attributes that the compiler itself handles, and that look at no name.
const PLAIN_ATTRIBUTES: [&str; 13] = [
    "inline",
    "cold",
    "allow",
    "expect",
    "cfg",
    "repr",
    "target_feature",
    "track_caller",
    "default",
    "macro_use",
    "macro_export",
    "automatically_derived",
    "derive",
];
const PLAIN_DERIVES: [&str; 9] =
    ["Clone", "Copy", "Debug", "Default", "Eq", "Hash", "Ord", "PartialEq", "PartialOrd"];
/// Attributes that put an item to use though no code names it.
const LINKED_ATTRIBUTES: [&str; 6] =
    ["global_allocator", "no_mangle", "export_name", "used", "link_section", "global_asm"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sort {
    Module,
    Macro,
    /// A struct with named fields, an enum or a union.
    Type,
    /// A tuple or unit struct, whose name is a value too.
    Constructor,
    Alias,
    Trait,
    Function,
    /// A constant or a static.
    Constant,
    Variant,
    Field,
    /// A method, constant or type in a trait or an inherent impl.
    Member,
}

pub struct Definition {
    pub sort: Sort,
    /// The index of its name.
    pub token: usize,
    pub range: Range<usize>,
    pub node: usize,
    /// The type or variant of a field, the enum of a variant, or the trait of a member.
    pub owner: Option<usize>,
}

pub struct Import {
    /// The segments of its path.
    pub path: Vec<usize>,
    /// The name that it binds, or its `*`.
    pub binding: usize,
    pub is_public: bool,
}

pub enum Role {
    /// In use whatever else is.
    Entry,
    /// In use if what holds it is.
    Inseparable,
    Definition(usize),
    /// These are the last segments of paths in its header.
    Impl {
        of_trait: Option<usize>,
        self_type: Option<usize>,
        arguments: Vec<usize>,
        has_macros: bool,
    },
    /// A member of a trait's impl, by the index of its name.
    TraitMember(usize),
    Import(Import),
    MacroCall,
}

pub struct Node {
    pub role: Role,
    pub range: Range<usize>,
    /// The root is node 0, and its own parent.
    pub parent: usize,
    pub module: usize,
    /// A function's block.
    pub body: Option<Range<usize>>,
}

#[derive(Default)]
pub struct Outline {
    /// Each comes before what it holds.
    pub nodes: Vec<Node>,
    pub definitions: Vec<Definition>,
    /// For each token, the innermost node around it.
    pub node_at: Vec<usize>,
    /// Items that a procedural macro may read or rewrite.
    pub rewritten: Vec<Range<usize>>,
    /// Where each field without a name starts.
    pub unnamed_fields: Vec<usize>,
    /// Each derived `Debug`: the index of that word, and the type.
    pub derived_debug: Vec<(usize, usize)>,
}

impl Outline {
    pub fn of(code: &Code, parsed: &Parsed) -> Self {
        let root =
            Node { role: Role::Entry, range: 0..code.len(), parent: 0, module: 0, body: None };
        let outline = Self { nodes: vec![root], node_at: vec![0; code.len()], ..Self::default() };
        let mut builder = Builder { code, parsed, outline, node: 0, owner: None };
        builder.visit_file(&parsed.file);
        builder.outline
    }

    /// What the node defines, if it is a definition.
    pub fn defined_by(&self, node: usize) -> Option<&Definition> {
        match self.nodes[node].role {
            Role::Definition(definition) => Some(&self.definitions[definition]),
            _ => None,
        }
    }

    pub fn is_module(&self, node: usize) -> bool {
        node == 0 || self.defined_by(node).is_some_and(|found| found.sort == Sort::Module)
    }

    /// The modules around a node, from the innermost one out, without the root.
    pub fn modules_around(&self, node: usize) -> impl Iterator<Item = usize> {
        let outer = |&node: &usize| Some(self.nodes[node].module);
        std::iter::successors(Some(self.nodes[node].module), outer).take_while(|&node| node != 0)
    }

    pub fn imports(&self) -> impl Iterator<Item = (usize, &Import)> {
        self.nodes.iter().enumerate().filter_map(|(index, node)| match &node.role {
            Role::Import(import) => Some((index, import)),
            _ => None,
        })
    }
}

struct Builder<'a> {
    code: &'a Code,
    parsed: &'a Parsed,
    outline: Outline,
    node: usize,
    /// The definition whose fields, variants or members are being visited.
    owner: Option<usize>,
}

impl Builder<'_> {
    fn define(&mut self, sort: Sort, name: &syn::Ident, range: Range<usize>, node: usize) -> usize {
        let has_owner = matches!(sort, Sort::Field | Sort::Variant | Sort::Member);
        let (token, owner) = (self.parsed.index(name.span()), self.owner.filter(|_| has_owner));
        self.outline.definitions.push(Definition { sort, token, range, node, owner });
        self.outline.definitions.len() - 1
    }

    fn definition(&mut self, sort: Sort, name: &syn::Ident, range: &Range<usize>) -> Role {
        Role::Definition(self.define(sort, name, range.clone(), self.outline.nodes.len()))
    }

    /// Adds a node, and visits what is in it.
    fn enter(
        &mut self,
        mut role: Role,
        range: Range<usize>,
        body: Option<&syn::Block>,
        inside: impl FnOnce(&mut Self),
    ) {
        let (index, parent) = (self.outline.nodes.len(), self.node);
        let definition =
            if let Role::Definition(definition) = role { Some(definition) } else { None };
        let attributes = self.code.attributes_from(range.start).last();
        let end = if matches!(role, Role::MacroCall) {
            range.end
        } else {
            attributes.map_or(range.start, |last| last.end)
        };
        if self.code[range.start..end].iter().any(|token| LINKED_ATTRIBUTES.contains(&token.name()))
        {
            role = Role::Entry;
        }
        self.note_attributes(&range, definition);
        let module =
            if self.outline.is_module(parent) { parent } else { self.outline.nodes[parent].module };
        self.outline.node_at[range.clone()].fill(index);
        let body = body.map(|block| self.parsed.braced(&block.brace_token));
        self.outline.nodes.push(Node { role, range, parent, module, body });
        let owner = std::mem::replace(&mut self.owner, definition);
        self.node = index;
        inside(self);
        (self.node, self.owner) = (parent, owner);
    }

    fn note_attributes(&mut self, item: &Range<usize>, definition: Option<usize>) {
        let code = self.code;
        for attribute in code.attributes_from(item.start) {
            let mut is_plain = PLAIN_ATTRIBUTES.contains(&code.at(attribute.start));
            if code.has_at(attribute.start, "derive (") {
                for derived in code.split_at_commas(code.inside(attribute.start + 1)) {
                    let name = code.at(derived.end - 1);
                    is_plain &= PLAIN_DERIVES.contains(&name);
                    if let ("Debug", Some(definition)) = (name, definition) {
                        self.outline.derived_debug.push((derived.end - 1, definition));
                    }
                }
            }
            if !is_plain {
                self.outline.rewritten.push(item.clone());
            }
        }
    }

    fn impl_role(&self, block: &syn::ItemImpl) -> Role {
        struct Names<'a>(Vec<&'a syn::Ident>);
        impl<'a> Visit<'a> for Names<'a> {
            fn visit_path(&mut self, path: &'a syn::Path) {
                self.0.extend(path.segments.last().map(|last| &last.ident));
                visit::visit_path(self, path);
            }
        }
        let index = |name: &syn::Ident| self.parsed.index(name.span());
        let last = |path: &syn::Path| path.segments.last().map(|last| index(&last.ident));
        let is_concrete = |&token: &usize| {
            block.generics.type_params().all(|parameter| parameter.ident != self.code.at(token))
        };
        let mut names = Names(Vec::new());
        names.visit_type(&block.self_ty);
        block.trait_.iter().for_each(|(path, _)| names.visit_path(path));
        Role::Impl {
            of_trait: block.trait_.as_ref().and_then(|(path, _)| last(path)),
            self_type: match &*block.self_ty {
                syn::Type::Path(of) if of.qself.is_none() => last(&of.path).filter(is_concrete),
                _ => None,
            },
            arguments: names.0.into_iter().map(index).filter(is_concrete).collect(),
            has_macros: block.items.iter().any(|member| matches!(member, ImplItem::Macro(_))),
        }
    }

    fn import_role(&self, import: &syn::ItemUse) -> Role {
        let (code, tree) = (self.code, self.parsed.range(&import.tree));
        let alias = tree.clone().find(|&index| code.at(index) == "as");
        let is_segment = |&index: &usize| code.is_path_segment(index) && code.before(index) != "{";
        let path: Vec<usize> = (tree.start..alias.unwrap_or(tree.end)).filter(is_segment).collect();
        let binding = match alias {
            Some(alias) => alias + 1,
            None if code.at(tree.end - 1) == "*" => tree.end - 1,
            None => path.last().copied().unwrap_or(tree.start),
        };
        let is_public = !matches!(import.vis, syn::Visibility::Inherited);
        Role::Import(Import { path, binding, is_public })
    }
}

impl Visit<'_> for Builder<'_> {
    fn visit_item(&mut self, item: &Item) {
        let range = self.parsed.item_range(item);
        let role = match item {
            Item::Const(it) if it.ident != "_" => {
                self.definition(Sort::Constant, &it.ident, &range)
            }
            Item::Static(it) => self.definition(Sort::Constant, &it.ident, &range),
            Item::Fn(it) => self.definition(Sort::Function, &it.sig.ident, &range),
            Item::Enum(it) => self.definition(Sort::Type, &it.ident, &range),
            Item::Union(it) => self.definition(Sort::Type, &it.ident, &range),
            Item::Struct(it) if it.semi_token.is_some() => {
                self.definition(Sort::Constructor, &it.ident, &range)
            }
            Item::Struct(it) => self.definition(Sort::Type, &it.ident, &range),
            Item::Type(it) => self.definition(Sort::Alias, &it.ident, &range),
            Item::Trait(it) => self.definition(Sort::Trait, &it.ident, &range),
            Item::Mod(it) => self.definition(Sort::Module, &it.ident, &range),
            Item::Macro(syn::ItemMacro { ident: Some(name), .. }) => {
                self.definition(Sort::Macro, name, &range)
            }
            Item::Macro(_) => Role::MacroCall,
            Item::Impl(block) => self.impl_role(block),
            Item::Use(import) => self.import_role(import),
            _ => Role::Inseparable,
        };
        let body = if let Item::Fn(function) = item { Some(&*function.block) } else { None };
        self.enter(role, range, body, |this| visit::visit_item(this, item));
    }

    fn visit_impl_item(&mut self, member: &ImplItem) {
        let range = self.parsed.range(member);
        let (name, body) = match member {
            ImplItem::Fn(it) => (Some(&it.sig.ident), Some(&it.block)),
            ImplItem::Const(it) => (Some(&it.ident), None),
            ImplItem::Type(it) => (Some(&it.ident), None),
            _ => (None, None),
        };
        let role = match (name, &self.outline.nodes[self.node].role) {
            (Some(name), Role::Impl { of_trait: None, .. }) => {
                self.definition(Sort::Member, name, &range)
            }
            (Some(name), Role::Impl { .. }) => Role::TraitMember(self.parsed.index(name.span())),
            _ => Role::Inseparable,
        };
        self.enter(role, range, body, |this| visit::visit_impl_item(this, member));
    }

    fn visit_trait_item(&mut self, member: &TraitItem) {
        let range = self.parsed.range(member);
        let (name, body) = match member {
            TraitItem::Fn(it) => (Some(&it.sig.ident), it.default.as_ref()),
            TraitItem::Const(it) => (Some(&it.ident), None),
            TraitItem::Type(it) => (Some(&it.ident), None),
            _ => (None, None),
        };
        let role =
            name.map_or(Role::Inseparable, |name| self.definition(Sort::Member, name, &range));
        self.enter(role, range, body, |this| visit::visit_trait_item(this, member));
    }

    fn visit_variant(&mut self, variant: &syn::Variant) {
        let defined =
            self.define(Sort::Variant, &variant.ident, self.parsed.range(variant), self.node);
        let owner = self.owner.replace(defined);
        visit::visit_variant(self, variant);
        self.owner = owner;
    }

    fn visit_field(&mut self, field: &syn::Field) {
        let range = self.parsed.range(field);
        match &field.ident {
            Some(name) => _ = self.define(Sort::Field, name, range, self.node),
            None => self.outline.unnamed_fields.push(range.start),
        }
    }
}
