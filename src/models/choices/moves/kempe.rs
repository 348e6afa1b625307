//! Kempe chains: two options are exchanged along the hard pairs that this breaks.

use super::{Attempt, Kind};
use crate::models::choices::compile::Compiler;
use crate::models::choices::level::NONE;
use crate::models::choices::parts::pairs::Pairs;
use crate::models::choices::state::State;
use std::sync::Arc;

/// A longer chain would take too long for one move.
const MOST_ITEMS: usize = 100;

pub fn install(compiler: &mut Compiler, pairs: &Arc<Pairs>) {
    if !pairs.hard_pairs.is_empty() {
        // In a dense graph, a chain takes long and mostly exchanges the two options whole.
        let share = (compiler.problem.model.items as f64 / pairs.hard_pairs.len() as f64).min(0.3);
        let pairs = pairs.clone();
        compiler
            .problem
            .moves
            .add(Kind::Kempe, share, move |state, attempt, _| kempe(&pairs, state, attempt));
    }
}

fn kempe(pairs: &Pairs, state: &mut State, attempt: Attempt) -> Option<()> {
    let assignment = &mut state.assignment;
    let exchanged = [assignment.options[attempt.item], attempt.option];
    assignment.change(attempt.item, attempt.option)?;
    let mut followed = 0;
    while let Some(&item) = assignment.changed.get(followed) {
        followed += 1;
        (followed < MOST_ITEMS).then_some(())?;
        for edge in pairs.edges[item].iter().filter(|edge| edge.constraint != NONE) {
            let other = edge.other as usize;
            let [own, of_other] = [item, other].map(|item| assignment.options[item]);
            if exchanged.contains(&of_other)
                && !assignment.has_changed(other)
                && pairs.value(assignment.problem, edge, own, of_other) > 0.0
            {
                assignment.change(other, exchanged[usize::from(of_other == exchanged[0])])?;
            }
        }
    }
    assignment.passes(attempt.tolerance)
}
