//! Running rustc on code, and reading what it says as places among the tokens.

use super::code::{Code, Text};
use anyhow::{Context, Result, ensure};
use cargo_metadata::diagnostic::{Diagnostic, DiagnosticLevel, DiagnosticSpan};
use std::collections::BTreeSet;
use std::ffi::OsString;
use std::ops::Range;
use std::path::PathBuf;
use std::process::Command;
use tempfile::TempDir;

const FILE: &str = "main.rs";

/// An error or a lint.
pub struct Finding {
    /// A lint's name, or an error's number.
    pub code: String,
    pub message: String,
    /// The message with all of its notes.
    pub explanation: String,
    pub is_error: bool,
    /// The tokens that it points at.
    pub tokens: Option<Range<usize>>,
    /// The same, or the outermost macro call that they were expanded from.
    pub call_site: Option<Range<usize>>,
}

impl Finding {
    pub fn is_lint(&self) -> bool {
        self.code.starts_with(char::is_lowercase)
    }

    /// The message, after the file and the line that the code came from.
    pub fn describe(&self, code: &Code) -> String {
        match self.call_site.as_ref().and_then(|tokens| code.get(tokens.start)) {
            Some(token) => format!("{}: {}", token.place(), self.message),
            None => self.explanation.trim().to_owned(),
        }
    }
}

pub struct Compiler {
    program: OsString,
    folder: TempDir,
    /// The options that `cfg` finds set, as rustc prints them.
    options: BTreeSet<String>,
    pub host: String,
    /// The minor number of its version.
    pub minor: u32,
    pub edition: u16,
    /// The flags that give it the judge's crates.
    pub externs: Vec<OsString>,
}

impl Compiler {
    /// `$RUSTC` or `rustc`, if it runs.
    pub fn find() -> Result<Option<Self>> {
        let program = std::env::var_os("RUSTC").unwrap_or("rustc".into());
        let ask = |flags: &[&str]| {
            let answer = Command::new(&program).args(flags).output().ok()?;
            answer.status.success().then(|| String::from_utf8_lossy(&answer.stdout).into_owned())
        };
        let (Some(version), Some(options)) = (ask(&["-vV"]), ask(&["-O", "--print=cfg"])) else {
            return Ok(None);
        };
        let host = version.lines().find_map(|line| line.strip_prefix("host: ")).unwrap_or_default();
        Ok(Some(Self {
            folder: tempfile::tempdir().context("cannot make a folder to compile in")?,
            options: options.lines().map(str::to_owned).collect(),
            host: host.to_owned(),
            minor: version.split('.').nth(1).and_then(|minor| minor.parse().ok()).unwrap_or(0),
            edition: 2024,
            externs: Vec::new(),
            program,
        }))
    }

    pub fn is_set(&self, option: &str, value: Option<&str>) -> bool {
        self.options
            .contains(&value.map_or(option.to_owned(), |value| format!("{option}={value:?}")))
    }

    /// Checks the types, and reports the errors and the given lints.
    pub fn check(&self, code: &Code, lints: &[&str]) -> Result<Vec<Finding>> {
        self.check_in(self.edition, code, lints)
    }

    pub fn check_in(&self, edition: u16, code: &Code, lints: &[&str]) -> Result<Vec<Finding>> {
        let mut flags = ["--emit=metadata", "-O", "--cap-lints=allow"].map(str::to_owned).to_vec();
        flags.extend(lints.iter().map(|lint| format!("--force-warn={lint}")));
        self.run(Command::new(&self.program), &code.formatted(), edition, &flags)
    }

    /// The uses of what the standard library gained after Rust 1.`minor`. It needs Clippy.
    pub fn uses_newer_than(&self, minor: u32, code: &Code) -> Result<Vec<Finding>> {
        const LINT: &str = "clippy::incompatible_msrv";
        std::fs::write(self.folder.path().join("clippy.toml"), format!("msrv = \"1.{minor}\""))?;
        let mut clippy = Command::new("clippy-driver");
        clippy.env("CLIPPY_CONF_DIR", self.folder.path());
        let flags =
            ["--emit=metadata".into(), "--cap-lints=allow".into(), format!("--force-warn={LINT}")];
        let mut findings = self.run(clippy, &code.formatted(), self.edition, &flags)?;
        ensure!(!findings.iter().any(|finding| finding.is_error), "Clippy cannot compile it");
        findings.retain(|finding| finding.code == LINT);
        Ok(findings)
    }

    /// Builds [`executable`](Self::executable), and reports the errors.
    pub fn build(&self, text: &Text, optimised: bool) -> Result<Vec<Finding>> {
        let flag = if optimised { "-O" } else { "-Cdebug-assertions=off" };
        let mut findings =
            self.run(Command::new(&self.program), text, self.edition, &[flag.to_owned()])?;
        findings.retain(|finding| finding.is_error);
        Ok(findings)
    }

    pub fn executable(&self) -> PathBuf {
        self.folder.path().join(format!("main{}", std::env::consts::EXE_SUFFIX))
    }

    fn run(
        &self,
        mut rustc: Command,
        text: &Text,
        edition: u16,
        flags: &[String],
    ) -> Result<Vec<Finding>> {
        let file = self.folder.path().join(FILE);
        std::fs::write(&file, &text.text)
            .with_context(|| format!("cannot write {}", file.display()))?;
        // It runs where the user is, so that rustup picks the same toolchain as for the crate.
        rustc.arg(&file).arg("--out-dir").arg(self.folder.path()).args(flags).args(&self.externs);
        let ran = rustc.arg(format!("--edition={edition}")).arg("--error-format=json").output();
        let ran = ran.context("cannot run rustc")?;
        let said = String::from_utf8_lossy(&ran.stderr);
        let place = |span: &DiagnosticSpan| {
            (file == std::path::Path::new(&span.file_name))
                .then(|| text.tokens(span.byte_start as usize..span.byte_end as usize))
        };
        let mut findings = Vec::new();
        for diagnostic in
            said.lines().filter_map(|line| serde_json::from_str::<Diagnostic>(line).ok())
        {
            let is_error =
                matches!(diagnostic.level, DiagnosticLevel::Error | DiagnosticLevel::Ice);
            if diagnostic.message.starts_with("aborting due to") {
                continue;
            }
            let mut spans: Vec<_> =
                diagnostic.spans.iter().filter(|span| span.is_primary).map(Some).collect();
            spans.extend(spans.is_empty().then_some(None));
            for span in spans {
                let calls =
                    std::iter::successors(span, |span| Some(&span.expansion.as_ref()?.span));
                findings.push(Finding {
                    code: diagnostic
                        .code
                        .as_ref()
                        .map(|code| code.code.clone())
                        .unwrap_or_default(),
                    message: diagnostic.message.clone(),
                    explanation: diagnostic.rendered.clone().unwrap_or_default(),
                    is_error,
                    tokens: span.and_then(place),
                    call_site: calls.filter_map(place).last(),
                });
            }
        }
        let is_explained = ran.status.success() || findings.iter().any(|finding| finding.is_error);
        ensure!(is_explained, "rustc failed ({}): {}", ran.status, said.trim());
        Ok(findings)
    }
}
