//! Dropping what `main` cannot reach.

use super::reach::reach;
use super::repair::Repairs;
use crate::tools::flatten::analysis::{Analysis, References};
use crate::tools::flatten::code::{Code, Edits};
use crate::tools::flatten::compiler::{Compiler, Finding};
use anyhow::Result;

/// How often a rewrite that went wrong is tried again with more caution.
pub const RETRIES: usize = 4;

/// A first cut that needs no compiler, and keeps whatever is in doubt.
pub fn pruned_by_name(code: Code) -> Result<Code> {
    let analysis = Analysis::new(code, None)?;
    Ok(swept(&analysis, None, false).unwrap_or(analysis.code))
}

/// Code that compiles, and holds only what the compiler finds in use.
pub fn pruned_by_compiler(code: Code, compiler: &Compiler) -> Result<Analysis> {
    let mut analysis = Analysis::new(code, Some(compiler))?;
    let (mut references, mut repairs) = (analysis.references(compiler)?, Repairs::default());
    while !references.errors.is_empty() {
        analysis = Analysis::new(repairs.without(&references.errors, &analysis)?, Some(compiler))?;
        references = analysis.references(compiler)?;
    }
    // A dropped import can leave a module unused, so this goes on until nothing changes.
    let mut failures = 0;
    while let Some(smaller) =
        swept(&analysis, Some(&references), failures > 0).filter(|_| failures < RETRIES)
    {
        let smaller = Analysis::new(smaller, Some(compiler))?;
        let found = smaller.references(compiler)?;
        if found.errors.is_empty() {
            (analysis, references) = (smaller, found);
        } else {
            doubt(&mut analysis.code, &found.errors, &smaller.code);
            failures += 1;
        }
    }
    Ok(analysis)
}

/// The code without `debug_assert!` and what only that uses, if it compiles so. An optimised build
/// would not run them.
pub fn without_debug_assertions(code: Code, compiler: Option<&Compiler>) -> Result<Code> {
    let mut edits = Edits::default();
    let is_redefined = code
        .iter()
        .zip(0..)
        .any(|(token, at)| token.text.starts_with("debug_assert") && code.at(at + 1) != "!");
    for index in (0..code.len()).filter(|_| !is_redefined) {
        let is_assertion =
            matches!(code.at(index), "debug_assert" | "debug_assert_eq" | "debug_assert_ne");
        if let Some(arguments) = code.macro_arguments(index).filter(|_| is_assertion)
            && matches!(code.before(index), "{" | "}" | ";")
            && code.at(arguments.end + 1) == ";"
        {
            edits.remove(index..arguments.end + 2);
        }
    }
    let Some(compiler) = compiler.filter(|_| !edits.is_empty()) else { return Ok(code) };
    let unchecked = edits.applied_to(&code);
    if compiler.check(&unchecked, &[])?.iter().any(|finding| finding.is_error) {
        return Ok(code);
    }
    Ok(pruned_by_compiler(unchecked, compiler)?.code)
}

/// `None` if everything is in use.
fn swept(analysis: &Analysis, references: Option<&References>, is_careful: bool) -> Option<Code> {
    let mut edits = Edits::default();
    for (node, is_live) in
        analysis.outline.nodes.iter().zip(reach(analysis, references, is_careful))
    {
        if !is_live {
            edits.remove(node.range.clone());
        }
    }
    (!edits.is_empty()).then(|| edits.applied_to(&analysis.code))
}

/// Marks the lines of `code` on which its rewritten form has errors.
pub fn doubt(code: &mut Code, errors: &[Finding], rewritten: &Code) {
    let places = errors.iter().flat_map(|error| [&error.tokens, &error.call_site]).flatten();
    for wrong in places.map(|place| &rewritten[place.start]) {
        for token in code.iter_mut() {
            token.is_doubtful |= token.line == wrong.line && token.file.name == wrong.file.name;
        }
    }
}
