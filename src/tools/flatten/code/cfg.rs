//! Conditional compilation: settling what is known, and finding what depends on the machine.

use super::edits::Edits;
use super::print::Parsed;
use super::token::Code;
use anyhow::Result;
use quote::ToTokens;
use std::ops::Range;
use syn::visit::{self, Visit};

/// Whether an option, such as `test` or `feature = "x"`, is set. `None` leaves it open.
pub type Options<'a> = &'a dyn Fn(&str, Option<&str>) -> Option<bool>;

/// Removes the code that is surely off, and the conditions that surely hold.
pub fn settled(code: &Code, options: Options) -> Result<Code> {
    let code = with_conditional_attributes(code, options);
    let mut edits = Edits::default();
    for (region, _) in conditional_regions(&code, options)?.iter().filter(|part| part.1) {
        edits.remove_listed(region.clone(), &code);
    }
    for index in 0..code.len() {
        if let Some(arguments) = code.macro_arguments(index).filter(|_| code.at(index) == "cfg") {
            match holds(&code, arguments.clone(), options) {
                Some(value) => {
                    edits.replace(code.path_start(index)..arguments.end + 1, value.to_string())
                }
                None => settle_parts(&code, arguments, options, &mut edits),
            }
        } else if let Some(inside) = code.attribute(index) {
            let Some(condition) = condition_of(&code, &inside) else { continue };
            match holds(&code, condition.clone(), options) {
                Some(true) if code.at(inside.start) == "cfg" => edits.remove(index..inside.end + 1),
                Some(false)
                    if code.at(inside.start) == "cfg" && code.at(inside.end + 1) == "fn" =>
                {
                    let mut after = std::iter::successors(Some(inside.end + 1), |&at| {
                        (at < code.len()).then(|| code.skip(at))
                    });
                    match after.find(|&at| matches!(code.at(at), "{" | ";" | "$" | "}")) {
                        Some(body) if code.at(body) == "{" => edits.remove(index..code.skip(body)),
                        _ => settle_parts(&code, condition, options, &mut edits),
                    }
                }
                // Where the extent of other code in a macro is not known, the compiler removes it.
                _ => settle_parts(&code, condition, options, &mut edits),
            }
        }
    }
    Ok(edits.applied_to(&code))
}

/// The code that is compiled only on some machines, each part with whether it is off here.
pub fn conditional_regions(code: &Code, options: Options) -> Result<Vec<(Range<usize>, bool)>> {
    if !code.iter().any(|token| matches!(token.name(), "cfg" | "test")) {
        return Ok(Vec::new());
    }
    let parsed = code.parse()?;
    let mut finder = Finder { code, parsed: &parsed, options, regions: Vec::new() };
    finder.note_attributes(0..code.len(), code.at(1) == "!", 0);
    finder.visit_file(&parsed.file);
    Ok(finder.regions)
}

/// Turns each `cfg_attr` whose condition is known into its attributes, or into nothing.
fn with_conditional_attributes(code: &Code, options: Options) -> Code {
    let mut edits = Edits::default();
    for index in 0..code.len() {
        let Some(inside) =
            code.attribute(index).filter(|inside| code.has_at(inside.start, "cfg_attr ("))
        else {
            continue;
        };
        let parts = code.split_at_commas(code.inside(inside.start + 1));
        let Some(value) = parts.first().and_then(|first| holds(code, first.clone(), options))
        else {
            continue;
        };
        let mut attributes = Code::default();
        for part in parts.into_iter().skip(1).filter(|_| value) {
            let mut brackets =
                code[index].snippet(if code.at(index + 1) == "!" { "#![]" } else { "#[]" });
            let close = brackets.len() - 1;
            brackets.splice(close..close, code[part].iter().cloned());
            attributes.append(&mut brackets);
        }
        edits.splice(index..inside.end + 1, attributes);
    }
    if edits.is_empty() {
        return code.clone();
    }
    with_conditional_attributes(&edits.applied_to(code), options)
}

fn condition_of(code: &Code, attribute: &Range<usize>) -> Option<Range<usize>> {
    if !code.has_at(attribute.start, "cfg (") && !code.has_at(attribute.start, "cfg_attr (") {
        return None;
    }
    code.split_at_commas(code.inside(attribute.start + 1)).into_iter().next()
}

fn holds(code: &Code, condition: Range<usize>, options: Options) -> Option<bool> {
    let name = code.at(condition.start);
    match code.at(condition.start + 1) {
        _ if name == "$" => None,
        _ if condition.len() == 1 => name.parse().ok().or_else(|| options(name, None)),
        "=" => options(name, Some(&code.get(condition.start + 2)?.string_value()?)),
        "(" => {
            let parts = code.split_at_commas(code.inside(condition.start + 1));
            let values: Vec<_> = parts.into_iter().map(|part| holds(code, part, options)).collect();
            let decisive = name == "any";
            if values.contains(&Some(decisive)) {
                Some(decisive != (name == "not"))
            } else if values.contains(&None) {
                None
            } else {
                Some(decisive == (name == "not"))
            }
        }
        _ => None,
    }
}

/// Writes `all()` for each part that is known to hold, and `any()` for each that is known not to.
fn settle_parts(code: &Code, condition: Range<usize>, options: Options, edits: &mut Edits) {
    match holds(code, condition.clone(), options) {
        Some(value) => edits.replace(condition, if value { "all()" } else { "any()" }),
        None if code.at(condition.start + 1) == "(" && code.at(condition.start) != "$" => {
            for part in code.split_at_commas(code.inside(condition.start + 1)) {
                settle_parts(code, part, options, edits);
            }
        }
        None => {}
    }
}

struct Finder<'a> {
    code: &'a Code,
    parsed: &'a Parsed,
    options: Options<'a>,
    regions: Vec<(Range<usize>, bool)>,
}

impl Finder<'_> {
    fn note(&mut self, node: &impl ToTokens) {
        let range = self.parsed.range(node);
        self.note_attributes(range.clone(), true, range.start);
    }

    fn note_attributes(&mut self, region: Range<usize>, applies: bool, start: usize) {
        let is_inner = self.code.at(start + 1) == "!";
        for attribute in self.code.attributes_from(start).filter(|_| applies) {
            if is_inner != (self.code.at(attribute.start - 2) == "!") {
                break;
            }
            if self.code.has_at(attribute.start, "test ]") {
                self.regions.push((region.clone(), true));
            } else if self.code.has_at(attribute.start, "cfg (") {
                let condition = condition_of(self.code, &attribute);
                let value =
                    condition.and_then(|condition| holds(self.code, condition, self.options));
                self.regions.push((region.clone(), value == Some(false)));
            }
        }
    }
}

macro_rules! note_each {
    ($($method:ident $node:ident),*) => {$(
        fn $method(&mut self, node: &syn::$node) {
            self.note(node);
            visit::$method(self, node);
        }
    )*};
}

impl Visit<'_> for Finder<'_> {
    note_each!(
        visit_impl_item ImplItem, visit_trait_item TraitItem,
        visit_foreign_item ForeignItem, visit_stmt Stmt, visit_field Field, visit_variant Variant,
        visit_arm Arm, visit_field_value FieldValue, visit_field_pat FieldPat, visit_fn_arg FnArg
    );

    fn visit_item(&mut self, item: &syn::Item) {
        let range = self.parsed.item_range(item);
        self.note_attributes(range.clone(), true, range.start);
        if let syn::Item::Mod(syn::ItemMod { content: Some((braces, _)), .. }) = item {
            let first = self.parsed.braced(braces).start + 1;
            self.note_attributes(range, self.code.at(first + 1) == "!", first);
        }
        visit::visit_item(self, item);
    }

    fn visit_expr(&mut self, expression: &syn::Expr) {
        let listed = match expression {
            syn::Expr::Array(array) => Some(&array.elems),
            syn::Expr::Tuple(tuple) => Some(&tuple.elems),
            syn::Expr::Call(call) => Some(&call.args),
            syn::Expr::MethodCall(call) => Some(&call.args),
            _ => None,
        };
        listed.into_iter().flatten().for_each(|element| self.note(element));
        visit::visit_expr(self, expression);
    }
}
