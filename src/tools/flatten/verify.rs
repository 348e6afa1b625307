//! `--verify`: do what a judge would.

use crate::problem::{Error, Summary};
use crate::tools::{Entry, generate, text};
use anyhow::{Context, Result, bail};
use std::fs::{self, File};
use std::process::Command;

pub(super) fn verify(entry: &Entry, source: &str, seed: u64) -> Result<Summary> {
    let folder = tempfile::tempdir()?;
    let [file, program, case_file] =
        ["main.rs", "main", "case.txt"].map(|name| folder.path().join(name));
    let case = generate::typical_case(entry, seed)?;
    fs::write(&file, source)?;
    fs::write(&case_file, &case)?;

    let mut rustc = Command::new(std::env::var_os("RUSTC").unwrap_or("rustc".into()));
    let compiled = rustc
        .args(["-O", "--edition=2021", "--error-format=short", "-o"])
        .args([&program, &file])
        .output();
    let compiled = compiled.context("--verify cannot run rustc")?;
    if !compiled.status.success() {
        bail!(Error::broken_rule(format!(
            "the flat file does not compile:\n{}",
            String::from_utf8_lossy(&compiled.stderr).trim()
        )));
    }
    let ran = Command::new(&program).stdin(File::open(&case_file)?).output()?;
    if !ran.status.success() {
        bail!(Error::broken_rule(format!(
            "the flat file failed ({}): {}",
            ran.status,
            String::from_utf8_lossy(&ran.stderr).trim()
        )));
    }
    Ok(entry.check(
        text::reader("the generated case", &case[..]),
        text::reader("the flat file's answer", &ran.stdout[..]),
    )?)
}
