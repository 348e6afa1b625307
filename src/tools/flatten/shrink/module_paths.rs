//! Following the leading segments of a path through the file's modules.

use crate::tools::flatten::analysis::{Analysis, Import, Sort};

/// Imports may go round in a circle, so they are followed only this far.
const DEEPEST: usize = 8;

/// The last of the file's modules that a path leads through, and how many segments that takes.
pub fn leading_module(analysis: &Analysis, path: &[usize]) -> Option<(usize, usize)> {
    follow(analysis, path, DEEPEST)
}

fn follow(analysis: &Analysis, path: &[usize], depth: usize) -> Option<(usize, usize)> {
    let (code, outline) = (&analysis.code, &analysis.outline);
    let first = *path.first().filter(|&&first| code.before(first) != "::")?;
    let node = outline.node_at[first];
    let (mut module, mut found) = (outline.nodes[node].module, None);
    for (position, &segment) in path.iter().enumerate() {
        let next = match code.at(segment) {
            "crate" => Some(0),
            "self" if code.at(segment + 1) == "::" => Some(module),
            "super" => Some(outline.nodes[module].module),
            name if position == 0 => {
                // A function can have imports of its own.
                let blocks = std::iter::successors(Some(node), |&inner| {
                    (inner != module).then(|| outline.nodes[inner].parent)
                });
                blocks.into_iter().find_map(|scope| child(analysis, scope, name, node, depth))
            }
            name => child(analysis, module, name, node, depth),
        };
        let Some(next) = next else { break };
        (module, found) = (next, Some((next, position + 1)));
    }
    found
}

/// The module that `name` means in `scope`, for a path in the node `asker`.
fn child(
    analysis: &Analysis,
    scope: usize,
    name: &str,
    asker: usize,
    depth: usize,
) -> Option<usize> {
    let (code, outline) = (&analysis.code, &analysis.outline);
    let definitions = analysis.named(name).iter().map(|&found| &outline.definitions[found]);
    let mut modules =
        definitions.filter(|found| found.sort == Sort::Module).map(|found| found.node);
    if let Some(module) = modules.find(|&module| outline.nodes[module].parent == scope) {
        return Some(module);
    }
    let imports = || {
        outline.imports().filter(|&(node, _)| outline.nodes[node].parent == scope && node != asker)
    };
    let imported = |import: &Import| {
        let (module, length) = follow(analysis, &import.path, depth.checked_sub(1)?)?;
        (length == import.path.len()).then_some(module)
    };
    let mut named = imports().filter(|(_, import)| code.at(import.binding) == name).peekable();
    if named.peek().is_some() {
        return named.find_map(|(_, import)| imported(import));
    }
    let may_be_module =
        analysis.named(name).iter().any(|&found| outline.definitions[found].sort == Sort::Module);
    let mut globs = imports().filter(|(_, import)| may_be_module && code.at(import.binding) == "*");
    globs.find_map(|(_, glob)| child(analysis, imported(glob)?, name, asker, depth - 1))
}
