//! Which names of a file are its own to change.

use super::shorten::FORMATTERS;
use super::tokens::{self, is_separator};
use proc_macro2::{TokenStream, TokenTree};
use quote::ToTokens;
use std::collections::{BTreeMap, BTreeSet};
use syn::visit::{self, Visit};

/// What std gives without an import or as a field or an associated type, and the entry point.
const GIVEN: &str = "main start end status stdout stderr drop size_of align_of std core bool char str \
    u8 u16 u32 u64 u128 usize i8 i16 i32 i64 i128 isize f32 f64 Some None Ok Err Option Result Vec \
    String Box Clone Copy Default Debug Hash Eq Ord PartialEq PartialOrd Send Sync Sized Drop Fn FnMut \
    FnOnce From Into TryFrom TryInto AsRef AsMut ToString ToOwned Iterator IntoIterator FromIterator \
    Extend Item IntoIter Output Target Error Hasher Owned MIN MAX BITS EPSILON INFINITY NAN";

/// The methods of lehr that share their name with one of std's. The test that compiles every
/// built-in problem with short names finds any that is missing here.
const ALSO_IN_STD: &str = "add build_hasher chain clone cmp default deref eq extend finish flush fmt \
    from into_inner kind len map_err neg new next parse partial_cmp peek read remove sub take write \
    write_u128 find split set resize swap time elapsed";

#[derive(Default)]
pub(super) struct Names {
    /// How often each name of the file occurs.
    pub counts: BTreeMap<String, usize>,
    /// Modules, types, variants, constants and free functions.
    items: BTreeSet<String>,
    /// Variables and fields.
    values: BTreeSet<String>,
    methods: BTreeSet<String>,
    own_methods: BTreeSet<String>,
    /// Names that follow a path that is not ours.
    foreign: BTreeSet<String>,
    in_macros: BTreeSet<String>,
    /// Names that must stay, such as imports from std.
    fixed: BTreeSet<String>,
}

impl Names {
    /// With `is_built_in`, all code is lehr's own, which allows changing its methods too.
    pub fn of(file: &syn::File, is_built_in: bool) -> Self {
        let mut names = Self {
            fixed: GIVEN.split_whitespace().map(str::to_owned).collect(),
            ..Self::default()
        };
        names.visit_file(file);
        names.count(file.to_token_stream());
        if is_built_in {
            let is_unique =
                |name: &&String| !ALSO_IN_STD.split_whitespace().any(|known| known == *name);
            names.own_methods = names.methods.iter().filter(is_unique).cloned().collect();
        }
        names
    }

    pub fn is_item(&self, name: &str) -> bool {
        self.items.contains(name)
    }

    pub fn is_own_method(&self, name: &str) -> bool {
        self.own_methods.contains(name)
    }

    pub fn may_change(&self, name: &str) -> bool {
        let is_clear = if self.is_own_method(name) {
            true
        } else if self.is_item(name) {
            !self.methods.contains(name) && !self.foreign.contains(name)
        } else {
            self.values.contains(name) && !self.in_macros.contains(name)
        };
        is_clear && !self.fixed.contains(name) && !name.starts_with("r#")
    }

    /// Notes the words that a macro might make into methods or text. Before a colon, a word is
    /// plainly a parameter or a field.
    fn note_macro_words(&mut self, stream: TokenStream) {
        let trees: Vec<TokenTree> = stream.into_iter().collect();
        for (index, tree) in trees.iter().enumerate() {
            match tree {
                TokenTree::Group(group) => self.note_macro_words(group.stream()),
                TokenTree::Literal(_) => {
                    tokens::collect_words(tree.clone().into(), &mut self.fixed)
                }
                _ if trees.get(index + 1).is_some_and(|next| tokens::is_punct(next, ':')) => {}
                _ => _ = self.in_macros.insert(tree.to_string()),
            }
        }
    }

    fn count(&mut self, stream: TokenStream) {
        let trees: Vec<TokenTree> = stream.into_iter().collect();
        // Whether the path so far may lead out of this file.
        let mut is_foreign = false;
        for (index, tree) in trees.iter().enumerate() {
            match tree {
                TokenTree::Group(group) => self.count(group.stream()),
                TokenTree::Ident(word) => {
                    let name = word.to_string();
                    let in_path = is_separator(&trees[index.saturating_sub(2)..index]);
                    let is_own_root = matches!(name.as_str(), "crate" | "super" | "self" | "Self")
                        || self.is_item(&name);
                    let after_generics =
                        in_path && index >= 3 && tokens::is_punct(&trees[index - 3], '>');
                    is_foreign = if in_path { is_foreign || after_generics } else { !is_own_root };
                    if in_path && is_foreign {
                        self.foreign.insert(name.clone());
                    }
                    *self.counts.entry(name).or_default() += 1;
                }
                _ => {}
            }
        }
    }
}

impl Visit<'_> for Names {
    fn visit_item(&mut self, item: &syn::Item) {
        match item {
            syn::Item::Mod(module) => _ = self.items.insert(module.ident.to_string()),
            syn::Item::Macro(definition) => {
                self.fixed.extend(definition.ident.iter().map(ToString::to_string))
            }
            syn::Item::Use(import) => {
                let imports = tokens::imports(&import.tree).into_iter();
                let from_std = imports.filter(|import| {
                    import.path.first().is_some_and(|root| root == "std" || root == "core")
                });
                for import in from_std {
                    self.foreign.extend(import.path);
                    self.fixed.insert(import.name);
                }
            }
            _ => self.items.extend(super::prune::name_of(item).map(ToString::to_string)),
        }
        visit::visit_item(self, item);
    }

    fn visit_variant(&mut self, variant: &syn::Variant) {
        self.items.insert(variant.ident.to_string());
        visit::visit_variant(self, variant);
    }

    fn visit_impl_item_fn(&mut self, method: &syn::ImplItemFn) {
        self.methods.insert(method.sig.ident.to_string());
        visit::visit_impl_item_fn(self, method);
    }

    fn visit_trait_item_fn(&mut self, method: &syn::TraitItemFn) {
        self.methods.insert(method.sig.ident.to_string());
        visit::visit_trait_item_fn(self, method);
    }

    fn visit_field(&mut self, field: &syn::Field) {
        self.values.extend(field.ident.iter().map(ToString::to_string));
        visit::visit_field(self, field);
    }

    fn visit_pat_ident(&mut self, pattern: &syn::PatIdent) {
        // A capital marks a constant or a variant, which may be anyone's.
        self.values.extend(
            Some(pattern.ident.to_string()).filter(|name| !name.starts_with(char::is_uppercase)),
        );
        visit::visit_pat_ident(self, pattern);
    }

    fn visit_macro(&mut self, call: &syn::Macro) {
        if FORMATTERS.iter().chain(&["vec", "matches"]).all(|name| !call.path.is_ident(name)) {
            self.note_macro_words(call.tokens.clone());
        }
    }
}
