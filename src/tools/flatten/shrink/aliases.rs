//! Short aliases for the names from std that merged code uses most.

use super::short_names;
use crate::tools::flatten::analysis::{Analysis, References, Sort};
use crate::tools::flatten::code::{Code, Edits};
use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

/// What an import of a name costs besides the name and its alias: ` as ` and a comma.
const IMPORT_BYTES: usize = 5;

/// Also gathers the root's imports from std in one `use`.
pub fn with_aliases(analysis: &Analysis, references: &References) -> Code {
    let (code, outline) = (&analysis.code, &analysis.outline);
    let is_in_root = |token: usize| outline.nodes[outline.node_at[token]].module == 0;
    // A name is safe if it can mean only one thing wherever the root's code has it.
    let mut unsafe_names: BTreeSet<&str> =
        analysis.words.generic_names.iter().map(String::as_str).collect();
    unsafe_names.extend(["Self", "self", "crate", "super"]);
    let mut from_std = Vec::new();
    for (node, import) in outline.imports().filter(|&(node, _)| outline.nodes[node].module == 0) {
        let (whole, name) = (&outline.nodes[node].range, code[import.binding].name());
        if name == "*" && !outline.is_module(outline.nodes[node].parent) {
            return code.clone();
        }
        let is_plain = outline.nodes[node].parent == 0 && code.has_at(whole.start, "use std ::");
        from_std.extend(is_plain.then_some(whole.clone()));
        unsafe_names.extend(
            (outline.nodes[node].parent != 0 || code.at(whole.start) == "#").then_some(name),
        );
    }
    let mut uses = BTreeMap::<&str, Vec<usize>>::new();
    for path in analysis.words.paths.iter().filter(|path| !path.is_absolute) {
        let (token, name) = (path.segments[0], code.at(path.segments[0]));
        let is_number = name
            .strip_prefix(['i', 'u', 'f'])
            .is_some_and(|bits| bits == "size" || bits.parse::<u8>().is_ok());
        let is_type_or_variant =
            is_number || name == "bool" || name.len() > 2 && name.starts_with(char::is_uppercase);
        let is_foreign = references.targets[token].is_empty() && analysis.named(name).is_empty();
        if is_type_or_variant && is_foreign && is_in_root(token) && !analysis.words.in_macro[token]
        {
            uses.entry(name).or_default().push(token);
        }
    }
    // A variable with a capital looks like a variant, but is bound right after `let` or `mut`.
    let is_bound = |&token: &usize| {
        matches!(code.before(token), "let" | "mut" | "for")
            && matches!(code.at(token + 1), "=" | ":" | "in")
    };
    uses.retain(|name, tokens| !unsafe_names.contains(name) && !tokens.iter().any(is_bound));
    let mut uses: Vec<_> = uses.into_iter().collect();
    uses.sort_by_key(|(_, tokens)| Reverse(tokens.len()));

    let types_and_items = outline
        .definitions
        .iter()
        .filter(|it| it.owner.is_none() && !matches!(it.sort, Sort::Member));
    let mut taken: BTreeSet<String> =
        types_and_items.map(|it| code.at(it.token).to_owned()).collect();
    taken.extend(analysis.words.paths.iter().map(|path| code.at(path.segments[0]).to_owned()));
    taken.extend(outline.imports().map(|(_, import)| code.at(import.binding).to_owned()));
    taken.extend(
        (0..code.len())
            .filter(|&token| analysis.words.in_macro[token])
            .map(|token| code.at(token).to_owned()),
    );
    taken.extend(analysis.words.generic_names.iter().cloned());
    let (mut code, mut imports) = (code.clone(), Vec::new());
    for (name, tokens) in uses {
        let is_value =
            |&token: &usize| matches!(code.at(token + 1), "(" | "=" | "," | ")" | ";" | "}" | "|");
        let is_primitive = name.starts_with(char::is_lowercase);
        let is_type = is_primitive || name != "None" && tokens.iter().all(|token| !is_value(token));
        let letters = short_names::ALIAS_LETTERS.chars().filter(|_| is_type).map(String::from);
        let alias = letters
            .chain(short_names::capital())
            .find(|alias| !taken.contains(alias))
            .unwrap_or_default();
        if tokens.len() * name.len().saturating_sub(alias.len())
            > name.len() + alias.len() + IMPORT_BYTES
        {
            tokens.iter().for_each(|&token| code[token].text.clone_from(&alias));
            imports.push(format!("{name} as {alias}"));
            taken.insert(alias);
        }
    }

    let mut edits = Edits::default();
    let tail = |whole: &std::ops::Range<usize>| {
        Code(code[whole.start + 3..whole.end - 1].to_vec()).formatted().text
    };
    imports.push(format!("std::{{{}}}", from_std.iter().map(tail).collect::<Vec<_>>().join(",")));
    from_std.into_iter().for_each(|whole| edits.remove(whole));
    edits.insert(code.len(), format!("use {{{}}};", imports.join(",")));
    edits.applied_to(&code)
}
