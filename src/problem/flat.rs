//! The program that a flattened file runs in place of the command line.

use super::judge::Job;
use super::{ErrorKind, Result, Settings, Summary};
use crate::search::{Budget, Search};
use std::io;
use std::process::ExitCode;
use std::time::Duration;

/// One problem with its baked budget, seed and settings.
pub struct Program {
    solve: fn(Job) -> Result<Summary>,
    budget: Budget,
    seed: u64,
    settings: Settings,
}

impl Program {
    /// A time of 0 means the budget of iterations. `LEHR_ITERATIONS` overrides the budget.
    pub fn new(
        solve: fn(Job) -> Result<Summary>,
        time_ms: u64,
        iterations: u64,
        seed: u64,
        baked: &[(&str, &str)],
    ) -> Self {
        let budget = match std::env::var("LEHR_ITERATIONS").map(|count| count.parse()) {
            Ok(Ok(count)) => Budget::iterations(count),
            _ if time_ms == 0 => Budget::iterations(iterations),
            _ => Budget::time(Duration::from_millis(time_ms)),
        };
        let mut settings = Settings::default();
        for (key, value) in baked {
            settings.set(key, value, "the baked config");
        }
        Self { solve, budget, seed, settings }
    }

    /// Solves the case on standard input. With `LEHR_STATS` set, it reports its moves.
    pub fn run(self) -> ExitCode {
        let mut search = Search::new(self.budget, self.seed);
        let (input, output) = (&mut io::stdin().lock(), &mut io::stdout().lock());
        let job = Job::in_process(input, output, &self.settings, &mut search);
        let done = (self.solve)(Job { input_name: "standard input", seed: self.seed, ..job });
        if std::env::var_os("LEHR_STATS").is_some() {
            eprintln!("{} moves", search.moves());
        }
        if let Some(drift) = search.drift() {
            eprintln!("warning: {drift}");
        }
        match done {
            Err(error) if error.kind() != ErrorKind::Io(io::ErrorKind::BrokenPipe) => {
                eprintln!("error: {error}");
                ExitCode::from(2)
            }
            _ => ExitCode::SUCCESS,
        }
    }
}
