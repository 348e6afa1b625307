//! From input to output, for each shape of problem.
//!
//! The command line and a flattened file both run this code, which is why they print the same.
//! It is public for flattened files only, and is not part of the API.

use super::{Anytime, Channel, Dialogue, Exact, Online, Reader, Result, Settings, Summary, Writer};
use crate::search::Search;
use std::cell::RefCell;
use std::io::{self, Read, Write};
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
    #[cfg(feature = "cli")]
    pub start: Option<Reader<'a>>,
    pub settings: &'a Settings,
    pub seed: u64,
    pub search: &'a mut Search,
}

impl<'a> Job<'a> {
    pub(super) fn in_process(
        input: &'a mut dyn Read,
        output: &'a mut dyn Write,
        settings: &'a Settings,
        search: &'a mut Search,
    ) -> Self {
        Self {
            input_name: "the input",
            input,
            stop_waiting: &|| false,
            output,
            #[cfg(feature = "cli")]
            start: None,
            settings,
            seed: 0,
            search,
        }
    }
}

/// Serves the requests in `input` as the command line would, with 0 as the seed of
/// [`Online::open`]. It is meant for tests.
pub fn run_online<P: Online>(
    mut input: impl Read,
    mut output: impl Write,
    settings: &Settings,
    search: &mut Search,
) -> Result<Summary> {
    online::<P>(Job::in_process(&mut input, &mut output, settings, search))
}

/// Holds a dialogue with a judge that says what is in `input`. It is meant for tests.
pub fn run_dialogue<P: Dialogue>(
    mut input: impl Read,
    mut output: impl Write,
    settings: &Settings,
    search: &mut Search,
) -> Result<Summary> {
    dialogue::<P>(Job::in_process(&mut input, &mut output, settings, search))
}

pub fn anytime<P: Anytime>(job: Job) -> Result<Summary> {
    let params = P::params(job.settings)?;
    let mut input = Reader::new(job.input_name, job.input);
    let case = P::read(&mut input)?;
    input.finish_what_arrived((job.stop_waiting)())?;
    let start = None;
    #[cfg(feature = "cli")]
    let start =
        job.start.map_or(Ok(start), |mut start| P::read_answer(&case, &mut start).map(Some))?;
    let reserve = EXIT_NANOS + WRITE_NANOS_PER_BYTE * input.bytes_read();
    job.search.budget().reserve(Duration::from_nanos(reserve));
    let (answer, summary) = P::try_solve(&case, &params, start, job.search)?;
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

impl Read for FlushFirst<'_, '_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.output.borrow_mut().flush().map_err(|error| match error.kind() {
            super::ErrorKind::Io(kind) => io::Error::new(kind, error),
            _ => io::Error::other(error),
        })?;
        self.input.read(buffer)
    }
}
