//! Dropping what `main` cannot reach.

use super::reach::reach;
use super::repair::Repairs;
use crate::tools::flatten::code::{Code, Edits};
use crate::tools::flatten::compiler::{Compiler, Finding};
use crate::tools::flatten::study::{References, Study};
use anyhow::Result;

/// How often a rewrite that went wrong is tried again with more caution.
pub const RETRIES: usize = 4;

/// A first cut that needs no compiler, and keeps whatever is in doubt.
pub fn pruned_by_name(code: Code) -> Result<Code> {
    let study = Study::new(code, None)?;
    Ok(swept(&study, None, false).unwrap_or(study.code))
}

/// Code that compiles, and holds only what the compiler finds in use.
pub fn pruned_by_compiler(code: Code, compiler: &Compiler) -> Result<Study> {
    let mut study = Study::new(code, Some(compiler))?;
    let (mut references, mut repairs) = (study.references(compiler)?, Repairs::default());
    while !references.errors.is_empty() {
        study = Study::new(repairs.without(&references.errors, &study)?, Some(compiler))?;
        references = study.references(compiler)?;
    }
    // A dropped import can leave a module unused, so this goes on until nothing changes.
    let mut failures = 0;
    while let Some(smaller) =
        swept(&study, Some(&references), failures > 0).filter(|_| failures < RETRIES)
    {
        let smaller = Study::new(smaller, Some(compiler))?;
        let found = smaller.references(compiler)?;
        if found.errors.is_empty() {
            (study, references) = (smaller, found);
        } else {
            doubt(&mut study.code, &found.errors, &smaller.code);
            failures += 1;
        }
    }
    Ok(study)
}

/// `None` if everything is in use.
fn swept(study: &Study, references: Option<&References>, is_careful: bool) -> Option<Code> {
    let mut edits = Edits::default();
    for (node, is_live) in study.outline.nodes.iter().zip(reach(study, references, is_careful)) {
        if !is_live {
            edits.remove(node.range.clone());
        }
    }
    (!edits.is_empty()).then(|| edits.applied_to(&study.code))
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
