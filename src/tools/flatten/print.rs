//! The tree of modules as text.

use super::load::Module;
use super::tokens::{is_punct, is_word};
use anyhow::Result;
use proc_macro2::{Delimiter, Spacing, TokenStream, TokenTree};
use quote::quote;

/// A minified line is broken at the first chance after this many bytes.
const LINE: usize = 400;
/// Pairs of symbols that would read as one token, or as a comment, without a space between them.
const GLUED: [&str; 24] = [
    "::", "->", "=>", "==", "!=", "<=", ">=", "&&", "||", "+=", "-=", "*=", "/=", "%=", "^=", "&=",
    "|=", "<<", "..", ".=", "//", "/*", "<-", "##",
];

pub(super) fn formatted(root: &Module) -> Result<String> {
    Ok(prettyplease::unparse(&syn::parse2(file(root))?))
}

pub(super) fn minified(root: &Module) -> String {
    squeezed(file(root)) + "\n"
}

pub(super) fn minified_with_short_names(root: &Module, is_built_in: bool) -> Result<String> {
    Ok(squeezed(super::shorten::shortened(file(root), is_built_in)?) + "\n")
}

/// A line for each of the modules that take most room when minified.
pub(super) fn largest_modules(root: &Module) -> String {
    let (mut sizes, mut pending) = (Vec::new(), vec![("crate".to_owned(), root)]);
    while let Some((path, module)) = pending.pop() {
        let items = &module.items;
        pending
            .extend(module.children.iter().map(|child| (format!("{path}::{}", child.name), child)));
        sizes.push((squeezed(quote!(#(#items)*)).len(), path));
    }
    sizes.sort_unstable();
    sizes.iter().rev().take(10).map(|(size, path)| format!("\n{size:8}  {path}")).collect()
}

fn file(root: &Module) -> TokenStream {
    let body = body(root);
    // Pruning by name leaves some unused code, and a judge's compiler may know other lints.
    quote!(#![allow(warnings)] #body)
}

fn body(module: &Module) -> TokenStream {
    let children = module.children.iter().map(|child| {
        let (attributes, body) = (&child.attributes, body(child));
        let name: TokenStream = child.name.parse().unwrap_or_default();
        quote!(#(#attributes)* pub mod #name { #body })
    });
    // A macro is visible only below its definition, so macros go before the modules.
    let is_definition =
        |item: &&syn::Item| matches!(item, syn::Item::Macro(syn::ItemMacro { ident: Some(_), .. }));
    let (macros, items): (Vec<_>, Vec<_>) = module.items.iter().partition(is_definition);
    quote!(#(#macros)* #(#children)* #(#items)*)
}

fn squeezed(stream: TokenStream) -> String {
    let mut text = Squeezer::default();
    text.add(stream, false);
    text.text
}

#[derive(Default)]
struct Squeezer {
    text: String,
    line_start: usize,
}

impl Squeezer {
    /// Inside a macro, every token may matter. Elsewhere, those that change nothing are left out.
    fn add(&mut self, stream: TokenStream, in_macro: bool) {
        let trees: Vec<TokenTree> = stream.into_iter().collect();
        for (index, tree) in trees.iter().enumerate() {
            let before = index.checked_sub(1).map(|index| &trees[index]);
            if before.is_some_and(|before| is_punct(before, ';'))
                && self.text.len() > self.line_start + LINE
            {
                self.text.push('\n');
                self.line_start = self.text.len();
            } else if before.is_some_and(|before| needs_space(before, tree)) {
                self.text.push(' ');
            }
            let TokenTree::Group(group) = tree else {
                self.text += &tree.to_string();
                continue;
            };
            let is_restriction = ["crate", "super"].contains(&group.stream().to_string().as_str());
            // A macro cannot be imported more publicly than it is.
            let is_import = trees.get(index + 1).is_some_and(|next| is_word(next, "use"));
            if !in_macro
                && !is_import
                && is_restriction
                && before.is_some_and(|before| is_word(before, "pub"))
            {
                self.text.push(' ');
                continue;
            }
            let in_macro = in_macro
                || trees[index.saturating_sub(2)..index].iter().any(|tree| is_punct(tree, '!'));
            let (open, close) = match group.delimiter() {
                Delimiter::Parenthesis => ("(", ")"),
                Delimiter::Brace => ("{", "}"),
                Delimiter::Bracket => ("[", "]"),
                Delimiter::None => (" ", " "),
            };
            self.text += open;
            self.add(group.stream(), in_macro);
            // In parentheses, a last comma may be what makes a tuple.
            if !in_macro && open != "(" && self.text.ends_with(',') {
                self.text.pop();
            }
            self.text += close;
        }
    }
}

fn needs_space(before: &TokenTree, after: &TokenTree) -> bool {
    use TokenTree::{Ident, Literal, Punct};
    match (before, after) {
        (Ident(_) | Literal(_), Ident(_) | Literal(_)) => true,
        (Ident(_) | Literal(_), Punct(symbol)) if matches!(symbol.as_char(), '\'' | '#') => true,
        (Literal(number), Punct(symbol)) => {
            symbol.as_char() == '.' && number.to_string().ends_with('.')
        }
        (Punct(a), Punct(b)) => {
            a.spacing() == Spacing::Alone && GLUED.contains(&format!("{a}{b}").as_str())
        }
        _ => false,
    }
}
