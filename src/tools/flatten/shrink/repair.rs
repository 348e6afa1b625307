//! Cutting out what does not compile in a flat file, such as a checker that uses other crates.
//!
//! Each cut leaves a refusal behind, which becomes an error only if `main` can reach it.

use crate::tools::flatten::analysis::{Analysis, Role};
use crate::tools::flatten::code::{Code, Edits};
use crate::tools::flatten::compiler::Finding;
use anyhow::{Result, bail};
use std::collections::BTreeMap;
use std::ops::Range;
use std::rc::Rc;

/// Remembers why things were cut, since that explains the errors which follow from it.
#[derive(Default)]
pub struct Repairs {
    by_name: BTreeMap<String, Rc<str>>,
    /// An import that was cut from each file, which may have been a trait.
    by_file: BTreeMap<String, Rc<str>>,
}

impl Repairs {
    pub fn without(&mut self, errors: &[Finding], analysis: &Analysis) -> Result<Code> {
        let (outline, mut code, mut edits) =
            (&analysis.outline, analysis.code.clone(), Edits::default());
        let by_file = self.by_file.clone();
        for error in errors {
            let Some(place) = error.call_site.clone() else { continue };
            let index = outline.node_at[place.start];
            let (node, cause) =
                (&outline.nodes[index], self.cause(error, &place, &analysis.code, &by_file));
            if let Some(body) = node.body.clone().filter(|body| body.contains(&place.start)) {
                let mut stub = code[body.start].snippet("{ unimplemented!() }");
                stub[1].refusal = Some(cause);
                edits.splice(body, stub);
            } else if index == 0
                || outline
                    .defined_by(index)
                    .is_some_and(|it| node.parent == 0 && code.at(it.token) == "main")
            {
                bail!("{cause}");
            } else if let Some(derived) =
                derived_at(&code, place.start, node.range.start).filter(|_| node.body.is_none())
            {
                edits.remove_listed(derived, &code);
            } else {
                edits.remove(node.range.clone());
                if let Role::Import(import) = &node.role {
                    // Without the import, its name might silently mean something else.
                    for token in outline.nodes[node.parent].range.clone() {
                        let is_use = analysis.words.is_reference[token]
                            && !matches!(code.before(token), "." | "::");
                        let is_beside = outline.nodes[outline.node_at[token]].module == node.module;
                        if is_use && is_beside && code.at(token) == code.at(import.binding) {
                            code[token].refusal.get_or_insert(cause.clone());
                        }
                    }
                    self.by_name.insert(code.at(import.binding).to_owned(), cause.clone());
                    self.by_file.insert(code[place.start].file.name.clone(), cause);
                } else if let Some(definition) = outline.defined_by(index) {
                    self.by_name.insert(code.at(definition.token).to_owned(), cause);
                }
            }
        }
        if edits.is_empty() {
            bail!("the flat file does not compile: {}", errors[0].describe(&code));
        }
        Ok(edits.applied_to(&code))
    }

    fn cause(
        &self,
        error: &Finding,
        place: &Range<usize>,
        code: &Code,
        by_file: &BTreeMap<String, Rc<str>>,
    ) -> Rc<str> {
        let tokens = &code[code.path_start(place.start)..place.end];
        let refusal = tokens.iter().find_map(|token| token.refusal.as_ref());
        if let Some(cause) =
            refusal.or_else(|| tokens.iter().find_map(|token| self.by_name.get(&token.text)))
        {
            return cause.clone();
        }
        let (file, mut cause) = (&tokens[0].file.name, error.describe(code));
        cause += match tokens.iter().any(|token| token.text == "stand_ins")
            || error.explanation.contains("stand_ins")
        {
            true => {
                " (a flat file carries only parts of rand, rand_xoshiro, rustc-hash and ordered-float)"
            }
            false => " (in the flat file)",
        };
        match by_file.get(file) {
            Some(import) => format!("{cause}, perhaps because of {import}").into(),
            None => cause.into(),
        }
    }
}

/// The derived trait at `token`, or else the attribute there, within the item that starts at `start`.
fn derived_at(code: &Code, token: usize, start: usize) -> Option<Range<usize>> {
    let (hash, inside) = (start..token)
        .find_map(|at| Some((at, code.attribute(at).filter(|inside| inside.contains(&token))?)))?;
    if code.has_at(inside.start, "derive (") {
        return code
            .split_at_commas(code.inside(inside.start + 1))
            .into_iter()
            .find(|part| part.contains(&token));
    }
    Some(hash..inside.end + 1)
}
