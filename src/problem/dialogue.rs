//! Problems in which the solver asks and the judge answers.

use super::error::Result;
use super::reader::Reader;
use super::settings::Settings;
use super::summary::Summary;
use super::writer::Writer;
use crate::search::Search;

/// An interactive problem of any form. The solver leads, and may anneal between its questions.
///
/// ```
/// use lehr::problem::{Channel, Dialogue, Result, Settings, Summary, run_dialogue};
/// use lehr::{Budget, Search};
///
/// /// Finds a number from 0 to 3. The judge says 1 if it is above the guess.
/// struct Bisection;
///
/// impl Dialogue for Bisection {
///     type Params = ();
///     const TIME_MS: u64 = 900;
///
///     fn params(_: &Settings) -> Result<()> {
///         Ok(())
///     }
///
///     fn talk(_: &(), judge: &mut Channel, _: &mut Search) -> Result<Summary> {
///         let mut least = 0;
///         for half in [2, 1] {
///             judge.tell().word("?").line([least + half - 1])?;
///             least += half * judge.hear()?.int("0 or 1", 0..=1)?;
///         }
///         judge.tell().word("!").line([least])?;
///         Ok(Summary::new(1.0, 1.0))
///     }
/// }
///
/// let (mut said, mut search) = (Vec::new(), Search::new(Budget::iterations(0), 1));
/// run_dialogue::<Bisection>(&b"1 0"[..], &mut said, &Settings::default(), &mut search).unwrap();
/// assert_eq!(said, b"? 1\n? 2\n! 2\n");
/// ```
pub trait Dialogue {
    /// The solver's parameters.
    type Params;

    /// The time limit of the whole dialogue, unless told otherwise.
    const TIME_MS: u64;

    /// Reads and validates the parameters.
    fn params(settings: &Settings) -> Result<Self::Params>;

    /// Holds the whole dialogue. [`Search::with_share`] gives each turn its part of the budget.
    fn talk(params: &Self::Params, judge: &mut Channel, search: &mut Search) -> Result<Summary>;
}

/// The two directions of a dialogue. What was written is sent before anything is read.
pub struct Channel<'a> {
    pub(super) input: Reader<'a>,
    pub(super) output: Writer<'a>,
}

impl<'a> Channel<'a> {
    /// Where to write to the judge.
    pub fn tell(&mut self) -> &mut Writer<'a> {
        &mut self.output
    }

    /// Where to read what the judge says.
    pub fn hear(&mut self) -> Result<&mut Reader<'a>> {
        self.output.flush()?;
        Ok(&mut self.input)
    }
}
