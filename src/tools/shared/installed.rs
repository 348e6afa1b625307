//! The installed lehr, to which a solver that was built without the tools hands the other commands.

use super::sources::OwnCrate;
use super::{config, files, wire};
use anyhow::{Context, Result, ensure};
use std::env;
use std::ffi::OsString;
use std::path::PathBuf;
use std::process::{Command, Stdio};

pub struct Installed(PathBuf);

impl Installed {
    /// The one that `LEHR` names, or that made the crate, or that is on the path.
    pub fn find(own: &OwnCrate) -> Result<Self> {
        let manifest = config::parse("Cargo.toml", own.manifest).ok();
        let package = manifest.as_ref().and_then(|manifest| manifest.get("package"));
        let maker = package.and_then(|package| {
            ["metadata", "lehr", "program"]
                .iter()
                .try_fold(package, |table, key| table.get_ref().get(*key))
        });
        let maker = maker.and_then(|path| path.get_ref().as_str()).map(PathBuf::from);
        let (path, name) =
            (env::var_os("PATH").unwrap_or_default(), format!("lehr{}", env::consts::EXE_SUFFIX));
        let on_path = env::split_paths(&path).map(|folder| folder.join(&name));
        let mut candidates =
            env::var_os("LEHR").map(PathBuf::from).into_iter().chain(maker).chain(on_path);
        let itself = env::current_exe()?;
        let found =
            candidates.find(|program| program.is_file() && !files::is_same(program, &itself));
        Ok(Self(std::path::absolute(found.context(
            "this needs the lehr program, which was not found: put it on the path, name it in the \
             variable LEHR, or change lehr's feature \"cli\" to \"tools\" in Cargo.toml",
        )?)?))
    }

    /// Lets it carry out these arguments in place of this process. Returns only if it cannot start.
    pub fn hand_over(&self, arguments: &[OsString]) -> Result<()> {
        let mut command = Command::new(&self.0);
        command.arg(wire::RUN_FOR).arg(env::current_exe()?).args(arguments);
        Err(become_process(command)).with_context(|| format!("cannot run {}", self.0.display()))
    }

    /// The page for a report's parts.
    pub fn draw(&self, parts: &str) -> Result<Vec<u8>> {
        let input = files::input_of(parts.as_bytes())?;
        let drawn =
            Command::new(&self.0).arg(wire::DRAW).stdin(input).stderr(Stdio::inherit()).output();
        let drawn = drawn.with_context(|| format!("cannot run {}", self.0.display()))?;
        ensure!(drawn.status.success(), "{} could not draw the report", self.0.display());
        Ok(drawn.stdout)
    }
}

#[cfg(unix)]
fn become_process(mut command: Command) -> std::io::Error {
    std::os::unix::process::CommandExt::exec(&mut command)
}

#[cfg(not(unix))]
fn become_process(mut command: Command) -> std::io::Error {
    // Ctrl-C reaches the child too, which must get to clean up before the prompt returns.
    let ignored = std::sync::Arc::new(std::sync::atomic::AtomicBool::new(false));
    let _ = signal_hook::flag::register(signal_hook::consts::SIGINT, ignored);
    match command.status() {
        Ok(status) => std::process::exit(status.code().unwrap_or(2)),
        Err(error) => error,
    }
}
