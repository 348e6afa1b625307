//! Tokens, and reading them from source text.

use anyhow::{Result, anyhow};
use proc_macro2::{Spacing, Span, TokenStream, TokenTree};
use std::ops::{Deref, DerefMut, Range};
use std::rc::Rc;
use std::sync::atomic::{AtomicUsize, Ordering};

static NEXT_ID: AtomicUsize = AtomicUsize::new(0);

#[derive(Debug)]
pub struct SourceFile {
    /// What errors call it.
    pub name: String,
    pub edition: u16,
    /// lehr's own code means the same in every edition, and says which parts are optional.
    pub is_lehr: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Word,
    Lifetime,
    Literal,
    /// One character, or `::`.
    Symbol,
    Open,
    Close,
}

/// The white space before a token.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Gap {
    None,
    Space,
    Line { indent: usize, after_blank: bool },
}

#[derive(Clone, Debug)]
pub struct Token {
    /// Stays the same through every rewrite.
    pub id: usize,
    pub kind: Kind,
    pub text: String,
    pub gap: Gap,
    pub file: Rc<SourceFile>,
    pub line: usize,
    /// Why no flat file may hold this token, with the file and line to blame.
    pub refusal: Option<Rc<str>>,
    /// A rewrite went wrong here, so whatever it might name stays, under that name.
    pub is_doubtful: bool,
}

impl Token {
    pub fn place(&self) -> String {
        format!("{}, line {}", self.file.name, self.line)
    }

    pub fn refuse(&mut self, cause: &str) {
        self.refusal = Some(format!("{}: {cause}", self.place()).into());
    }

    /// The word without the `r#` that it may be written with.
    pub fn name(&self) -> &str {
        self.text.strip_prefix("r#").unwrap_or(&self.text)
    }

    pub fn string_value(&self) -> Option<String> {
        syn::parse_str::<syn::LitStr>(&self.text).ok().map(|literal| literal.value())
    }

    /// The tokens of `snippet`, as if they stood where this one does.
    pub fn snippet(&self, snippet: &str) -> Code {
        let mut code = Code::lex(snippet, &self.file).expect("flatten writes valid tokens");
        code.iter_mut().for_each(|token| token.line = self.line);
        code
    }
}

/// The runs of letters, digits and underscores in `text`.
pub fn words_in(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|word| !word.is_empty())
}

#[derive(Clone, Debug, Default)]
pub struct Code(pub Vec<Token>);

impl Deref for Code {
    type Target = Vec<Token>;

    fn deref(&self) -> &Vec<Token> {
        &self.0
    }
}

impl DerefMut for Code {
    fn deref_mut(&mut self) -> &mut Vec<Token> {
        &mut self.0
    }
}

impl Code {
    /// The tokens of `text`, without its comments.
    pub fn lex(text: &str, file: &Rc<SourceFile>) -> Result<Self> {
        let text = text.trim_start_matches('\u{feff}').replace("\r\n", "\n");
        let stream: TokenStream = text.parse().map_err(|error: proc_macro2::LexError| {
            anyhow!("{}, line {}: {error}", file.name, error.span().start().line)
        })?;
        let mut lexer = Lexer { text: &text, file, code: Self::default(), end: 0 };
        lexer.add(stream);
        Ok(lexer.code)
    }

    /// The text of the token at `index`, or nothing beyond either end.
    pub fn at(&self, index: usize) -> &str {
        self.get(index).map_or("", |token| &token.text)
    }

    pub fn before(&self, index: usize) -> &str {
        self.at(index.wrapping_sub(1))
    }

    /// Whether the tokens from `index` on are those of `pattern`, which has spaces between them.
    pub fn has_at(&self, index: usize, pattern: &str) -> bool {
        pattern.split(' ').zip(index..).all(|(text, index)| self.at(index) == text)
    }

    /// The index after the token at `index`, or after the whole group that it opens.
    pub fn skip(&self, index: usize) -> usize {
        let mut depth = 0;
        for (end, token) in self.iter().enumerate().skip(index) {
            depth += i32::from(token.kind == Kind::Open) - i32::from(token.kind == Kind::Close);
            if depth <= 0 {
                return end + 1;
            }
        }
        self.len()
    }

    /// What stands in the group that `open` opens.
    pub fn inside(&self, open: usize) -> Range<usize> {
        open + 1..self.skip(open) - 1
    }

    /// The parts of `range` between its outermost commas.
    pub fn split_at_commas(&self, range: Range<usize>) -> Vec<Range<usize>> {
        let (mut parts, mut start, mut index) = (Vec::new(), range.start, range.start);
        while index < range.end {
            if self.at(index) == "," {
                parts.push(start..index);
                start = index + 1;
            }
            index = self.skip(index);
        }
        parts.extend((start < range.end).then_some(start..range.end));
        parts
    }

    /// What stands in the brackets of the attribute that starts at `index`, if one does.
    pub fn attribute(&self, index: usize) -> Option<Range<usize>> {
        let open = index + 1 + usize::from(self.at(index + 1) == "!");
        (self.at(index) == "#" && self.at(open) == "[").then(|| self.inside(open))
    }

    /// The insides of the attributes from `start` on. With none, it is empty.
    pub fn attributes_from(&self, start: usize) -> impl Iterator<Item = Range<usize>> {
        std::iter::successors(self.attribute(start), |last| self.attribute(last.end + 1))
    }

    /// The arguments of the macro whose name is at `index`, if that is a call.
    pub fn macro_arguments(&self, index: usize) -> Option<Range<usize>> {
        let opens = self.get(index + 2).is_some_and(|token| token.kind == Kind::Open);
        (opens && self.at(index + 1) == "!" && self[index].kind == Kind::Word)
            .then(|| self.inside(index + 2))
    }

    /// Where the path starts whose last segment is at `index`.
    pub fn path_start(&self, mut index: usize) -> usize {
        while self.before(index) == "::" {
            index -= 1;
            if index > 0 && self.is_path_segment(index - 1) {
                index -= 1;
            }
        }
        index
    }

    pub fn is_path_segment(&self, index: usize) -> bool {
        let token = &self[index];
        token.kind == Kind::Word
            && (matches!(token.name(), "crate" | "self" | "super" | "Self")
                || syn::parse_str::<syn::Ident>(&token.text).is_ok())
    }

    /// This code as the body of `header`, such as `mod name`, one level deeper.
    pub fn wrapped(mut self, header: &str, like: &Token, indent: usize) -> Self {
        let mut outer = like.snippet(&format!("{header} {{}}"));
        for token in self.iter_mut() {
            if let Gap::Line { indent: own, .. } = &mut token.gap {
                *own += indent + 4;
            }
        }
        if let Some(first) = self.first_mut() {
            first.gap = Gap::Line { indent: indent + 4, after_blank: false };
        }
        let close = outer.len() - 1;
        outer[close].gap = Gap::Line { indent, after_blank: false };
        outer[0].gap = Gap::Line { indent, after_blank: true };
        outer.splice(close..close, self.0);
        outer
    }
}

struct Lexer<'a> {
    text: &'a str,
    file: &'a Rc<SourceFile>,
    code: Code,
    /// Where the last token ended.
    end: usize,
}

impl Lexer<'_> {
    fn add(&mut self, stream: TokenStream) {
        // The first half of a lifetime or of `::`.
        let mut is_pending = false;
        for tree in stream {
            let range = tree.span().byte_range();
            let source = &self.text[range.clone()];
            if source.starts_with("//") || source.starts_with("/*") {
                continue;
            }
            let was_pending = std::mem::take(&mut is_pending);
            let last = self.code.last_mut().filter(|_| was_pending);
            if let Some(last) = last.filter(|last| last.kind == Kind::Lifetime || source == ":") {
                last.text += source;
                self.end = range.end;
                continue;
            }
            match tree {
                TokenTree::Group(group) => {
                    self.push(Kind::Open, group.span_open());
                    self.add(group.stream());
                    self.push(Kind::Close, group.span_close());
                }
                TokenTree::Punct(symbol) => {
                    let kind = if symbol.as_char() == '\'' { Kind::Lifetime } else { Kind::Symbol };
                    is_pending = symbol.spacing() == Spacing::Joint && matches!(source, "'" | ":");
                    self.push(kind, symbol.span());
                }
                TokenTree::Ident(word) => self.push(Kind::Word, word.span()),
                TokenTree::Literal(literal) => self.push(Kind::Literal, literal.span()),
            }
        }
    }

    fn push(&mut self, kind: Kind, span: Span) {
        let range = span.byte_range();
        let between = &self.text[self.end..range.start];
        let gap = match between.rsplit_once('\n') {
            Some(_) => {
                Gap::Line { indent: span.start().column, after_blank: between.contains("\n\n") }
            }
            None if between.is_empty() && !self.code.is_empty() => Gap::None,
            None => Gap::Space,
        };
        self.end = range.end;
        self.code.push(Token {
            id: NEXT_ID.fetch_add(1, Ordering::Relaxed),
            kind,
            text: self.text[range].to_owned(),
            gap,
            file: self.file.clone(),
            line: span.start().line,
            refusal: None,
            is_doubtful: false,
        });
    }
}
