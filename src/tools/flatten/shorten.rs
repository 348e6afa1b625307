//! Short names, for a file that does not fit with its real ones.
//!
//! There is no type checking here, so a name is changed only where the tokens show that it is
//! ours. In a user's crate, methods keep their names: any of them might also be one of std's.

use super::names::Names;
use super::tokens::{is_punct, is_separator, is_word};
use proc_macro2::{Group, Ident, Literal, Span, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use std::cmp::Reverse;
use std::collections::BTreeMap;

/// Macros whose first string is a format string, in which names can be captured.
pub(super) const FORMATTERS: [&str; 8] =
    ["format", "print", "println", "eprint", "eprintln", "write", "writeln", "panic"];

/// Names from std that lehr's own code uses so often that an alias pays.
const COMMON: [(&str, &str); 12] = [
    ("primitive", "usize"),
    ("primitive", "u32"),
    ("primitive", "u64"),
    ("primitive", "i32"),
    ("primitive", "i64"),
    ("primitive", "f32"),
    ("primitive", "f64"),
    ("primitive", "bool"),
    ("option", "Option"),
    ("option::Option", "Some"),
    ("option::Option", "None"),
    ("vec", "Vec"),
];

pub(super) fn shortened(file: TokenStream, is_built_in: bool) -> anyhow::Result<TokenStream> {
    let names = Names::of(&syn::parse2(file.clone())?, is_built_in);
    let is_common = |name: &str| is_built_in && COMMON.iter().any(|common| common.1 == name);
    let mut ours: Vec<(&String, &usize)> =
        names.counts.iter().filter(|(name, _)| names.may_change(name) || is_common(name)).collect();
    ours.sort_by_key(|(_, count)| Reverse(**count));
    let letters = || ('a'..='z').chain('A'..='Z');
    let longer = |start: String| letters().map(move |letter| format!("{start}{letter}"));
    let one = || letters().map(String::from);
    let short = one().chain(one().flat_map(longer)).chain(one().flat_map(longer).flat_map(longer));
    let is_free = |name: &String| {
        syn::parse_str::<Ident>(name).is_ok()
            && name != "gen"
            && (!names.counts.contains_key(name) || names.is_item(name) && names.may_change(name))
    };
    let new_names: BTreeMap<_, _> =
        ours.into_iter().map(|(name, _)| name.clone()).zip(short.filter(is_free)).collect();
    let word = |name: &str| Ident::new(name, Span::call_site());
    let aliases = COMMON.iter().filter_map(|&(path, name)| {
        let (path, name, short) = (
            path.parse::<TokenStream>().ok()?,
            word(name),
            word(new_names.get(name).filter(|_| is_common(name))?),
        );
        Some(quote!(pub use std::#path::#name as #short;))
    });
    let aliases = quote!(#(#aliases)*);
    let mut file: syn::File =
        syn::parse2(Renamer { names: &names, new_names }.stream(file, false))?;
    if is_built_in {
        super::imports::pool(&mut file, &aliases);
    }
    Ok(file.into_token_stream())
}

struct Renamer<'a> {
    names: &'a Names,
    new_names: BTreeMap<String, String>,
}

impl Renamer<'_> {
    fn stream(&self, stream: TokenStream, mut expects_format: bool) -> TokenStream {
        let trees: Vec<TokenTree> = stream.into_iter().collect();
        let mut renamed = |index: usize| {
            let (before, after) = (&trees[..index], &trees[index + 1..]);
            match &trees[index] {
                TokenTree::Group(_) if is_attribute(before) => trees[index].clone(),
                TokenTree::Group(group) => {
                    let is_formatter = matches!(before, [.., name, bang] if is_punct(bang, '!') && FORMATTERS.iter().any(|f| is_word(name, f)));
                    Group::new(group.delimiter(), self.stream(group.stream(), is_formatter)).into()
                }
                TokenTree::Literal(text)
                    if text.to_string().ends_with(['"', '#'])
                        && std::mem::take(&mut expects_format) =>
                {
                    self.format_string(text).into()
                }
                TokenTree::Ident(word) => match self.new_names.get(&word.to_string()) {
                    Some(short) if self.is_ours(&word.to_string(), before, after) => {
                        Ident::new(short, Span::call_site()).into()
                    }
                    _ => trees[index].clone(),
                },
                other => other.clone(),
            }
        };
        (0..trees.len()).map(&mut renamed).collect()
    }

    /// Whether this use of a name that we define refers to our definition.
    fn is_ours(&self, name: &str, before: &[TokenTree], after: &[TokenTree]) -> bool {
        let follows = |symbol: char| before.last().is_some_and(|tree| is_punct(tree, symbol));
        let after_dot = follows('.')
            && !matches!(before, [.., TokenTree::Punct(dot), _] if dot.as_char() == '.');
        let is_called = is_separator(after)
            || matches!(after, [TokenTree::Group(g), ..] if g.delimiter() == proc_macro2::Delimiter::Parenthesis);
        let is_macro = matches!(after, [bang, TokenTree::Group(_), ..] if is_punct(bang, '!'));
        let is_fragment = matches!(before, [.., dollar, _, colon] if is_punct(dollar, '$') && is_punct(colon, ':'));
        if follows('\'') || is_macro || is_fragment {
            return false;
        }
        if self.names.is_own_method(name) || after_dot && is_called {
            return self.names.is_own_method(name);
        }
        let in_path =
            is_separator(after) || is_separator(&before[before.len().saturating_sub(2)..]);
        let is_alias = COMMON.iter().any(|common| common.1 == name);
        self.names.is_item(name)
            || is_alias
            || !in_path && !before.last().is_some_and(|tree| is_word(tree, "fn"))
    }

    fn format_string(&self, literal: &Literal) -> Literal {
        let (text, mut renamed) = (literal.to_string(), String::new());
        let mut rest = text.as_str();
        while let Some(open) = rest.find('{') {
            let is_escape = rest[open + 1..].starts_with('{') || rest[..open].ends_with("\\u");
            let (plain, hole) = rest.split_at(open + 1 + usize::from(is_escape));
            renamed += plain;
            let (hole, tail) =
                hole.split_at(if is_escape { 0 } else { hole.find('}').unwrap_or(0) });
            for (position, piece) in
                hole.split_inclusive(|c: char| !c.is_alphanumeric() && c != '_').enumerate()
            {
                let name = piece.trim_end_matches([':', '$']);
                match self.new_names.get(name).filter(|_| position == 0 || piece.ends_with('$')) {
                    Some(short) => renamed += &piece.replacen(name, short, 1),
                    None => renamed += piece,
                }
            }
            rest = tail;
        }
        (renamed + rest).parse().unwrap_or_else(|_| literal.clone())
    }
}

fn is_attribute(before: &[TokenTree]) -> bool {
    matches!(before, [.., hash] if is_punct(hash, '#'))
        || matches!(before, [.., hash, bang] if is_punct(hash, '#') && is_punct(bang, '!'))
}
