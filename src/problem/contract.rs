//! Three shapes of problem. Each holds what a judge needs, and no more.

use super::{Error, Reader, Result, Settings, Summary, Writer};
use crate::search::{Budget, Goal, Search};

/// A problem whose answer gets better with time.
pub trait Anytime {
    /// The input.
    type Case;
    /// The solver's parameters.
    type Params;
    /// The output.
    type Answer;

    /// Which way [`Summary::result`] is better.
    const GOAL: Goal;
    /// The time to take unless told otherwise.
    const TIME_MS: u64;

    /// Reads and validates a case. The caller checks that nothing follows it.
    fn read(input: &mut Reader) -> Result<Self::Case>;

    /// Reads and validates the parameters.
    fn params(settings: &Settings) -> Result<Self::Params>;

    /// Returns a valid answer by the end of the search's budget, however short that is.
    ///
    /// `start` is a valid answer to go on from, if the user gave one.
    fn solve(
        case: &Self::Case,
        params: &Self::Params,
        start: Option<Self::Answer>,
        search: &mut Search,
    ) -> (Self::Answer, Summary);

    /// Writes an answer.
    fn write(case: &Self::Case, answer: &Self::Answer, output: &mut Writer) -> Result<()>;

    /// The text of an answer, for [`Search::anneal_watched`] and [`Search::snapshot`].
    fn answer_text(case: &Self::Case, answer: &Self::Answer) -> Vec<u8> {
        let mut text = Vec::new();
        let mut output = Writer::new(&mut text);
        // Memory takes any output, and an answer that `write` refuses will be refused again.
        let _ = Self::write(case, answer, &mut output).and_then(|()| output.flush());
        text
    }

    /// Reads back an answer that has passed the checker. Implement this to support `--start`.
    fn read_answer(_case: &Self::Case, _answer: &mut Reader) -> Result<Self::Answer> {
        Err(Error::malformed("this problem cannot start from an answer"))
    }
}

/// A problem with one right answer, which needs no budget and no parameters.
pub trait Exact {
    /// The input.
    type Case;

    /// Reads and validates a case. The caller checks that nothing follows it.
    fn read(input: &mut Reader) -> Result<Self::Case>;

    /// Writes the answer as it finds it.
    fn solve(case: &Self::Case, output: &mut Writer) -> Result<Summary>;
}

/// A problem whose requests must be answered one by one. The implementing type is the server.
///
/// The caller flushes the replies before it waits for input.
pub trait Online: Sized {
    /// The solver's parameters.
    type Params;
    /// One request.
    type Request;

    /// The time limit of the whole dialogue, unless told otherwise.
    const TIME_MS: u64;

    /// Reads and validates the parameters.
    fn params(settings: &Settings) -> Result<Self::Params>;

    /// Reads what comes before the first request.
    fn open(input: &mut Reader, params: Self::Params, seed: u64) -> Result<Self>;

    /// Reads the next request. After the last one, it returns `None` without reading.
    fn next_request(&mut self, input: &mut Reader) -> Result<Option<Self::Request>>;

    /// Writes the reply to a request. Implement either this or [`reply_by_search`](Self::reply_by_search).
    fn reply(
        &mut self,
        _request: Self::Request,
        _budget: &mut Budget,
        _output: &mut Writer,
    ) -> Result<()> {
        Err(Error::malformed("the problem implements neither `reply` nor `reply_by_search`"))
    }

    /// Writes the reply to a request, with the run's search at hand to anneal in.
    ///
    /// [`Search::with_share`] gives the request its part of the budget.
    fn reply_by_search(
        &mut self,
        request: Self::Request,
        search: &mut Search,
        output: &mut Writer,
    ) -> Result<()> {
        self.reply(request, search.budget(), output)
    }

    /// How good the replies so far were.
    fn summary(&self) -> Summary;
}
