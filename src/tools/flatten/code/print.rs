//! Tokens as text, and the way back from a place in that text to its token.

use super::token::{Code, Gap, Kind, Token};
use anyhow::{Result, anyhow};
use proc_macro2::Span;
use quote::{ToTokens, quote};
use std::ops::Range;
use syn::{AttrStyle, ItemImpl, ItemMod};

/// A minified line is broken at the first chance after this many bytes.
const LINE: usize = 4000;
/// Pairs of symbols that would read as one token, or as a comment, without a space between them.
const GLUED: [&str; 25] = [
    "::", "->", "=>", "==", "!=", "<=", ">=", "&&", "||", "+=", "-=", "*=", "/=", "%=", "^=", "&=",
    "|=", "<<", ">>", "..", ".=", "//", "/*", "<-", "##",
];

#[derive(Default)]
pub struct Text {
    pub text: String,
    /// The byte at which each token starts.
    starts: Vec<usize>,
}

impl Text {
    /// The tokens that the bytes touch.
    pub fn tokens(&self, bytes: Range<usize>) -> Range<usize> {
        let first = self.starts.partition_point(|&start| start <= bytes.start).saturating_sub(1);
        first..self.starts.partition_point(|&start| start < bytes.end).max(first + 1)
    }
}

/// A syntax tree whose nodes can be found among the tokens.
pub struct Parsed {
    pub file: syn::File,
    text: Text,
}

impl Parsed {
    pub fn index(&self, span: Span) -> usize {
        self.text.tokens(span.byte_range()).start
    }

    pub fn range(&self, node: &impl ToTokens) -> Range<usize> {
        let mut spans = node.to_token_stream().into_iter().map(|tree| tree.span().byte_range());
        let first = spans.next().unwrap_or_default();
        self.text.tokens(first.start..spans.last().map_or(first.end, |last| last.end))
    }

    /// The same as [`range`](Self::range), which prints its node. That would print nested code once
    /// for each module and impl around it.
    pub fn item_range(&self, item: &syn::Item) -> Range<usize> {
        let (attributes, header, braces) = match item {
            syn::Item::Mod(ItemMod {
                attrs,
                vis,
                unsafety,
                mod_token,
                content: Some((braces, _)),
                ..
            }) => (attrs, quote!(#vis #unsafety #mod_token), braces),
            syn::Item::Impl(ItemImpl {
                attrs,
                modifiers,
                unsafety,
                impl_token,
                brace_token,
                ..
            }) => {
                let defaultness = modifiers.defaultness;
                (attrs, quote!(#defaultness #unsafety #impl_token), brace_token)
            }
            _ => return self.range(item),
        };
        let outer = attributes.first().filter(|first| matches!(first.style, AttrStyle::Outer));
        self.range(&quote!(#outer #header)).start..self.braced(braces).end
    }

    /// A pair of braces, with what they hold.
    pub fn braced(&self, braces: &syn::token::Brace) -> Range<usize> {
        self.text.tokens(braces.span.join().byte_range())
    }
}

impl Code {
    /// Laid out as the sources were.
    pub fn formatted(&self) -> Text {
        let mut printed = Text::default();
        for (index, token) in self.iter().enumerate() {
            let before = index.checked_sub(1).map(|index| &self[index]);
            match (before, token.gap) {
                (None, _) => {}
                (Some(before), Gap::Line { indent, after_blank }) => {
                    let is_edge = before.kind == Kind::Open || token.kind == Kind::Close;
                    printed.text += if after_blank && !is_edge { "\n\n" } else { "\n" };
                    printed.text += &" ".repeat(indent);
                }
                (Some(before), gap) if gap == Gap::Space || needs_space(before, token) => {
                    printed.text.push(' ');
                }
                _ => {}
            }
            printed.starts.push(printed.text.len());
            printed.text += &token.text;
        }
        printed.text.push('\n');
        printed
    }

    /// With no character that changes nothing.
    pub fn minified(&self) -> Text {
        // `stringify!` shows the spaces in its argument, and any macro may hand its own on to it.
        let keeps_spaces = self.iter().any(|token| token.text == "stringify");
        let (mut printed, mut line_start, mut macro_end) = (Text::default(), 0, 0);
        for (index, token) in self.iter().enumerate() {
            let in_macro = index < macro_end;
            if !in_macro && token.text == "!" {
                macro_end = self.macro_end(index);
            }
            let is_exact = in_macro && keeps_spaces;
            if self.before(index) == ";" && !is_exact && printed.text.len() > line_start + LINE {
                printed.text.push('\n');
                line_start = printed.text.len();
            } else if index > 0 && needs_space(&self[index - 1], token)
                || is_exact && token.gap != Gap::None
            {
                printed.text.push(' ');
            }
            printed.starts.push(printed.text.len());
            let is_number = token.text.starts_with(|c: char| c.is_ascii_digit());
            if !in_macro && (self.is_idle_comma(index) || self.is_idle_semicolon(index)) {
                continue;
            } else if is_number && !is_exact {
                printed.text.extend(token.text.chars().filter(|&c| c != '_'));
            } else {
                printed.text += &token.text;
            }
        }
        printed.text.push('\n');
        printed
    }

    /// Whether this is a last comma, and not one that may make a tuple.
    fn is_idle_comma(&self, index: usize) -> bool {
        match (self.at(index), self.at(index + 1)) {
            (",", "}" | "]") => true,
            (",", ")") => {
                let open =
                    (1..index).rfind(|&open| self.at(open) == "(" && self.skip(open) == index + 2);
                open.is_some_and(|open| {
                    self.is_path_segment(open - 1)
                        || self.at(index + 2) == "-" && self.at(index + 3) == ">"
                })
            }
            _ => false,
        }
    }

    /// Whether this ends a block's last statement, and that jumps away anyway.
    fn is_idle_semicolon(&self, index: usize) -> bool {
        if !self.has_at(index, "; }") {
            return false;
        }
        let boundary = (0..index).rfind(|&at| matches!(self.at(at), ";" | "{" | "}"));
        boundary.is_some_and(|at| matches!(self.at(at + 1), "return" | "break" | "continue"))
    }

    /// The end of the macro call or definition to which the `!` at `bang` belongs, or else 0.
    fn macro_end(&self, bang: usize) -> usize {
        if self.before(bang) == "macro_rules" {
            return self.skip(bang + 2);
        }
        let arguments = bang.checked_sub(1).and_then(|name| self.macro_arguments(name));
        arguments.map_or(0, |arguments| arguments.end + 1)
    }

    pub fn parse(&self) -> Result<Parsed> {
        let text = self.formatted();
        match syn::parse_str(&text.text) {
            Ok(file) => Ok(Parsed { file, text }),
            Err(error) => {
                let index = text.tokens(error.span().byte_range()).start;
                Err(anyhow!("{}: {error}", self[index].place()))
            }
        }
    }
}

fn needs_space(before: &Token, after: &Token) -> bool {
    let is_wordy =
        |token: &Token| matches!(token.kind, Kind::Word | Kind::Lifetime | Kind::Literal);
    if is_wordy(before) {
        let continues_number = before.text.ends_with('.') && after.text == ".";
        return is_wordy(after) || after.text == "#" || continues_number;
    }
    let both_symbols = before.kind == Kind::Symbol && after.kind == Kind::Symbol;
    let pair = || format!("{}{}", &before.text[..1], &after.text[..1]);
    both_symbols && after.gap != Gap::None && GLUED.contains(&pair().as_str())
}

#[test]
fn an_item_has_the_same_range_whether_or_not_it_is_printed() {
    let text = "#![allow(unused)] mod plain {} #[a] #[b] pub(crate) mod marked { #![c] fn f() {} }
        pub mod inner { #![c] } mod elsewhere; impl<T> A<{ 1 }> where T: B { fn g() {} }
        #[d] unsafe impl Send for A {} default impl B for A { #![e] } struct Last;";
    let file = super::SourceFile { name: "items".into(), edition: 2024, is_lehr: false };
    let parsed = Code::lex(text, &file.into()).unwrap().parse().unwrap();
    assert_eq!(parsed.file.items.len(), 8);
    for item in &parsed.file.items {
        assert_eq!(parsed.item_range(item), parsed.range(item));
    }
}
