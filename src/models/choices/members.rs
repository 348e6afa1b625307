//! Which items take each option now, and which add to each sum.

use super::problem::{Origin, Problem};
use crate::Rng;

/// An item that leaves a list stays in it, out of date, until a draw or a lack of room finds it.
#[derive(Clone)]
pub struct Members {
    /// By column, and then by constraint. Each item comes with its version at the time.
    lists: Vec<Vec<(u32, u32)>>,
    /// How often each item has changed.
    versions: Vec<u32>,
    /// By column.
    pub counts: Vec<u32>,
}

impl Members {
    pub fn new(problem: &Problem, options: &[usize]) -> Self {
        let last_sum = problem.origins.iter().rposition(|origin| matches!(origin, Origin::Terms));
        let columns = problem.model.options + 1;
        let lists = vec![Vec::new(); columns + last_sum.map_or(0, |last| last + 1)];
        let mut members =
            Self { lists, versions: vec![0; options.len()], counts: vec![0; columns] };
        options.iter().enumerate().for_each(|(item, &option)| members.add(problem, item, option));
        members
    }

    pub fn change(&mut self, problem: &Problem, item: usize, old: usize, new: usize) {
        self.versions[item] = self.versions[item].wrapping_add(1);
        self.counts[problem.column(old)] -= 1;
        self.add(problem, item, new);
    }

    fn add(&mut self, problem: &Problem, item: usize, option: usize) {
        self.counts[problem.column(option)] += 1;
        self.push(problem.column(option), item);
        problem.for_each_term(item, option, |term| {
            if matches!(problem.origins[term.constraint as usize], Origin::Terms) {
                self.push(self.counts.len() + term.constraint as usize, item);
            }
        });
    }

    #[inline]
    fn push(&mut self, list: usize, item: usize) {
        if self.lists[list].len() == self.lists[list].capacity() {
            let live = self.all(list).len();
            self.lists[list].reserve(live + 1);
        }
        self.lists[list].push((item as u32, self.versions[item]));
    }

    /// The list of a constraint that adds up terms.
    #[inline]
    pub fn list_of(&self, problem: &Problem, constraint: usize) -> usize {
        match problem.origins[constraint] {
            Origin::Load(option) => option as usize,
            _ => self.counts.len() + constraint,
        }
    }

    /// At least the number of items in a list, and at most about twice that.
    pub fn length(&self, list: usize) -> usize {
        self.lists[list].len()
    }

    /// `list` is a column, or what [`list_of`](Self::list_of) returns.
    pub fn all(&mut self, list: usize) -> impl ExactSizeIterator<Item = usize> + '_ {
        self.lists[list].retain(|&(item, version)| self.versions[item as usize] == version);
        self.lists[list].iter().map(|member| member.0 as usize)
    }

    #[inline]
    pub fn draw(&mut self, list: usize, rng: &mut Rng) -> Option<usize> {
        let list = &mut self.lists[list];
        loop {
            let place = rng.below(list.len());
            let &(item, version) = list.get(place)?;
            if self.versions[item as usize] == version {
                return Some(item as usize);
            }
            list.swap_remove(place);
        }
    }
}

/// A set of small numbers from which one can be drawn.
#[derive(Clone)]
pub struct Subset {
    pub members: Vec<u32>,
    /// From 1, and 0 for what is no member.
    positions: Vec<u32>,
}

impl Subset {
    pub fn new(size: usize) -> Self {
        Self { members: Vec::new(), positions: vec![0; size] }
    }

    #[inline]
    pub fn set(&mut self, number: usize, is_member: bool) {
        let position = self.positions[number];
        if is_member && position == 0 {
            self.members.push(number as u32);
            self.positions[number] = self.members.len() as u32;
        } else if !is_member && position > 0 {
            self.members.swap_remove(position as usize - 1);
            if let Some(&moved) = self.members.get(position as usize - 1) {
                self.positions[moved as usize] = position;
            }
            self.positions[number] = 0;
        }
    }
}
