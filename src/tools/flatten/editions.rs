//! Finding code that would behave differently in the flat file's edition than in its own.

use super::analysis::Analysis;
use super::code::{Code, Token};
use super::compiler::Compiler;
use crate::tools::shared::files;
use anyhow::{Result, bail};
use std::collections::BTreeSet;

/// Each edition, with the lints that find code whose behaviour it changes.
const CHANGES: [(u16, &[&str]); 2] = [
    (2021, &["rust_2021_incompatible_closure_captures", "array_into_iter", "non_fmt_panics"]),
    (2024, &["if_let_rescope", "tail_expr_drop_order", "boxed_slice_into_iter"]),
];

/// Fails at the first such code.
pub fn reject_changed_behaviour(analysis: &Analysis, compiler: &Compiler) -> Result<()> {
    for (edition, lints) in CHANGES {
        let crosses = |own: u16| (own < edition) != (compiler.edition < edition);
        let is_affected = |token: &Token| !token.file.is_lehr && crosses(token.file.edition);
        if !analysis.code.iter().any(is_affected) {
            continue;
        }
        // The lints run in the older edition, where newer code may not compile.
        let mut findings = compiler.check_in(edition - 3, &analysis.code, lints)?;
        let mut code = analysis.code.clone();
        if findings.iter().any(|finding| finding.is_error) {
            code = only_crates_with(analysis, is_affected);
            findings = compiler.check_in(edition - 3, &code, lints)?;
        }
        if findings.iter().any(|finding| finding.is_error) {
            let files: BTreeSet<&str> = code
                .iter()
                .filter(|token| is_affected(token))
                .map(|token| token.file.name.as_str())
                .collect();
            files::tell(format!(
                "warning: cannot check that edition {edition} leaves the behaviour of {} as it is; use --verify",
                Vec::from_iter(files).join(", ")
            ));
        }
        for finding in findings.iter().filter(|finding| lints.contains(&finding.code.as_str())) {
            if let Some(token) = finding
                .call_site
                .as_ref()
                .map(|place| &code[place.start])
                .filter(|token| is_affected(token))
            {
                let (own, new) = (token.file.edition, compiler.edition);
                bail!(
                    "{} (the code is in edition {own}, and the flat file in {new})",
                    finding.describe(&code)
                );
            }
        }
    }
    Ok(())
}

/// The bundled crates that have such tokens, under an empty `main`.
fn only_crates_with(analysis: &Analysis, is_affected: impl Fn(&Token) -> bool) -> Code {
    let (outline, mut code) = (&analysis.outline, analysis.code[0].snippet("fn main() {}"));
    for module in (1..outline.nodes.len())
        .filter(|&node| outline.nodes[node].parent == 0 && outline.is_module(node))
    {
        let tokens = &analysis.code[outline.nodes[module].range.clone()];
        if tokens.iter().rev().nth(1).is_some_and(&is_affected) {
            code.extend_from_slice(tokens);
        }
    }
    code
}
