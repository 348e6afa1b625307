//! The tree form: one state walks the tree of actions with `apply` and `undo`.
//!
//! The tree is kept as a flat Euler tour. Each leaf says how much of the way to the leaf before it
//! is also its own, and then lists the rest of its actions.

use super::frontier::Frontier;
use super::pool::Candidate;
use super::state::State;

#[derive(Clone, Copy)]
struct Leaf {
    /// How many actions it shares with the leaf before it.
    shared: u32,
    /// Where its other actions end. They start where those of the leaf before it end.
    end: u32,
}

struct Tree<A> {
    leaves: Vec<Leaf>,
    actions: Vec<A>,
}

pub struct Tour<S: State> {
    state: S,
    /// The way to the leaf that was entered last, and how much of it the state has gone.
    path: Vec<S::Action>,
    applied: usize,
    /// How many actions all leaves share.
    trunk: usize,
    tree: Tree<S::Action>,
    old_tree: Tree<S::Action>,
    marked: Vec<S::Action>,
    /// The trunk at the time of the mark.
    marked_trunk: usize,
}

impl<S: State> Frontier<S> for Tour<S> {
    fn new(root: S) -> Self {
        Self {
            state: root,
            path: Vec::new(),
            applied: 0,
            trunk: 0,
            tree: Tree { leaves: vec![Leaf { shared: 0, end: 0 }], actions: Vec::new() },
            old_tree: Tree { leaves: Vec::new(), actions: Vec::new() },
            marked: Vec::new(),
            marked_trunk: 0,
        }
    }

    fn begin(&mut self, survivors: &[Candidate<S>]) {
        std::mem::swap(&mut self.tree, &mut self.old_tree);
        let (old, Tree { leaves, actions }) = (&mut self.old_tree, &mut self.tree);
        leaves.clear();
        actions.clear();
        // The trunk is already in the path, so the first leaf need not list it again.
        let first = old.leaves[0];
        let forks = old.leaves[1..].iter().map(|leaf| leaf.shared);
        let trunk = forks.fold(first.shared + first.end, u32::min);
        let (mut start, mut shared, mut finished) = ((trunk - first.shared) as usize, trunk, 0);
        (old.leaves[0].shared, self.trunk) = (trunk, trunk as usize);

        let mut survivors = survivors.iter().peekable();
        for (index, leaf) in old.leaves.iter().enumerate() {
            // What a childless leaf has added is cut back to what this one shares with it.
            shared = shared.min(leaf.shared);
            actions.truncate(finished + (leaf.shared - shared) as usize);
            actions.extend_from_slice(&old.actions[start..leaf.end as usize]);
            let depth = leaf.shared + leaf.end - start as u32;
            start = leaf.end as usize;
            while let Some(child) = survivors.next_if(|child| child.parent as usize == index) {
                if !child.is_applied {
                    actions.push(child.action.clone());
                }
                leaves.push(Leaf { shared, end: actions.len() as u32 });
                (shared, finished) = (depth, actions.len());
            }
        }
    }

    #[inline]
    fn enter(&mut self, _survivors: &[Candidate<S>], index: usize) {
        let Tree { leaves, actions } = &self.tree;
        let (shared, end) = (leaves[index].shared as usize, leaves[index].end as usize);
        let start = index.checked_sub(1).map_or(0, |before| leaves[before].end as usize);
        let kept = self.applied.min(shared);
        self.path[kept..self.applied].iter().rev().for_each(|action| self.state.undo(action));
        self.applied = kept;
        self.path.truncate(shared);
        self.path.extend_from_slice(&actions[start..end]);
    }

    #[inline]
    fn state(&mut self) -> &mut S {
        self.path[self.applied..].iter().for_each(|action| self.state.apply(action));
        self.applied = self.path.len();
        &mut self.state
    }

    fn mark(&mut self) {
        self.marked.truncate(self.marked_trunk);
        self.marked.extend_from_slice(&self.path[self.marked_trunk..]);
        self.marked_trunk = self.trunk;
    }

    fn marked_actions(&self) -> Vec<S::Action> {
        self.marked.clone()
    }

    fn history_bytes(&self) -> usize {
        2 * (self.tree.actions.len() + self.path.len()) * size_of::<S::Action>()
    }
}
