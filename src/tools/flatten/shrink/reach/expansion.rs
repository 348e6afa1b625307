//! What a macro call among items may define, as far as its tokens tell.

use crate::tools::flatten::analysis::{Analysis, Sort};
use crate::tools::flatten::code::Kind;
use std::collections::BTreeSet;
use std::ops::Range;

pub const DEFINING_WORDS: [&str; 10] =
    ["fn", "struct", "enum", "union", "const", "static", "type", "trait", "mod", "use"];

pub struct Expansion {
    /// The tokens that may become the names of items.
    pub names: Vec<usize>,
    /// The header of each impl, up to its `where`.
    pub headers: Vec<Range<usize>>,
}

impl Expansion {
    /// Reads the call at `node`, and every macro that it may lead to.
    pub fn of(analysis: &Analysis, node: usize) -> Self {
        let (outline, code) = (&analysis.outline, &analysis.code);
        let call = outline.nodes[node].range.clone();
        let (mut texts, mut seen) = (vec![call.clone()], BTreeSet::new());
        let (mut names, mut headers, mut defines_arguments) = (Vec::new(), Vec::new(), false);
        while let Some(text) = texts.pop() {
            let mut impl_end = 0;
            for token in text.clone().filter(|&token| code[token].kind == Kind::Word) {
                let name = code[token].name();
                let is_macro = |&&found: &&usize| outline.definitions[found].sort == Sort::Macro;
                let macros: Vec<usize> =
                    analysis.named(name).iter().filter(is_macro).copied().collect();
                let unread = macros.iter().filter(|&&found| seen.insert(found));
                texts.extend(unread.map(|&found| outline.definitions[found].range.clone()));
                if token < impl_end {
                    continue;
                }
                if name == "impl"
                    && matches!(code.before(token), "{" | "}" | ";" | "(" | "]" | "*" | "unsafe")
                {
                    let body =
                        (token..text.end).find(|&open| code.at(open) == "{").unwrap_or(token);
                    headers.push(
                        token..(token..body).find(|&at| code.at(at) == "where").unwrap_or(body),
                    );
                    impl_end = code.skip(body);
                }
                let is_foreign_call = code.macro_arguments(token).is_some() && macros.is_empty();
                let takes_items = matches!(name, "item" | "tt") && code.before(token) == ":";
                defines_arguments |= is_foreign_call || takes_items;
                if DEFINING_WORDS.contains(&name) || name == "macro_rules" && token != text.start {
                    let next = token + 1 + usize::from(matches!(code.at(token + 1), "mut" | "!"));
                    defines_arguments |= code.at(next) == "$" || name == "use";
                    names.push(next);
                }
            }
        }
        // An impl for a type that the macro itself defines matters only if that type is named.
        let is_type = |name: usize| matches!(code.before(name), "struct" | "enum" | "union");
        let defined: Vec<&str> = names
            .iter()
            .filter(|&&name| is_type(name) && code.at(name) == "$")
            .map(|&name| code.at(name + 1))
            .collect();
        headers.retain(|header: &Range<usize>| {
            let last = header.end.saturating_sub(1);
            let is_bare =
                code.before(last) == "$" && matches!(code.before(last - 1), "impl" | "for");
            !(is_bare && defined.contains(&code.at(last)))
        });
        names.extend(call.filter(|&token| defines_arguments && code.is_path_segment(token)));
        Self { names, headers }
    }
}
