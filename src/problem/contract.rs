//! The traits for three kinds of problem. Each holds only what runs on a judge.

use super::{Error, Reader, Result, Settings, Summary, Writer};
use crate::search::{Budget, Goal, Search};

/// A problem whose answer gets better with time.
///
/// `lehr::main!(anytime Jobs)` gives it a command line, once it also has [`Tooling`](super::Tooling).
///
/// ```
/// use lehr::models::choices::Choices;
/// use lehr::problem::{Anytime, Error, Reader, Result, Settings, Summary, Writer};
/// use lehr::{Budget, Goal, Search};
///
/// /// Four jobs on two machines, at the least sum of squared loads.
/// struct Jobs;
///
/// impl Anytime for Jobs {
///     type Case = Vec<i64>;
///     type Params = ();
///     type Answer = Vec<usize>;
///     const GOAL: Goal = Goal::Minimise;
///     const TIME_MS: u64 = 900;
///
///     fn read(input: &mut Reader) -> Result<Vec<i64>> {
///         (0..4).map(|_| input.int("a job's hours", 1..=1000)).collect()
///     }
///
///     fn params(_: &Settings) -> Result<()> {
///         Ok(())
///     }
///
///     fn try_solve(hours: &Vec<i64>, _: &(), _: Option<Vec<usize>>, search: &mut Search) -> Result<(Vec<usize>, Summary)> {
///         let mut model = Choices::new(hours.len(), 2);
///         model.load("hours", |job| hours[job]).cost(|_, load| load * load);
///         let outcome = model.solve(search).map_err(Error::malformed)?;
///         let answer = outcome.into_valid().map_err(Error::broken_rule)?;
///         Ok((answer.options, Summary::new(answer.cost, 1e6 / answer.cost)))
///     }
///
///     fn write(_: &Vec<i64>, machines: &Vec<usize>, output: &mut Writer) -> Result<()> {
///         output.line(machines.iter().copied())
///     }
/// }
///
/// let case = Jobs::read(&mut Reader::new("the case", &b"1 2 3 4"[..])).unwrap();
/// let (_, summary) = Jobs::try_solve(&case, &(), None, &mut Search::new(Budget::iterations(1000), 1)).unwrap();
/// assert_eq!(summary.result, 50.0);
/// ```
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
    /// `start` is a valid answer to go on from, if the user gave one. Implement either this or
    /// [`try_solve`](Self::try_solve), which is what the command line calls.
    ///
    /// # Panics
    /// If the problem does not implement it.
    fn solve(
        _case: &Self::Case,
        _params: &Self::Params,
        _start: Option<Self::Answer>,
        _search: &mut Search,
    ) -> (Self::Answer, Summary) {
        panic!("the problem does not implement `solve`; implement or call `try_solve`")
    }

    /// [`solve`](Self::solve), for a solver that may find no valid answer.
    fn try_solve(
        case: &Self::Case,
        params: &Self::Params,
        start: Option<Self::Answer>,
        search: &mut Search,
    ) -> Result<(Self::Answer, Summary)> {
        Ok(Self::solve(case, params, start, search))
    }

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
///
/// ```
/// use lehr::problem::{Exact, Reader, Result, Summary, Writer};
///
/// struct Square;
///
/// impl Exact for Square {
///     type Case = i64;
///
///     fn read(input: &mut Reader) -> Result<i64> {
///         input.int("a number", 0..=1_000_000)
///     }
///
///     fn solve(number: &i64, output: &mut Writer) -> Result<Summary> {
///         output.line([number * number])?;
///         Ok(Summary::new(1.0, 1.0))
///     }
/// }
/// ```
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
///
/// ```
/// use lehr::problem::{Online, Reader, Result, Settings, Summary, Writer, run_online};
/// use lehr::{Budget, Search};
///
/// /// Each job goes to the less loaded of two machines. A job of 0 hours ends the input.
/// struct Machines([i64; 2]);
///
/// impl Online for Machines {
///     type Params = ();
///     type Request = i64;
///     const TIME_MS: u64 = 900;
///
///     fn params(_: &Settings) -> Result<()> {
///         Ok(())
///     }
///
///     fn open(_: &mut Reader, _: (), _seed: u64) -> Result<Self> {
///         Ok(Self([0, 0]))
///     }
///
///     fn next_request(&mut self, input: &mut Reader) -> Result<Option<i64>> {
///         Ok(Some(input.int("a job's hours", 0..=1000)?).filter(|&hours| hours > 0))
///     }
///
///     fn reply(&mut self, hours: i64, _: &mut Budget, output: &mut Writer) -> Result<()> {
///         let machine = usize::from(self.0[1] < self.0[0]);
///         self.0[machine] += hours;
///         output.line([machine])
///     }
///
///     fn summary(&self) -> Summary {
///         let longest = self.0[0].max(self.0[1]) as f64;
///         Summary::new(longest, 1e6 / (1.0 + longest))
///     }
/// }
///
/// let (mut replies, mut search) = (Vec::new(), Search::new(Budget::iterations(0), 1));
/// run_online::<Machines>(&b"5 2 2 0"[..], &mut replies, &Settings::default(), &mut search).unwrap();
/// assert_eq!(replies, b"0\n1\n1\n");
/// ```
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
