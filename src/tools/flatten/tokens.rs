//! Work on bare tokens, which also reaches the insides of macros.

use proc_macro2::{Delimiter, Group, Ident, Span, TokenStream, TokenTree};
use quote::quote;
use std::collections::BTreeSet;
use syn::UseTree;

/// Attributes that change nothing for a judge.
const IDLE_ATTRIBUTES: [&str; 10] = [
    "doc",
    "must_use",
    "non_exhaustive",
    "clippy",
    "rustfmt",
    "allow",
    "expect",
    "warn",
    "deny",
    "forbid",
];

/// The code of the crate that becomes the module `own`: without comments, and with its paths
/// leading to the modules that stand for it and for the `carried` crates.
pub(super) fn adapted(stream: TokenStream, own: &str, carried: &[&str]) -> TokenStream {
    let trees: Vec<TokenTree> = stream.into_iter().collect();
    let (mut adapted, mut index) = (TokenStream::new(), 0);
    while let Some(tree) = trees.get(index) {
        if let Some(length) = idle_attribute(&trees[index..]) {
            index += length;
            continue;
        }
        let (before, after) = (&trees[..index], &trees[index + 1..]);
        let is_imported = before.last().is_some_and(|tree| is_word(tree, "use"));
        let starts_path = (is_separator(after) || is_imported)
            && !is_separator(&before[index.saturating_sub(2)..]);
        adapted.extend(match tree {
            TokenTree::Group(group) => TokenTree::from(Group::new(
                group.delimiter(),
                self::adapted(group.stream(), own, carried),
            ))
            .into(),
            TokenTree::Ident(word) if starts_path && word == "crate" && !own.is_empty() => {
                let own = Ident::new(own, Span::call_site());
                quote!(crate::#own)
            }
            TokenTree::Ident(word) if starts_path && carried.iter().any(|name| word == name) => {
                quote!(crate::#word)
            }
            tree => TokenStream::from(tree.clone()),
        });
        index += 1;
    }
    adapted
}

/// The length in tokens of an idle attribute at the start.
fn idle_attribute(trees: &[TokenTree]) -> Option<usize> {
    let length = if trees.get(1).is_some_and(|tree| is_punct(tree, '!')) { 3 } else { 2 };
    let TokenTree::Group(group) = trees.get(length - 1).filter(|_| is_punct(&trees[0], '#'))?
    else {
        return None;
    };
    let name = group.stream().into_iter().next()?.to_string();
    (group.delimiter() == Delimiter::Bracket && IDLE_ATTRIBUTES.contains(&name.as_str()))
        .then_some(length)
}

pub(super) fn is_punct(tree: &TokenTree, symbol: char) -> bool {
    matches!(tree, TokenTree::Punct(punct) if punct.as_char() == symbol)
}

pub(super) fn is_word(tree: &TokenTree, word: &str) -> bool {
    matches!(tree, TokenTree::Ident(found) if found == word)
}

/// Whether the tokens start with `::`.
pub(super) fn is_separator(trees: &[TokenTree]) -> bool {
    matches!(trees, [TokenTree::Punct(a), b, ..] if a.as_char() == ':' && a.spacing() == proc_macro2::Spacing::Joint && is_punct(b, ':'))
}

/// Adds every word of the code, and those that its format strings capture. A word before `::` is
/// also added as `word::` and `word::next`, and a macro's name as `name!`.
pub(super) fn collect_words(stream: TokenStream, words: &mut BTreeSet<String>) {
    let trees: Vec<TokenTree> = stream.into_iter().collect();
    for (index, tree) in trees.iter().enumerate() {
        let after = &trees[index + 1..];
        match tree {
            TokenTree::Group(group) => collect_words(group.stream(), words),
            TokenTree::Ident(word) => {
                words.insert(word.to_string());
                if is_separator(after) {
                    words.insert(format!("{word}::"));
                    if let Some(TokenTree::Ident(next)) = after.get(2) {
                        words.insert(format!("{word}::{next}"));
                    }
                } else if matches!(after, [bang, TokenTree::Group(_), ..] if is_punct(bang, '!')) {
                    words.insert(format!("{word}!"));
                }
            }
            TokenTree::Literal(literal) => {
                let text = literal.to_string();
                let holes = text.split('{').skip(1).filter_map(|rest| rest.split('}').next());
                let captured =
                    holes.flat_map(|hole| hole.split(|c: char| !c.is_alphanumeric() && c != '_'));
                words.extend(captured.map(str::to_owned));
            }
            TokenTree::Punct(_) => {}
        }
    }
}

/// One name that a `use` brings in.
pub(super) struct Import {
    /// The name in this module: `*` for a glob, `_` for an unnamed trait.
    pub name: String,
    /// The path to it, with its original name last.
    pub path: Vec<String>,
}

pub(super) fn imports(tree: &UseTree) -> Vec<Import> {
    let mut found = Vec::new();
    retain_imports(&mut tree.clone(), &mut Vec::new(), &mut |import| {
        found.push(import);
        true
    });
    found
}

/// Drops the imports that `keep` refuses, and returns whether any is left.
pub(super) fn retain_imports(
    tree: &mut UseTree,
    path: &mut Vec<String>,
    keep: &mut dyn FnMut(Import) -> bool,
) -> bool {
    let (original, name) = match tree {
        UseTree::Path(step) => {
            path.push(step.ident.to_string());
            let is_left = retain_imports(&mut step.tree, path, keep);
            path.pop();
            return is_left;
        }
        UseTree::Group(group) => {
            let members = std::mem::take(&mut group.items).into_iter();
            group.items = members
                .filter_map(|mut tree| retain_imports(&mut tree, path, keep).then_some(tree))
                .collect();
            return !group.items.is_empty();
        }
        UseTree::Name(leaf) => (leaf.ident.to_string(), None),
        UseTree::Rename(leaf) => (leaf.ident.to_string(), Some(leaf.rename.to_string())),
        UseTree::Glob(_) => ("*".to_owned(), None),
    };
    let mut path = path.clone();
    path.extend((original != "self").then_some(original));
    keep(Import { name: name.or(path.last().cloned()).unwrap_or_default(), path })
}
