//! The smallest form. A step counts only if the code still compiles and every word still refers
//! to what it did.

use super::aliases::with_aliases;
use super::constants::with_numbers_in_place;
use super::merge::merged;
use super::prune::{RETRIES, doubt};
use super::rename::{dereferenced_types, renamed};
use crate::tools::flatten::analysis::{Analysis, References, Role, Sort};
use crate::tools::flatten::code::{Code, Edits, words_in};
use crate::tools::flatten::compiler::Compiler;
use anyhow::Result;
use std::collections::{BTreeMap, BTreeSet};

/// The code with short names, and with the modules dissolved where they can be.
pub fn shortened(code: &Code, compiler: Option<&Compiler>) -> Result<Code> {
    let analysis = Analysis::new(without_lint_levels(code, compiler.is_some()), compiler)?;
    let Some(compiler) = compiler else { return Ok(renamed(&analysis, None)) };
    let references = analysis.references(compiler)?;
    let (mut analysis, mut references) = without_idle_debug(analysis, references, compiler)?;
    for _ in 0..RETRIES {
        let short = Analysis::new(renamed(&analysis, Some(&references)), Some(compiler))?;
        let found = short.references(compiler)?;
        let changed = changed_meanings((&analysis, &references), (&short, &found));
        if found.errors.is_empty() && changed.is_empty() {
            (analysis, references) = (short, found);
            break;
        }
        doubt(&mut analysis.code, &found.errors, &short.code);
        if found.errors.is_empty() {
            analysis
                .code
                .iter_mut()
                .for_each(|token| token.is_doubtful |= changed.contains(&token.id));
        }
    }
    let Some(flat) = merged(&analysis, &references) else { return Ok(analysis.code) };
    let mut flat = Analysis::new(flat, Some(compiler))?;
    let mut found = flat.references(compiler)?;
    if !found.errors.is_empty()
        || !changed_meanings((&analysis, &references), (&flat, &found)).is_empty()
    {
        return Ok(analysis.code);
    }
    for infers_floats in [true, false] {
        let numbered = with_numbers_in_place(&flat, &found, infers_floats);
        let numbered = Analysis::new(numbered, Some(compiler))?;
        let still_found = numbered.references(compiler)?;
        if still_found.errors.is_empty() {
            (flat, found) = (numbered, still_found);
            break;
        }
    }
    let aliased = with_aliases(&flat, &found);
    let compiles = !compiler.check(&aliased, &[])?.iter().any(|finding| finding.is_error);
    Ok(if compiles { aliased } else { flat.code })
}

/// The ids of the tokens that refer to something else after a rewrite.
fn changed_meanings(
    before: (&Analysis, &References),
    after: (&Analysis, &References),
) -> BTreeSet<usize> {
    let meanings = |(analysis, references): (&Analysis, &References)| {
        let id = |token: usize| analysis.code[token].id;
        let is_import = |token: usize| {
            matches!(analysis.outline.nodes[analysis.outline.node_at[token]].role, Role::Import(_))
        };
        let is_shorthand =
            |token: usize| analysis.words.shorthands.iter().any(|shorthand| shorthand.0 == token);
        let meaning = |token: usize| {
            let targets = references.targets[token]
                .iter()
                .map(|&target| &analysis.outline.definitions[target]);
            // A shorthand's field moves to a new token if it is written out.
            let targets =
                targets.filter(|target| target.sort != Sort::Field || !is_shorthand(token));
            (id(token), targets.map(|target| id(target.token)).collect::<BTreeSet<_>>())
        };
        (0..analysis.code.len())
            .filter(|&token| !is_import(token))
            .map(meaning)
            .collect::<BTreeMap<_, _>>()
    };
    let (before, after) = (meanings(before), meanings(after));
    let has_changed = |(id, meaning): &(&usize, &BTreeSet<usize>)| {
        before.get(id).is_some_and(|old| old != *meaning)
    };
    after.iter().filter(has_changed).map(|(&id, _)| id).collect()
}

/// With a compiler, the lints that matter are found when the file is built.
fn without_lint_levels(code: &Code, has_compiler: bool) -> Code {
    let mut edits = Edits::default();
    for index in (0..code.len()).filter(|_| has_compiler) {
        if let Some(inside) = code
            .attribute(index)
            .filter(|inside| matches!(code.at(inside.start), "allow" | "expect"))
            && code[inside.clone()].iter().all(|token| token.text != "$")
        {
            edits.remove(index..inside.end + 1);
        }
    }
    edits.applied_to(code)
}

/// A derived `Debug` shows a type's names. Those that the code compiles without are dropped.
fn without_idle_debug(
    analysis: Analysis,
    references: References,
    compiler: &Compiler,
) -> Result<(Analysis, References)> {
    let (code, dereferenced) = (&analysis.code, dereferenced_types(&analysis, &references));
    let mut idle = analysis.outline.derived_debug.clone();
    // Code that is off on this machine may need any of them.
    idle.retain(|&(token, of)| {
        !analysis.is_opaque(token)
            && !dereferenced.contains(&of)
            && !analysis.is_inactive.contains(&true)
    });
    while !idle.is_empty() {
        let mut edits = Edits::default();
        for &(token, _) in &idle {
            let start = code.path_start(token);
            if code.has_at(start.saturating_sub(4), "# [ derive (") && code.at(token + 1) == ")" {
                edits.remove(start - 4..token + 3);
            } else if code.at(token + 1) == ")" {
                edits.remove(start - 1..token + 1);
            } else {
                edits.remove_listed(start..token + 1, code);
            }
        }
        let trimmed = Analysis::new(edits.applied_to(code), Some(compiler))?;
        let found = trimmed.references(compiler)?;
        if found.errors.is_empty() {
            return Ok((trimmed, found));
        }
        let blamed: BTreeSet<&str> =
            found.errors.iter().flat_map(|error| words_in(&error.message)).collect();
        let count = idle.len();
        idle.retain(|&(_, of)| !blamed.contains(analysis.name_of(of)));
        if idle.len() == count {
            break;
        }
    }
    Ok((analysis, references))
}
