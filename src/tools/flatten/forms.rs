//! The file in the plainest form that fits.

use super::analysis::Analysis;
use super::code::{Code, Text};
use super::compiler::Compiler;
use super::shrink;
use anyhow::{Result, bail};
use std::collections::BTreeMap;

/// How many source files the error about size lists.
const LISTED_FILES: usize = 10;

pub struct Flat {
    pub text: String,
    pub form: &'static str,
}

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Form {
    Formatted,
    Minified,
    Short,
    Packed,
    Terse,
}

pub struct Forms<'a> {
    pub analysis: &'a Analysis,
    pub compiler: Option<&'a Compiler>,
    pub banner: String,
    pub most_bytes: usize,
    /// Whether the program that the compiler leaves behind is going to be run.
    pub optimised: bool,
}

impl Forms<'_> {
    /// With a compiler, the text that is returned has been built.
    pub fn first_that_fits(&self) -> Result<Flat> {
        let forms = [
            (Form::Formatted, "formatted"),
            (Form::Minified, "minified"),
            (Form::Short, "minified, with short names"),
            (Form::Packed, "minified, with short names, packed in a macro"),
            (Form::Terse, "minified, with short names and messages, packed in a macro"),
        ];
        let (mut code, mut size, mut parts) = (self.analysis.code.clone(), 0, String::new());
        // A judge's compiler may know other lints, and some code is used on other machines only.
        let mut allowed = vec!["warnings".to_owned()];
        let mut named = Code::default();
        for (form, name) in forms {
            if form == Form::Short {
                named = shrink::without_debug_assertions(code, self.compiler)?;
                code = shrink::shortened(&named, self.compiler)?;
                parts = largest_files(&code);
            } else if form >= Form::Packed {
                if let (Form::Terse, Some(compiler)) = (form, self.compiler) {
                    let terse = shrink::with_short_messages(named.clone(), compiler)?;
                    code = shrink::shortened(&terse, self.compiler)?;
                }
                let Some(packed) = self.packed(&code)? else { break };
                code = packed;
            }
            loop {
                let mut file = code[0].snippet(&format!("#![allow({})]", allowed.join(", ")));
                file.extend_from_slice(&code);
                let text = if form == Form::Formatted { file.formatted() } else { file.minified() };
                size = self.banner.len() + text.text.len();
                if size > self.most_bytes {
                    break;
                }
                if self.builds(&text, &file, &mut allowed)? {
                    return Ok(Flat { text: self.banner.clone() + &text.text, form: name });
                }
            }
        }
        let hint = if self.compiler.is_some() {
            ""
        } else {
            ", unchecked and only partly shortened for want of rustc"
        };
        bail!(
            "the minified file has {size} bytes{hint}, over the limit of {}; its largest parts:{parts}",
            self.most_bytes
        )
    }

    /// `None` unless the compiler accepts the code in that form.
    fn packed(&self, code: &Code) -> Result<Option<Code>> {
        let (Some(compiler), Some(packed)) = (self.compiler, shrink::packed(code)?) else {
            return Ok(None);
        };
        let compiles = !compiler.check(&packed, &[])?.iter().any(|finding| finding.is_error);
        Ok(compiles.then_some(packed))
    }

    /// False if it lacks only lints that the crate allowed, which are then added to `allowed`.
    fn builds(&self, text: &Text, file: &Code, allowed: &mut Vec<String>) -> Result<bool> {
        let Some(compiler) = self.compiler else { return Ok(true) };
        let Some(error) = compiler.build(text, self.optimised)?.into_iter().next() else {
            return Ok(true);
        };
        if !error.is_lint() || allowed.contains(&error.code) {
            bail!(
                "the flat file does not compile in edition {}: {}",
                compiler.edition,
                error.describe(file)
            );
        }
        allowed.push(error.code);
        Ok(false)
    }
}

fn largest_files(code: &Code) -> String {
    let mut by_file = BTreeMap::<&str, Code>::new();
    for token in code.iter() {
        by_file.entry(&token.file.name).or_default().push(token.clone());
    }
    let mut sizes: Vec<_> =
        by_file.into_iter().map(|(name, part)| (part.minified().text.len(), name)).collect();
    sizes.sort_unstable();
    sizes
        .iter()
        .rev()
        .take(LISTED_FILES)
        .map(|(size, name)| format!("\n{size:8}  {name}"))
        .collect()
}
