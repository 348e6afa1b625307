//! The moves. Each makes a trial, and returns `Some` if that passes.

mod chain;
pub mod kempe;
pub mod rebuild;
pub mod regroup;
pub mod rows;

use super::problem::{Origin, Problem};
use super::state::State;
use crate::Rng;

pub const NAMES: &[&str] =
    &["change", "swap", "chain", "block", "block_swap", "regroup", "slide", "rebuild", "kempe"];

/// In the order of the names.
pub enum Kind {
    /// One item takes another option.
    Change,
    /// Two items exchange their options.
    Swap,
    /// One item changes, and each further one makes up for what the last broke.
    Chain,
    /// A run of neighbouring items takes one option.
    Block,
    /// Two such runs exchange their options.
    BlockSwap,
    /// All items leave one option, or many gather on one.
    Regroup,
    /// A stretch of a row moves by one place.
    Slide,
    /// A stretch of a row gets the best options that a beam search finds.
    Rebuild,
    /// Two options are exchanged along the hard pairs that this breaks.
    Kempe,
}

const KINDS: usize = NAMES.len();

/// The choice that a move starts from, and the most that it may lose.
#[derive(Clone, Copy)]
pub struct Attempt {
    pub item: usize,
    pub option: usize,
    pub tolerance: f64,
}

type Mover = Box<dyn Fn(&mut State, Attempt, &mut Rng) -> Option<()> + Sync>;

/// The kinds of move that only some rules bring, each with how often it is worth trying.
#[derive(Default)]
pub struct Moves([Option<(f64, Mover)>; KINDS]);

impl Moves {
    #[inline]
    pub fn has(&self, kind: Kind) -> bool {
        self.0[kind as usize].is_some()
    }

    fn add(
        &mut self,
        kind: Kind,
        share: f64,
        mover: impl Fn(&mut State, Attempt, &mut Rng) -> Option<()> + Sync + 'static,
    ) {
        self.0[kind as usize] = Some((share, Box::new(mover)));
    }
}

/// How often each kind is tried before the shares adapt.
pub fn move_shares(problem: &Problem) -> [f64; KINDS] {
    let mut shares = problem.moves.0.each_ref().map(|added| added.as_ref().map_or(0.0, |it| it.0));
    let has_sums = problem.origins.iter().any(|origin| !matches!(origin, Origin::Part(_)));
    shares[Kind::Change as usize] = if has_sums { 1.0 } else { 30.0 };
    shares[Kind::Swap as usize] = if has_sums && !problem.has_other_terms() { 4.0 } else { 1.0 };
    // A chain follows sums alone, and takes many steps along curves.
    let is_linear = problem.parts.is_empty() && problem.curves.is_empty();
    shares[Kind::Chain as usize] = f64::from(has_sums) * if is_linear { 2.0 } else { 0.2 };
    shares
}

impl State<'_> {
    #[inline]
    pub fn try_move(&mut self, kind: usize, attempt: Attempt, rng: &mut Rng) -> Option<()> {
        let Attempt { item, option, tolerance } = attempt;
        if kind == Kind::Change as usize {
            // Most such moves fail, and this tells so without a trial.
            let (assignment, old) = (&self.assignment, self.assignment.options[item]);
            let cost = |option| assignment.price(assignment.placing(item, option));
            if assignment.problem.has_only_pairs && cost(option) - cost(old) > tolerance {
                return None;
            }
            self.assignment.change(item, option)?;
        } else if kind == Kind::Swap as usize {
            let partner = self.draw_partner(item, option, rng)?;
            self.swap(item, partner)?;
        } else if kind == Kind::Chain as usize {
            return self.chain(attempt, rng);
        } else {
            return (self.assignment.problem.moves.0[kind].as_ref()?.1)(self, attempt, rng);
        }
        self.assignment.passes(tolerance)
    }

    #[inline]
    fn swap(&mut self, first: usize, second: usize) -> Option<()> {
        let options = [first, second].map(|item| self.assignment.options[item]);
        self.assignment.problem.allows(second, options[0]).then_some(())?;
        self.assignment.change(first, options[1])?;
        self.assignment.change(second, options[0])
    }
}
