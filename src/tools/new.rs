//! `lehr new`: a crate with a small working problem to edit.

use crate::tools::shared::files;
use crate::tools::shared::sources::{Embedded, LEHR};
use anyhow::{Context, Result, ensure};
use include_dir::include_dir;
use std::fs;
use std::path::{Path, PathBuf};
use toml_edit::{Array, DocumentMut, InlineTable, Value};

static TEMPLATE: Embedded =
    Embedded { files: &[], folders: &[("", &include_dir!("$CARGO_MANIFEST_DIR/template"))] };
/// What the template says for the new crate's name, its dependency on lehr, and this program.
const NAME: &str = "__name__";
const DEPENDENCY: &str = "__lehr__";
const PROGRAM: &str = "__program__";
const VENDORED: &str = "vendor/lehr";
/// Names that Cargo refuses, or that would collide with what the crate uses.
const RESERVED: [&str; 10] = [
    "lehr",
    "std",
    "core",
    "alloc",
    "test",
    "proc_macro",
    "build",
    "deps",
    "examples",
    "incremental",
];

#[derive(clap::Args)]
pub(super) struct Args {
    /// The folder to create; its last part names the crate
    name: PathBuf,
    /// Depend on a checkout of lehr [default: a copy of this lehr, in vendor/lehr]
    #[arg(long, value_name = "DIR")]
    path: Option<PathBuf>,
    /// Depend on a git repository of lehr
    #[arg(long, value_name = "URL", conflicts_with = "path")]
    git: Option<String>,
    /// What the solver is built on
    #[arg(long, value_name = "NAME", ignore_case = true, default_value = "custom")]
    model: Model,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Model {
    /// Your own moves and deltas
    Custom,
    /// The ready-made model in which each item takes one option
    Choices,
    /// The ready-made model in which items are ordered into routes or schedules
    Sequences,
    /// The ready-made model of tasks on machines and resources
    Scheduling,
    /// Beam search, which builds an answer step by step
    Beam,
}

impl Model {
    /// The path in the new crate of a file of the template, if this model has that file.
    fn path_of(self, file: &str) -> Option<&str> {
        let folder = match self {
            Self::Custom => "custom/",
            Self::Choices => "choices/",
            Self::Sequences => "sequences/",
            Self::Scheduling => "scheduling/",
            Self::Beam => "beam/",
        };
        file.strip_prefix("common/").or(file.strip_prefix(folder))
    }
}

pub(super) fn run(args: &Args) -> Result<()> {
    let (folder, shown) = (std::path::absolute(&args.name)?, args.name.display());
    let name = folder.file_name().and_then(|name| name.to_str()).unwrap_or_default();
    let identifier = name.replace('-', "_");
    let is_name = name.starts_with(|c: char| c.is_ascii_alphabetic())
        && identifier.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
        && syn::parse_str::<syn::Ident>(&identifier).is_ok();
    ensure!(
        is_name,
        "expected a crate name of letters, digits, - and _ that is no keyword, found {name:?}"
    );
    let lock = include_str!("../../Cargo.lock");
    ensure!(!RESERVED.contains(&identifier.as_str()), "the name {name:?} is reserved");
    ensure!(!folder.exists(), "{shown} already exists");

    // The crate appears whole or not at all.
    let parent = folder.parent().unwrap_or(Path::new("."));
    let staging = tempfile::tempdir_in(parent).with_context(|| format!("cannot create {shown}"))?;
    let draft = staging.path().join(name);
    let source = match (&args.path, &args.git) {
        (Some(path), _) => {
            ensure!(
                path.join("src/search").is_dir(),
                "--path: {} is not a checkout of lehr",
                path.display()
            );
            // Cargo cannot use the `\\?\` form that a canonical path has on Windows.
            let path = if cfg!(windows) { std::path::absolute(path) } else { path.canonicalize() };
            ("path", path?.display().to_string())
        }
        (_, Some(url)) => ("git", url.clone()),
        _ => vendor(&draft.join(VENDORED)).map(|()| ("path", VENDORED.to_owned()))?,
    };
    let mut dependency = InlineTable::from_iter([source]);
    dependency.insert("default-features", false.into());
    dependency.insert("features", Array::from_iter(["cli"]).into());
    let program = Value::from(std::env::current_exe()?.display().to_string());
    for (path, bytes) in TEMPLATE.all() {
        let Some(path) = args.model.path_of(&path) else { continue };
        let text = String::from_utf8_lossy(bytes);
        // Cargo would not package a folder that holds a manifest, so some names end in `.in`.
        let path =
            path.trim_end_matches(".in").replace(NAME, name).replace("gitignore", ".gitignore");
        let text = text.replace(NAME, name).replace(DEPENDENCY, &dependency.to_string());
        write(&draft.join(path), text.replace(PROGRAM, &program.to_string()))?;
    }
    // Cargo starts from the versions that lehr was tested with.
    write(&draft.join("Cargo.lock"), lock)?;
    fs::rename(draft, &folder).with_context(|| format!("cannot create {shown}"))?;
    files::tell(format!("created {shown}; try: cd {shown} && cargo run --release -- --demo"));
    Ok(())
}

/// Writes lehr's library out, since it is on no registry.
fn vendor(folder: &Path) -> Result<()> {
    for (name, files) in [("src", LEHR), ("template", TEMPLATE)] {
        for (path, bytes) in files.all() {
            write(&folder.join(name).join(path), bytes)?;
        }
    }
    let mut manifest: DocumentMut = include_str!("../../Cargo.toml").parse()?;
    manifest.retain(|key, _| {
        !["bin", "example", "test", "bench", "dev-dependencies", "profile", "workspace"]
            .contains(&key)
    });
    manifest["package"]["readme"] = toml_edit::value(false);
    write(&folder.join("Cargo.toml"), manifest.to_string())?;
    write(&folder.join("Cargo.lock"), include_str!("../../Cargo.lock"))?;
    write(&folder.join("LICENSE-MIT"), include_str!("../../LICENSE-MIT"))?;
    write(&folder.join("LICENSE-APACHE"), include_str!("../../LICENSE-APACHE"))
}

fn write(path: &Path, text: impl AsRef<[u8]>) -> Result<()> {
    let written =
        path.parent().map_or(Ok(()), fs::create_dir_all).and_then(|()| fs::write(path, text));
    written.with_context(|| format!("cannot write {}", path.display()))
}
