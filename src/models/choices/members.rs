//! Which items add to each constraint now, and which take each option.

use super::problem::Problem;
use crate::Rng;

#[derive(Clone)]
pub struct Members {
    /// By constraint, and then by option. Each item comes with its index in `positions`.
    lists: Vec<Vec<(u32, u32)>>,
    /// Where each item stands in the list of its option, and in that of each of its terms.
    positions: Vec<u32>,
    first_positions: Vec<u32>,
}

impl Members {
    pub fn new(problem: &Problem, options: &[usize]) -> Self {
        let (mut first_positions, mut count) = (Vec::new(), 0);
        for item in 0..options.len() {
            first_positions.push(count as u32);
            count += 1 + problem.most_terms(item);
        }
        let lists = vec![Vec::new(); problem.constraints.len() + problem.model.options + 1];
        let mut members = Self { lists, positions: vec![0; count], first_positions };
        options.iter().enumerate().for_each(|(item, &option)| members.add(problem, item, option));
        members
    }

    pub fn add(&mut self, problem: &Problem, item: usize, option: usize) {
        let mut index = self.first_positions[item];
        for_each_list(problem, item, option, |list| {
            self.positions[index as usize] = self.lists[list].len() as u32;
            self.lists[list].push((item as u32, index));
            index += 1;
        });
    }

    pub fn remove(&mut self, problem: &Problem, item: usize, option: usize) {
        let mut index = self.first_positions[item] as usize;
        for_each_list(problem, item, option, |list| {
            let position = self.positions[index];
            self.lists[list].swap_remove(position as usize);
            if let Some(moved) = self.lists[list].get(position as usize) {
                self.positions[moved.1 as usize] = position;
            }
            index += 1;
        });
    }

    /// `list` is a constraint, or what [`option_list`] returns.
    #[inline]
    pub fn count(&self, list: usize) -> usize {
        self.lists[list].len()
    }

    #[inline]
    pub fn at(&self, list: usize, position: usize) -> usize {
        self.lists[list][position].0 as usize
    }

    #[inline]
    pub fn draw(&self, list: usize, rng: &mut Rng) -> Option<usize> {
        rng.pick(&self.lists[list]).map(|member| member.0 as usize)
    }
}

#[inline]
pub fn option_list(problem: &Problem, option: usize) -> usize {
    problem.constraints.len() + problem.column(option)
}

fn for_each_list(problem: &Problem, item: usize, option: usize, mut visit: impl FnMut(usize)) {
    visit(option_list(problem, option));
    problem.for_each_term(item, option, |term| visit(term.constraint as usize));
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

    /// Returns whether that is a change.
    pub fn set(&mut self, number: usize, is_member: bool) -> bool {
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
        is_member == (position == 0)
    }
}
