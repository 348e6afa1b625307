//! Dissolving the modules into the root, which leaves no `pub`, few imports and short paths.
//!
//! It follows renaming, which gave most items a name of their own. A module stays whole if one of
//! its names would collide, or if a macro or a `cfg` depends on it.

use super::module_paths::leading_module;
use super::rename::shows_type_names;
use crate::tools::flatten::analysis::{Analysis, Import, References, Role, Sort};
use crate::tools::flatten::code::{Code, Edits, Kind};
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

/// `None` if the modules cannot be dissolved.
pub fn merged(analysis: &Analysis, references: &References) -> Option<Code> {
    let (code, outline) = (&analysis.code, &analysis.outline);
    if shows_type_names(code) {
        return None;
    }
    let merger = Merger { analysis, staying: staying_modules(analysis, references)? };
    let mut edits = Edits::default();
    for module in (1..outline.nodes.len()).filter(|&node| outline.is_module(node)) {
        let (whole, open) = (&outline.nodes[module].range, outline.defined_by(module)?.token + 1);
        if merger.home(module) == 0 {
            edits.remove(whole.start..open + 1);
            edits.remove(whole.end - 1..whole.end);
        }
    }
    let mut at_root = BTreeSet::new();
    for (node, import) in outline.imports() {
        merger.shorten_import(node, import, &mut at_root, &mut edits);
    }
    for path in &analysis.words.paths {
        let leading = &path.segments[..path.segments.len() - 1];
        if let Some((prefix, new)) =
            merger.new_prefix(leading).filter(|_| !analysis.words.in_macro[path.segments[0]])
        {
            edits.replace(prefix, new);
        }
    }
    for path in macro_paths_from_root(analysis) {
        if let Some((prefix, new)) = merger.new_prefix(&path) {
            edits.replace(prefix, format!("crate::{}", new.trim_start_matches("crate::")));
        }
    }
    for token in
        (0..code.len()).filter(|&token| code.at(token) == "pub" && !analysis.words.in_macro[token])
    {
        let is_limited = code.at(token + 1) == "("
            && matches!(code.at(token + 2), "crate" | "super" | "self" | "in");
        let end = if is_limited { code.skip(token + 1) } else { token + 1 };
        let module = outline.nodes[outline.node_at[token]].module;
        // What is private to the root is visible everywhere, but cannot be imported as `pub`.
        let new = if merger.home(module) == 0 {
            ""
        } else if code.at(end) == "use" {
            "pub(crate)"
        } else {
            "pub"
        };
        edits.replace(token..end, new);
    }
    Some(edits.applied_to(code))
}

struct Merger<'a> {
    analysis: &'a Analysis,
    staying: BTreeSet<usize>,
}

impl Merger<'_> {
    /// The module that will hold what `module` does: itself or the root.
    fn home(&self, module: usize) -> usize {
        let mut around = self.analysis.outline.modules_around(module).chain([module]);
        if around.any(|outer| self.staying.contains(&outer)) { module } else { 0 }
    }

    /// The segments of `path` that name modules, with their `::`, and what to write instead.
    fn new_prefix(&self, path: &[usize]) -> Option<(Range<usize>, String)> {
        let (code, outline) = (&self.analysis.code, &self.analysis.outline);
        let (module, length) = leading_module(self.analysis, path)?;
        let from = self.home(outline.nodes[outline.node_at[path[0]]].module);
        let chain = std::iter::once(module).chain(outline.modules_around(module));
        let mut names: Vec<&str> = chain
            .take_while(|&module| self.home(module) != 0)
            .filter_map(|module| Some(code.at(outline.defined_by(module)?.token)))
            .collect();
        names.extend((from != 0).then_some("crate"));
        let new = names.iter().rev().map(|name| format!("{name}::")).collect();
        Some((path[0]..path[length - 1] + 2, new))
    }

    fn shorten_import(
        &self,
        node: usize,
        import: &Import,
        at_root: &mut BTreeSet<String>,
        edits: &mut Edits,
    ) {
        let (code, outline) = (&self.analysis.code, &self.analysis.outline);
        let (whole, parent) = (outline.nodes[node].range.clone(), outline.nodes[node].parent);
        let is_in_root = self.home(outline.nodes[node].module) == 0;
        let has_alias = code.before(import.binding) == "as";
        let names_module = code.at(import.binding) != "*"
            && leading_module(self.analysis, &import.path)
                .is_some_and(|(_, length)| length == import.path.len());
        // Paths through an imported module are rewritten. The same word may also name an item.
        let names_item = self
            .analysis
            .named(code[import.binding].name())
            .iter()
            .any(|&it| outline.definitions[it].sort != Sort::Module);
        if names_module && !names_item {
            return edits.remove(whole);
        }
        let is_glob = code.at(import.binding) == "*";
        let leading = &import.path[..import.path.len() - usize::from(!is_glob)];
        let (prefix, new) = self.new_prefix(leading).unwrap_or_default();
        let start = if prefix.is_empty() { code.path_start(import.path[0]) } else { prefix.end };
        let rest: String =
            code[start..whole.end].iter().map(|token| format!("{} ", token.text)).collect();
        let rest = rest.replace(":: { self ", "").replace("} ", "");
        let is_bare = !prefix.is_empty()
            && new.is_empty()
            && !rest.contains("::")
            && (!has_alias || code.at(import.binding) == "_");
        let is_plain = is_in_root && outline.is_module(parent) && code.at(whole.start) != "#";
        let binding = code.at(import.binding);
        let key =
            if is_glob || binding == "_" { format!("{new}{rest}") } else { binding.to_owned() };
        if is_bare || is_plain && !at_root.insert(key) {
            edits.remove(whole);
        } else if is_plain && code.before(whole.end - 1) == "}" {
            edits.replace(whole, format!("use {new}{rest}"));
        } else if !prefix.is_empty() {
            edits.replace(prefix, new);
        }
    }
}

/// The leading segments of each path in a macro that starts with `crate` or `$crate`. It means
/// the same wherever the macro is called.
fn macro_paths_from_root(analysis: &Analysis) -> Vec<Vec<usize>> {
    let code = &analysis.code;
    let is_quoted = code.iter().any(|token| token.text == "stringify");
    let starts = (0..code.len())
        .filter(|&token| analysis.words.in_macro[token] && code.has_at(token, "crate ::"));
    let segments = |start: usize| {
        (start..)
            .step_by(2)
            .take_while(|&token| code.at(token + 1) == "::" && code[token].kind == Kind::Word)
            .collect()
    };
    starts.filter(|&start| !is_quoted || code.before(start) == "$").map(segments).collect()
}

/// `None` if a macro holds a relative path, which any change might break.
fn staying_modules(analysis: &Analysis, references: &References) -> Option<BTreeSet<usize>> {
    let (code, outline) = (&analysis.code, &analysis.outline);
    let mut staying = BTreeSet::new();
    let from_root = macro_paths_from_root(analysis).concat();
    for token in (0..code.len())
        .filter(|&token| analysis.words.in_macro[token] && code[token].kind == Kind::Word)
    {
        if code.at(token + 1) != "::" || from_root.contains(&token) {
            continue;
        }
        if code.at(token) == "super" {
            return None;
        }
        let named =
            analysis.named(code[token].name()).iter().map(|&found| &outline.definitions[found]);
        staying.extend(named.filter(|found| found.sort == Sort::Module).map(|found| found.node));
    }
    for module in (1..outline.nodes.len()).filter(|&node| outline.is_module(node)) {
        let (start, open) =
            (outline.nodes[module].range.start, outline.defined_by(module)?.token + 1);
        let has_attribute =
            code.attributes_from(start).any(|inside| code.at(inside.start) != "macro_use");
        staying.extend((has_attribute || code.has_at(open + 1, "# !")).then_some(module));
    }

    // What each name would mean in the root, and the modules that give it each meaning.
    let mut meanings = BTreeMap::<&str, BTreeMap<String, BTreeSet<usize>>>::new();
    let mut note = |name, meaning: String, module| {
        meanings.entry(name).or_default().entry(meaning).or_default().insert(module);
    };
    for (node, import) in
        outline.imports().filter(|&(node, _)| outline.is_module(outline.nodes[node].parent))
    {
        let (name, module) = (code[import.binding].name(), outline.nodes[node].module);
        let is_ours = leading_module(analysis, &import.path).is_some()
            || import.path.len() == 1 && !analysis.named(name).is_empty();
        let target = import.path.last().and_then(|&last| references.targets[last].first());
        if name == "*" && !is_ours && target.is_none() {
            staying.insert(module);
        } else if name == "*" || name == "_" {
            continue;
        } else if let Some(target) = target {
            note(name, format!("definition {target}"), module);
        } else if !is_ours || code.before(import.binding) == "as" {
            note(
                name,
                import.path.iter().map(|&step| code.at(step)).collect::<Vec<_>>().join("::"),
                module,
            );
        }
    }
    for (index, definition) in outline.definitions.iter().enumerate() {
        let node = &outline.nodes[definition.node];
        let is_item = matches!(node.role, Role::Definition(own) if own == index)
            && outline.is_module(node.parent);
        if is_item && definition.sort != Sort::Module {
            note(
                analysis.name_of(index),
                if definition.sort == Sort::Macro {
                    format!("macro of {}", node.module)
                } else {
                    format!("definition {index}")
                },
                node.module,
            );
        }
    }
    for &module in staying.iter().filter(|&&module| module != 0) {
        let parent = outline.nodes[module].module;
        note(code[outline.defined_by(module)?.token].name(), format!("module {module}"), parent);
    }
    // A name that a module takes from the prelude must not come to mean something else.
    for path in analysis
        .words
        .paths
        .iter()
        .filter(|path| !path.is_absolute && references.targets[path.segments[0]].is_empty())
    {
        let (first, module) =
            (path.segments[0], outline.nodes[outline.node_at[path.segments[0]]].module);
        let name = code[first].name();
        let Some(known) = meanings.get_mut(name) else { continue };
        let may_import = |(node, import): (usize, &Import)| {
            let binding = code[import.binding].name();
            outline.nodes[node].module == module && (binding == name || binding == "*")
        };
        let is_defined = known.values().any(|modules| modules.contains(&module));
        let is_own_macro = code.at(first + 1) == "!"
            && analysis.named(name).iter().any(|&it| {
                let definition = &outline.definitions[it];
                let holder = &outline.nodes[outline.nodes[definition.node].module].range;
                definition.sort == Sort::Macro
                    && definition.token < first
                    && (holder.contains(&first) || code.has_at(holder.start, "# [ macro_use"))
            });
        if !is_defined
            && !is_own_macro
            && !outline.imports().any(may_import)
            && leading_module(analysis, &path.segments).is_none()
        {
            known.entry("prelude".to_owned()).or_default().insert(module);
        }
    }
    for known in meanings.values() {
        let is_out = |module: &usize| {
            staying.contains(module)
                || outline.modules_around(*module).any(|outer| staying.contains(&outer))
        };
        let mut rivals: Vec<Vec<usize>> = known
            .values()
            .map(|modules| modules.iter().copied().filter(|it| !is_out(it)).collect())
            .collect();
        // The meaning that the root has wins, or else that of the most code.
        rivals.sort_by_key(|modules| {
            modules.iter().map(|&module| outline.nodes[module].range.len()).sum::<usize>()
        });
        rivals.pop();
        staying.extend(rivals.into_iter().flatten());
    }
    staying.remove(&0);
    Some(staying)
}
