//! From input to output, for each shape of problem.
//!
//! The command line and a flattened file both run this code, which is why they print the same.
//! It is public for flattened files only, and is not part of the API.

use super::{Anytime, Channel, Dialogue, Exact, Online, Reader, Result, Settings, Summary, Writer};
use crate::search::{Budget, Search};
use std::cell::RefCell;
use std::io::{self, Read, Write};
use std::process::ExitCode;
use std::time::Duration;

/// The time that is kept back for exiting.
const EXIT_NANOS: u64 = 4_000_000;
/// The time that is kept back for writing, per byte of input.
const WRITE_NANOS_PER_BYTE: u64 = 5;

/// Everything that one run needs.
pub struct Job<'a> {
    pub input_name: &'a str,
    pub input: &'a mut dyn Read,
    /// Called when all that is expected has been read. Returns whether reading on will not wait.
    pub stop_waiting: &'a dyn Fn() -> bool,
    pub output: &'a mut dyn Write,
    /// A valid answer to go on from.
    #[cfg(feature = "tools")]
    pub start: Option<Reader<'a>>,
    pub settings: &'a Settings,
    pub seed: u64,
    pub search: &'a mut Search,
}

pub fn anytime<P: Anytime>(job: Job) -> Result<Summary> {
    let params = P::params(job.settings)?;
    let mut input = Reader::new(job.input_name, job.input);
    let case = P::read(&mut input)?;
    input.finish_what_arrived((job.stop_waiting)())?;
    let start = None;
    #[cfg(feature = "tools")]
    let start =
        job.start.map_or(Ok(start), |mut start| P::read_answer(&case, &mut start).map(Some))?;
    let reserve = EXIT_NANOS + WRITE_NANOS_PER_BYTE * input.bytes_read();
    job.search.budget().reserve(Duration::from_nanos(reserve));
    let (answer, summary) = P::solve(&case, &params, start, job.search);
    #[cfg(not(unused = "with_verified_deltas"))]
    if let Some(mismatch) = job.search.mismatch() {
        return Err(super::Error::broken_rule(mismatch));
    }
    let mut output = Writer::new(job.output);
    P::write(&case, &answer, &mut output)?;
    output.flush()?;
    Ok(summary)
}

pub fn exact<P: Exact>(job: Job) -> Result<Summary> {
    let mut input = Reader::new(job.input_name, job.input);
    let case = P::read(&mut input)?;
    input.finish_what_arrived((job.stop_waiting)())?;
    let mut output = Writer::new(job.output);
    let summary = P::solve(&case, &mut output)?;
    output.flush()?;
    Ok(summary)
}

#[cfg(not(unused = "online"))]
pub fn online<P: Online>(job: Job) -> Result<Summary> {
    let params = P::params(job.settings)?;
    let output = RefCell::new(Writer::new(job.output));
    let mut input = Reader::new(job.input_name, FlushFirst { input: job.input, output: &output });
    let mut server = P::open(&mut input, params, job.seed)?;
    job.search.budget().reserve(Duration::from_nanos(EXIT_NANOS));
    while let Some(request) = server.next_request(&mut input)? {
        server.reply_by_search(request, job.search, &mut output.borrow_mut())?;
    }
    input.finish_what_arrived((job.stop_waiting)())?;
    output.borrow_mut().flush()?;
    Ok(server.summary())
}

pub fn dialogue<P: Dialogue>(job: Job) -> Result<Summary> {
    let params = P::params(job.settings)?;
    let (input, output) = (Reader::new(job.input_name, job.input), Writer::new(job.output));
    let mut judge = Channel { input, output };
    job.search.budget().reserve(Duration::from_nanos(EXIT_NANOS));
    let summary = P::talk(&params, &mut judge, job.search)?;
    judge.output.flush()?;
    Ok(summary)
}

/// Sends the replies so far before every read, since any read may block.
struct FlushFirst<'a, 'b> {
    input: &'a mut dyn Read,
    output: &'a RefCell<Writer<'b>>,
}

#[cfg(not(unused = "online"))]
impl Read for FlushFirst<'_, '_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.output.borrow_mut().flush().map_err(|error| match error.kind() {
            super::ErrorKind::Io(kind) => io::Error::new(kind, error),
            _ => io::Error::other(error),
        })?;
        self.input.read(buffer)
    }
}

/// What `lehr::main!` becomes in a flattened file. A time of 0 means the budget of iterations.
///
/// `LEHR_ITERATIONS` overrides the budget. With `LEHR_STATS` set, it reports its moves.
pub fn flat_main(
    run: fn(Job) -> Result<Summary>,
    time_ms: u64,
    iterations: u64,
    seed: u64,
    baked: &[(&str, &str)],
) -> ExitCode {
    let budget = match std::env::var("LEHR_ITERATIONS").map(|count| count.parse()) {
        Ok(Ok(count)) => Budget::iterations(count),
        _ if time_ms == 0 => Budget::iterations(iterations),
        _ => Budget::time(Duration::from_millis(time_ms)),
    };
    let mut settings = Settings::default();
    #[cfg(not(unused = "any_setting"))]
    for (key, value) in baked {
        settings.set(key, value, "the baked config");
    }
    let mut search = Search::new(budget, seed);
    let done = run(Job {
        input_name: "standard input",
        input: &mut io::stdin().lock(),
        stop_waiting: &|| false,
        output: &mut io::stdout().lock(),
        #[cfg(feature = "tools")]
        start: None,
        settings: &settings,
        seed,
        search: &mut search,
    });
    if std::env::var_os("LEHR_STATS").is_some() {
        eprintln!("{} moves", search.moves());
    }
    if let Some(drift) = search.drift() {
        eprintln!("warning: {}", drift.0);
    }
    match done {
        Err(error) if error.kind() != super::ErrorKind::Io(io::ErrorKind::BrokenPipe) => {
            eprintln!("error: {error}");
            ExitCode::from(2)
        }
        _ => ExitCode::SUCCESS,
    }
}
