//! One crate's files, with every module written in place.

use super::builtin_macros::{self, FileContext};
use crate::tools::flatten::code::{Code, Edits, Gap, SourceFile, cfg};
use crate::tools::shared::sources::Embedded;
use anyhow::{Context, Result};
use std::collections::BTreeSet;
use std::io;
use std::path::{Component, Path, PathBuf};
use std::rc::Rc;

/// Attributes that change nothing for a judge.
const IDLE_ATTRIBUTES: [&str; 11] = [
    "doc",
    "must_use",
    "non_exhaustive",
    "deprecated",
    "clippy",
    "rustfmt",
    "diagnostic",
    "warn",
    "deny",
    "forbid",
    "no_std",
];

pub struct CrateFiles<'a> {
    /// The `src` folder as the binary carries it. Other files are read from disk.
    pub embedded: Option<Embedded<'a>>,
    pub folder: PathBuf,
    /// What errors put before a file's path.
    pub label: String,
    pub edition: u16,
    pub features: BTreeSet<String>,
    pub is_lehr: bool,
    /// What `env!` gives.
    pub environment: Vec<(&'static str, String)>,
}

impl CrateFiles<'_> {
    /// The crate `name`, whose root is the file `root`.
    pub fn load(&self, root: &Path, name: &str) -> Result<Code> {
        self.module(root, &root.with_file_name(""), name)
    }

    /// The module in the file `path`, whose child modules are in `folder`.
    fn module(&self, path: &Path, folder: &Path, module_path: &str) -> Result<Code> {
        let code = self.lexed(path)?;
        let options = |option: &str, value: Option<&str>| match option {
            "feature" => Some(value.is_some_and(|feature| self.features.contains(feature))),
            "test" | "doc" | "doctest" | "fuzzing" | "clippy" => Some(false),
            _ => None,
        };
        let beside = |relative: &str| path.with_file_name("").join(relative);
        let context = FileContext {
            module_path,
            file: &self.relative(path),
            environment: &self.environment,
            read: &|relative| self.read(&beside(relative)),
            lex: &|relative| self.lexed(&beside(relative)),
        };
        let code = cfg::settled(&builtin_macros::expanded(&code, &context), &options)?;
        self.with_children(without_idle_attributes(&code), path, folder, module_path)
    }

    fn with_children(
        &self,
        code: Code,
        file: &Path,
        folder: &Path,
        module_path: &str,
    ) -> Result<Code> {
        let mut edits = Edits::default();
        // The inline modules around the token: where each ends, its folder and its path.
        let mut nesting = vec![(code.len(), folder.to_owned(), module_path.to_owned())];
        let mut explicit_path = None;
        for index in 0..code.len() {
            nesting.retain(|outer| index < outer.0);
            if code.has_at(index, "# [ path =") {
                explicit_path = code[index + 4].string_value();
                edits.remove(index..code.skip(index + 1));
            }
            if code.at(index) != "mod" || !matches!(code.at(index + 2), ";" | "{") {
                continue;
            }
            let Some((_, folder, outer_path)) = nesting.last() else { continue };
            let name = code[index + 1].name();
            let module_path = format!("{outer_path}::{name}");
            let base = if nesting.len() == 1 { file.with_file_name("") } else { folder.clone() };
            let explicit = explicit_path.take().map(|path| base.join(path));
            if code.at(index + 2) == "{" {
                nesting.push((
                    code.skip(index + 2),
                    explicit.unwrap_or(folder.join(name)),
                    module_path,
                ));
                continue;
            }
            let plain = folder.join(format!("{name}.rs"));
            let (path, folder) = match explicit {
                Some(path) => (path.clone(), path.with_file_name("")),
                None if self.read(&plain).is_ok() => (plain, folder.join(name)),
                None => (folder.join(name).join("mod.rs"), folder.join(name)),
            };
            let child =
                self.module(&path, &folder, &module_path).with_context(|| code[index].place())?;
            let mut child = child.wrapped("", &code[index], 4 * (nesting.len() - 1));
            child[0].gap = Gap::Space;
            edits.splice(index + 2..index + 2, child);
            edits.remove(index + 2..index + 3);
        }
        Ok(edits.applied_to(&code))
    }

    fn lexed(&self, path: &Path) -> Result<Code> {
        let name = format!("{}{}", self.label, self.relative(path));
        let bytes = self.read(path).with_context(|| format!("cannot read {name}"))?;
        let text = String::from_utf8(bytes).with_context(|| format!("cannot read {name}"))?;
        let is_script = text.starts_with("#!") && !text.starts_with("#![");
        let text = if is_script { format!("//{text}") } else { text };
        Code::lex(
            &text,
            &Rc::new(SourceFile { name, edition: self.edition, is_lehr: self.is_lehr }),
        )
    }

    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        let relative = self.relative(path);
        match (self.embedded, relative.strip_prefix("src/")) {
            (Some(sources), Some(inner)) => {
                Ok(sources.get(inner).ok_or(io::ErrorKind::NotFound)?.to_vec())
            }
            _ => std::fs::read(path),
        }
    }

    /// The path from the package's folder, with `/` between its parts and no detours.
    fn relative(&self, path: &Path) -> String {
        let Ok(path) = path.strip_prefix(&self.folder) else { return path.display().to_string() };
        let mut parts: Vec<String> = Vec::new();
        for part in path.components().filter(|&part| part != Component::CurDir) {
            if part == Component::ParentDir && parts.last().is_some_and(|last| last != "..") {
                parts.pop();
            } else {
                parts.push(part.as_os_str().to_string_lossy().into_owned());
            }
        }
        parts.join("/")
    }
}

/// `allow` stays unless it is meant for a tool, since some lints are errors by default.
fn without_idle_attributes(code: &Code) -> Code {
    let mut edits = Edits::default();
    for index in 0..code.len() {
        let Some(inside) = code.attribute(index) else { continue };
        let has = |text: &str| code[inside.clone()].iter().any(|token| token.text == text);
        let name = code.at(inside.start);
        let is_for_tool = matches!(name, "allow" | "expect") && has("::") && !has(",");
        if (IDLE_ATTRIBUTES.contains(&name) || is_for_tool) && !has("$") {
            edits.remove(index..inside.end + 1);
        }
    }
    edits.applied_to(code)
}
