//! Running programs in a scratch folder.

// Each of the two test programs uses only a part of this.
#![allow(dead_code)]

use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};
use tempfile::TempDir;

pub const PROBLEMS: [&str; 7] =
    ["vm", "messages", "falafel", "buffer", "reservation", "honey", "reassign"];
pub const ANYTIME: [&str; 4] = ["vm", "messages", "falafel", "reassign"];
pub const SEARCHED: [&str; 3] = ["vm", "messages", "falafel"];
pub const LEHR: &str = env!("CARGO_BIN_EXE_lehr");
pub const ROOT: &str = env!("CARGO_MANIFEST_DIR");

/// The tiny case (`in`) or answer (`out`) of a problem.
pub fn sample(problem: &str, end: &str) -> String {
    fs::read_to_string(format!("{ROOT}/tests/samples/{problem}.{end}")).unwrap()
}

#[derive(Debug)]
pub struct Ran {
    pub code: Option<i32>,
    pub out: String,
    pub err: String,
}

impl Ran {
    pub fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self { code: output.status.code(), out: text(output.stdout), err: text(output.stderr) }
    }

    #[track_caller]
    pub fn ok(self) -> Self {
        assert_eq!(self.code, Some(0), "{}\n{}", self.out, self.err);
        self
    }

    #[track_caller]
    pub fn fails(self, code: i32, words: &str) -> Self {
        assert!(
            self.code == Some(code) && self.err.contains(words),
            "expected {words:?}: {self:?}"
        );
        self
    }

    pub fn json(self) -> serde_json::Value {
        serde_json::from_str(&self.ok().out).unwrap()
    }
}

/// A scratch folder to run in.
pub struct Desk(TempDir);

impl Desk {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self) -> &Path {
        self.0.path()
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        let path = self.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path().join(name)).unwrap()
    }

    pub fn command(&self, program: &str, arguments: &str) -> Command {
        let mut command = Command::new(program);
        command
            .args(shlex::split(arguments).unwrap())
            .current_dir(self.path())
            .stdin(Stdio::null());
        command
    }

    pub fn lehr(&self, arguments: &str) -> Ran {
        Ran::of(&mut self.command(LEHR, arguments))
    }

    /// Runs Cargo in the folder of a user's crate. All such crates share what was built.
    pub fn cargo(&self, folder: &str, arguments: &str) -> Ran {
        let mut command = self.command(env!("CARGO"), &format!("--offline --quiet {arguments}"));
        command.env("CARGO_TARGET_DIR", concat!(env!("CARGO_TARGET_TMPDIR"), "/own-problem"));
        Ran::of(command.current_dir(self.path().join(folder)).env("CARGO_PROFILE_DEV_DEBUG", "0"))
    }

    /// Runs a program with the file `input` as its standard input.
    pub fn feed(&self, program: &str, arguments: &str, input: &str) -> Ran {
        Ran::of(
            self.command(program, arguments)
                .stdin(fs::File::open(self.path().join(input)).unwrap()),
        )
    }

    /// Writes a case that keeps the problem's search busy to the file `case`.
    pub fn generate(&self, problem: &str) {
        let options = match problem {
            "vm" => "--size 30000 --shape uniform",
            "falafel" => "--size 60 --set sacks=12",
            "messages" => "--size 1500 --set cores=5",
            _ => "--size 9000",
        };
        self.lehr(&format!("generate --problem {problem} {options} --output case")).ok();
    }

    /// The checker's result for an answer to `case`.
    #[track_caller]
    pub fn result(&self, problem: &str, answer: &str) -> f64 {
        self.write("checked", answer);
        self.lehr(&format!("check --problem {problem} case checked --json")).json()["result"]
            .as_f64()
            .unwrap()
    }
}
