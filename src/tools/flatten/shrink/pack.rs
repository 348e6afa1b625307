//! The last resort: the file as the body of a macro, whose arguments are its commonest words
//! and bracketed phrases.
//!
//! A word is replaced everywhere or nowhere, so a variable and its uses stay in one hygiene.

use super::short_names;
use crate::tools::flatten::analysis::{Analysis, Sort};
use crate::tools::flatten::code::{Code, Edits, Gap, Kind, words_in};
use anyhow::Result;
use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

/// What a word costs besides itself and its name as an argument: `$`, `:tt` and a space.
const ARGUMENT_BYTES: usize = 5;
/// The words that get a name of one letter. The others get two.
const ONE_LETTER_NAMES: usize = 52;

/// `None` if the code's own macros might notice.
pub fn packed(code: &Code) -> Result<Option<Code>> {
    let mut hints = Edits::default();
    // In one module, the compiler sees every function without being told. A panic's place is lost anyway.
    let is_hint = |at: usize| matches!(code.at(at + 2), "inline" | "cold" | "track_caller");
    (0..code.len())
        .filter(|&at| code.has_at(at, "# [") && is_hint(at) && code.at(at + 3) == "]")
        .for_each(|at| hints.remove(at..at + 4));
    // The macro's body is not minified any further, so that comes first.
    let analysis =
        Analysis::new(Code::lex(&hints.applied_to(code).minified().text, &code[0].file)?, None)?;
    let (code, outline) = (&analysis.code, &analysis.outline);
    let macros = outline.definitions.iter().filter(|definition| definition.sort == Sort::Macro);
    let names: Vec<&str> = macros.map(|definition| code.at(definition.token)).collect();
    let is_redefined = BTreeSet::from_iter(&names).len() < names.len();
    if is_redefined || code.iter().any(|token| token.text == "stringify") || code.has_at(0, "# !") {
        return Ok(None);
    }

    // A macro's body cannot hold the definition of another.
    let (mut outside, mut body) = (Code::default(), Code::default());
    for node in outline.nodes.iter().skip(1).filter(|node| node.parent == 0) {
        let tokens = &code[node.range.clone()];
        let defines_macro = tokens.iter().any(|token| token.text == "macro_rules");
        if defines_macro { &mut outside } else { &mut body }.extend_from_slice(tokens);
    }

    let body = with_impls_joined(&body);

    let (mut edits, mut parameters, mut arguments) =
        (Edits::default(), String::new(), String::new());
    for ((word, places), name) in dictionary(&body).into_iter().zip(short_names::any()) {
        places.iter().for_each(|&place| edits.replace(place..body.skip(place), format!("${name}")));
        parameters += &format!("${name}:tt");
        arguments += &format!("{word} ");
    }
    let mut wrapper = code[0]
        .snippet(&format!("macro_rules! all_ {{ ({parameters}) => {{}} }} all_!{{ {arguments} }}"));
    let open = wrapper.skip(4) + 2;
    wrapper.splice(open + 1..open + 1, edits.applied_to(&body).0);
    let mut outside = with_short_metavariables(&outside);
    outside.append(&mut wrapper);
    Ok(Some(outside))
}

/// Items, with all inherent `impl` blocks that have the same header made into one.
fn with_impls_joined(items: &Code) -> Code {
    let (mut edits, mut ends, mut index) = (Edits::default(), BTreeMap::new(), 0);
    while index < items.len() {
        let starts_impl = items.at(index) == "impl" && matches!(items.before(index), "}" | ";");
        let block =
            starts_impl.then(|| (index..items.len()).find(|&at| items.at(at) == "{")).flatten();
        if let Some(open) = block {
            let header = Vec::from_iter((index..open).map(|at| items.at(at)));
            let (is_inherent, inside) = (!header.contains(&"for"), items.inside(open));
            let end = *ends.entry(header).or_insert(inside.end);
            if is_inherent && end != inside.end {
                edits.splice(end..end, Code(items[inside.clone()].to_vec()));
                edits.remove(index..inside.end + 1);
            }
        }
        index = items.skip(block.unwrap_or(index));
    }
    edits.applied_to(items)
}

/// The words whose replacement saves most, each with its places.
fn dictionary(body: &Code) -> Vec<(String, Vec<usize>)> {
    let literals =
        body.iter().filter(|token| token.kind == Kind::Literal && token.text.contains('{'));
    let holes = literals
        .flat_map(|token| token.text.split('{').skip(1))
        .filter_map(|rest| rest.split('}').next());
    let captured: BTreeSet<&str> = holes.flat_map(words_in).collect();
    let mut places = BTreeMap::<String, Vec<usize>>::new();
    // A phrase with a variable in it would take that variable out of the body's hygiene.
    let is_phrase = |open: usize| {
        let is_free = |token: usize| {
            !body.is_path_segment(token) || body.at(token) == "self" && !captured.contains("self")
        };
        body.before(open) == "#"
            || body.inside(open).all(|token| is_wordless(body.at(token)))
            || body.inside(open).len() <= 3
                && body.inside(open).all(is_free)
                && body.inside(open).any(|token| body.at(token) == "self")
    };
    for (index, token) in body.iter().enumerate() {
        // `pair.0.$a` would read as a float. A field or a method has no hygiene to keep.
        let follows_number =
            body.before(index) == "." && index > 1 && body[index - 2].kind == Kind::Literal;
        let is_word = matches!(token.kind, Kind::Word | Kind::Lifetime)
            && !follows_number
            && !captured.contains(token.name());
        if is_word || token.kind == Kind::Open && is_phrase(index) {
            let text = Code(body[index..body.skip(index)].to_vec()).minified().text;
            places.entry(text.trim().to_owned()).or_default().push(index);
        }
    }
    let saving = |(text, places): &(String, Vec<usize>), name: usize| {
        if text == "self" {
            return usize::MAX;
        }
        // The words of a phrase may be replaced anyway.
        let length = if text.ends_with([')', ']']) && !is_wordless(text) {
            2 + text.len() * 2 / 5
        } else {
            text.len()
        };
        let spaces = places.iter().filter(|&&place| body[place].gap == Gap::Space).count();
        (places.len() * length + spaces)
            .saturating_sub((1 + name) * places.len() + text.len() + name + ARGUMENT_BYTES)
    };
    let mut words: Vec<_> = places.into_iter().filter(|word| saving(word, 1) > 0).collect();
    // The short names go to the words that would lose most by a longer one.
    words.sort_by_key(|word| (word.0 != "self", Reverse(saving(word, 1) - saving(word, 2))));
    let rarer = words.split_off(words.len().min(ONE_LETTER_NAMES));
    words.extend(rarer.into_iter().filter(|word| saving(word, 2) > 0));
    words
}

/// Whether it has only numbers and symbols, as `(0.5)` has.
fn is_wordless(text: &str) -> bool {
    !text.contains(|it: char| it.is_alphabetic() || "_\"'$".contains(it))
}

/// Definitions of macros, with short names for their metavariables.
fn with_short_metavariables(macros: &Code) -> Code {
    let (mut edits, mut names, mut unused) =
        (Edits::default(), BTreeMap::new(), short_names::any());
    for (index, token) in macros.iter().enumerate() {
        if token.kind == Kind::Word && macros.before(index) == "$" && token.text != "crate" {
            let name =
                names.entry(token.name()).or_insert_with(|| unused.next().unwrap_or_default());
            edits.replace(index..index + 1, name.clone());
        }
    }
    edits.applied_to(macros)
}
