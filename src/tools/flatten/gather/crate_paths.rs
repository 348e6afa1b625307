//! Making a crate's paths and macros work once it is a module of the flat file.

use crate::tools::flatten::code::{Code, Edits, Gap, Kind};
use anyhow::Result;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use syn::visit::Visit;

/// What a dependency's name turns into: a path, or the reason why it cannot be carried.
pub type Externs = BTreeMap<String, Result<String, String>>;

/// Gives each imported name a `use` of its own, so that each can be dropped alone.
pub fn with_single_imports(code: &Code) -> Result<Code> {
    struct Imports<'a>(Vec<&'a syn::ItemUse>);
    impl<'a> Visit<'a> for Imports<'a> {
        fn visit_item_use(&mut self, import: &'a syn::ItemUse) {
            self.0.push(import);
        }
    }
    let (parsed, mut edits) = (code.parse()?, Edits::default());
    let mut imports = Imports(Vec::new());
    imports.visit_file(&parsed.file);
    for import in imports.0 {
        let (whole, tree) = (parsed.range(import), parsed.index(import.use_token.span) + 1);
        let (head, mut paths) =
            (Code(code[whole.start..tree].to_vec()).formatted().text, Vec::new());
        collect_paths(code, tree..whole.end - 1, "", &mut paths);
        let mut singles = Code::default();
        for (path, last) in paths {
            let mut single = code[last].snippet(&format!("{} {path};", head.trim()));
            single[0].gap = match code[whole.start].gap {
                Gap::Line { indent, .. } => Gap::Line { indent, after_blank: false },
                _ => Gap::Space,
            };
            singles.append(&mut single);
        }
        edits.splice(whole, singles);
    }
    Ok(edits.applied_to(code))
}

/// Adds each whole path of the tree, with the index of its last token.
fn collect_paths(code: &Code, tree: Range<usize>, prefix: &str, paths: &mut Vec<(String, usize)>) {
    let group = tree.clone().find(|&index| code.at(index) == "{");
    let steps = code[tree.start..group.unwrap_or(tree.end)].iter();
    let steps: String =
        steps.map(|token| if token.text == "as" { " as " } else { &token.text }).collect();
    if let Some(group) = group {
        for branch in code.split_at_commas(code.inside(group)) {
            collect_paths(code, branch, &format!("{prefix}{steps}"), paths);
        }
        return;
    }
    let own = prefix.trim_end_matches("::");
    let is_module = own.contains("::")
        && own.rsplit("::").next().is_some_and(|last| last.starts_with(char::is_lowercase));
    let path =
        match steps.strip_prefix("self").filter(|rest| rest.is_empty() || rest.starts_with(' ')) {
            // Without the braces, a function of the module's name would come along.
            Some(_) if is_module => format!("{prefix}{{{steps}}}"),
            Some(alias) if !own.is_empty() => format!("{own}{alias}"),
            _ => format!("{prefix}{steps}"),
        };
    paths.push((path, tree.end - 1));
}

/// Points the paths of the crate that becomes the module `own` at their new places.
/// Also returns the crates whose macros it takes with `#[macro_use]`.
pub fn redirected(code: &Code, own: Option<&str>, externs: &Externs) -> (Code, Vec<String>) {
    let (mut externs, mut macro_sources) = (externs.clone(), Vec::new());
    externs.insert("alloc".to_owned(), Ok("::std".to_owned()));
    let code = without_extern_crates(code, &mut externs, &mut macro_sources);
    let mut refused = code.clone();
    let scopes = Scopes::of(&code);
    let (mut edits, mut quoted_end) = (Edits::default(), 0);
    for (index, token) in code.iter().enumerate().filter(|(_, token)| token.kind == Kind::Word) {
        if token.text == "stringify" {
            quoted_end = code.macro_arguments(index).map_or(quoted_end, |arguments| arguments.end);
        }
        let is_whole_import = code.before(code.path_start(index)) == "use"
            && matches!(code.at(index + 1), ";" | "as");
        if index < quoted_end || code.at(index + 1) != "::" && !is_whole_import {
            continue;
        }
        if token.text == "crate" {
            if let Some(own) = own {
                edits.replace(index + 1..index + 1, format!("::{own}"));
            }
            continue;
        }
        let Some(link) = externs.get(token.name()) else { continue };
        let start = code.path_start(index);
        let is_absolute =
            start + 1 == index && !(code.before(start) == ">" && code[start].gap == Gap::None);
        let is_first = start == index && !matches!(code.before(index), "." | "$");
        if !is_absolute && (!is_first || scopes.shadows(token.name(), index)) {
            continue;
        }
        match link {
            Ok(path) if is_whole_import && code.at(index + 1) == ";" => {
                edits.replace(start..index + 1, format!("{path} as {}", token.text));
            }
            Ok(path) => edits.replace(start..index + 1, path.clone()),
            Err(cause) => refused[index].refuse(cause),
        }
    }
    let mut code = edits.applied_to(&refused);
    for index in 1..code.len() {
        if code.at(index) == "::" && code.before(index) == "crate" {
            code[index].gap = Gap::None;
        }
    }
    (code, macro_sources)
}

/// An `extern crate` becomes a `use`, and its name counts as a dependency's.
fn without_extern_crates(
    code: &Code,
    externs: &mut Externs,
    macro_sources: &mut Vec<String>,
) -> Code {
    let mut edits = Edits::default();
    for index in (0..code.len()).filter(|&index| code.has_at(index, "extern crate")) {
        let name = code.at(index + 2);
        let alias = if code.at(index + 3) == "as" { code.at(index + 4) } else { name };
        let end = index + if code.at(index + 3) == "as" { 6 } else { 4 };
        let takes_macros = code.has_at(index.wrapping_sub(4).min(index), "# [ macro_use ]");
        let start = if takes_macros { index - 4 } else { index };
        let Some(link) = externs.get(name).cloned() else { continue };
        match &link {
            Ok(path) if takes_macros && !path.starts_with("crate") => {
                edits.replace(
                    index + 2..end,
                    format!("{} as {alias};", path.trim_start_matches("::")),
                );
            }
            _ => {
                let is_public = code.before(start) == "pub";
                edits.replace(
                    start..end,
                    if is_public { format!("use ::{name} as {alias};") } else { String::new() },
                );
                macro_sources.extend(link.clone().ok().filter(|_| takes_macros));
            }
        }
        externs.insert(alias.to_owned(), link);
    }
    edits.applied_to(code)
}

/// Where a crate's own modules and imports hide a dependency of the same name.
struct Scopes {
    /// The extent of each module, the outermost first.
    modules: Vec<Range<usize>>,
    /// Each name that is declared or imported, with where. `*` stands for a glob from this crate.
    names: Vec<(String, usize)>,
    declared_modules: BTreeSet<String>,
}

impl Scopes {
    fn of(code: &Code) -> Self {
        let mut scopes =
            Self { modules: Vec::new(), names: Vec::new(), declared_modules: BTreeSet::new() };
        scopes.modules.push(0..code.len());
        for index in 0..code.len() {
            if code.at(index) == "mod" && code.at(index + 2) == "{" {
                scopes.modules.push(code.inside(index + 2));
                scopes.names.push((code.at(index + 1).to_owned(), index));
                scopes.declared_modules.insert(code.at(index + 1).to_owned());
            } else if code.at(index) == "use" && code.at(index + 1) != "<" {
                let end = (index..code.len()).find(|&end| code.at(end) == ";").unwrap_or(index);
                let last =
                    if code.has_at(end.saturating_sub(3), "{ self }") { end - 5 } else { end - 1 };
                let last = if code.at(last) == "}" { last - 1 } else { last };
                let is_own = matches!(code.at(index + 1), "crate" | "super" | "self");
                if last > index + 2 && (code.at(last) != "*" || is_own) {
                    scopes.names.push((code.at(last).to_owned(), index));
                }
            }
        }
        scopes
    }

    fn module_of(&self, index: usize) -> Option<usize> {
        self.modules.iter().rposition(|module| module.contains(&index))
    }

    fn shadows(&self, name: &str, index: usize) -> bool {
        let may_hide =
            |bound: &str| bound == name || bound == "*" && self.declared_modules.contains(name);
        let mut places =
            self.names.iter().filter(|(bound, _)| may_hide(bound)).map(|found| found.1);
        // An import does not hide the crate from its own path, as in `use input::input`.
        places.any(|place| place + 1 != index && self.module_of(place) == self.module_of(index))
    }
}

/// Moves a library's exported macros to its top, where paths through the library find them.
pub fn with_exported_macros(code: &Code) -> Code {
    let (mut edits, mut exported) = (Edits::default(), Code::default());
    for index in 0..code.len() {
        if code.has_at(index, "pub use") {
            // A macro can be imported no more publicly than this.
            edits.replace(index..index + 1, "pub(crate)");
        }
        if !code.has_at(index, "# [ macro_export") {
            continue;
        }
        let definition = code.attributes_from(index).last().map_or(index, |last| last.end + 1);
        if !code.has_at(definition, "macro_rules !") {
            continue;
        }
        let end = code.skip(definition + 3);
        let end = end + usize::from(code.at(end) == ";");
        let mut start = index;
        while let Some(earlier) =
            (0..start).rfind(|&at| code.has_at(at, "# [") && code.skip(at + 1) == start)
        {
            start = earlier;
        }
        exported.extend_from_slice(&code[start..index]);
        exported.extend_from_slice(&code[code.skip(index + 1)..end]);
        exported.append(
            &mut code[index].snippet(&format!("\npub(crate) use {};", code.at(definition + 2))),
        );
        edits.remove(start..end);
    }
    if let Some(first) = exported.first().cloned() {
        let mut module = exported.wrapped("#[macro_use] mod exported_macros", &first, 0);
        module.append(&mut first.snippet("\npub(crate) use self::exported_macros::*;"));
        let top = after_inner_attributes(code);
        edits.splice(top..top, module);
    }
    edits.applied_to(code)
}

pub fn after_inner_attributes(code: &Code) -> usize {
    let inner = code.attributes_from(0).take_while(|inside| code.at(inside.start - 2) == "!");
    inner.last().map_or(0, |last| last.end + 1)
}
