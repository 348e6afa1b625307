//! Beams of a fixed width, written for the maze alone as a contest player would. They read no clock.

use crate::maze::{Maze, Step, Walker};
use lehr::beam::State;
use std::cmp::Reverse;
use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::hash::{BuildHasherDefault, Hasher};

#[derive(Clone, Copy)]
struct Candidate {
    step: Step,
    rank: i32,
    hash: u64,
    parent: u32,
}

/// The hashes are random already.
#[derive(Default)]
struct Identity(u64);

impl Hasher for Identity {
    fn finish(&self) -> u64 {
        self.0
    }

    fn write(&mut self, bytes: &[u8]) {
        self.0 = bytes.iter().fold(self.0, |hash, &byte| hash.rotate_left(8) ^ u64::from(byte));
    }

    fn write_u64(&mut self, hash: u64) {
        self.0 = hash;
    }
}

/// The best candidates, without duplicates, with early rejection against the worst that is kept.
struct Selector {
    width: usize,
    worst: i32,
    candidates: Vec<Candidate>,
    indices: HashMap<u64, u32, BuildHasherDefault<Identity>>,
}

impl Selector {
    fn new(width: usize) -> Self {
        Self { width, worst: i32::MIN, candidates: Vec::new(), indices: HashMap::default() }
    }

    #[inline]
    fn offer(&mut self, candidate: Candidate) {
        if candidate.rank <= self.worst {
            return;
        }
        match self.indices.entry(candidate.hash) {
            Entry::Occupied(entry) => {
                let known = &mut self.candidates[*entry.get() as usize];
                if candidate.rank > known.rank {
                    *known = candidate;
                }
            }
            Entry::Vacant(entry) => {
                entry.insert(self.candidates.len() as u32);
                self.candidates.push(candidate);
                if self.candidates.len() == 2 * self.width {
                    self.trim();
                    self.indices.extend(self.candidates.iter().map(|it| it.hash).zip(0..));
                }
            }
        }
    }

    fn trim(&mut self) {
        self.indices.clear();
        if self.candidates.len() > self.width {
            let (_, worst, _) =
                self.candidates.select_nth_unstable_by_key(self.width - 1, |it| Reverse(it.rank));
            self.worst = worst.rank;
            self.candidates.truncate(self.width);
        }
    }

    fn take(&mut self, survivors: &mut Vec<Candidate>) {
        self.trim();
        survivors.clear();
        std::mem::swap(survivors, &mut self.candidates);
        self.worst = i32::MIN;
    }
}

pub fn copying(maze: &Maze, width: usize) -> (i32, u64) {
    let (mut states, mut next) = (vec![(Walker::<false>::new(maze), u32::MAX)], Vec::new());
    let (mut selector, mut survivors, mut history) = (Selector::new(width), Vec::new(), Vec::new());
    for _ in 0..maze.turns {
        for ((state, _), parent) in states.iter().zip(0..) {
            state.list(|step, rank, hash| selector.offer(Candidate { step, rank, hash, parent }));
        }
        selector.take(&mut survivors);
        next.clear();
        for survivor in &survivors {
            next.push(states[survivor.parent as usize].clone());
            let (state, latest) = &mut next[..].last_mut().unwrap();
            state.apply(&survivor.step);
            history.push((*latest, survivor.step));
            *latest = history.len() as u32 - 1;
        }
        std::mem::swap(&mut states, &mut next);
    }
    let states = std::hint::black_box(history).len() as u64;
    (survivors.iter().map(|it| it.rank).max().unwrap_or(0), states)
}

#[derive(Clone, Copy)]
enum Edge {
    Down(Step),
    Up(Step),
    Leaf(Step),
}

pub fn tree(maze: &Maze, width: usize) -> (i32, u64) {
    let (mut state, mut selector) = (Walker::<true>::new(maze), Selector::new(width));
    let (mut tour, mut next, mut survivors, mut trunk) =
        (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    state.list(|step, rank, hash| selector.offer(Candidate { step, rank, hash, parent: 0 }));
    selector.take(&mut survivors);
    tour.extend(survivors.iter().map(|it| Edge::Leaf(it.step)));
    // The children of each leaf, as linked lists.
    let (mut first_child, mut sibling, mut states) = (Vec::new(), Vec::new(), 0);
    for _ in 1..maze.turns {
        let mut parent = 0;
        for edge in &tour {
            match edge {
                Edge::Down(step) => state.apply(step),
                Edge::Up(step) => state.undo(step),
                Edge::Leaf(last) => {
                    state.apply(last);
                    state.list(|step, rank, hash| {
                        selector.offer(Candidate { step, rank, hash, parent })
                    });
                    state.undo(last);
                    parent += 1;
                }
            }
        }
        states += u64::from(parent);
        selector.take(&mut survivors);
        first_child.clear();
        first_child.resize(parent as usize, u32::MAX);
        sibling.clear();
        for (survivor, index) in survivors.iter().zip(0..) {
            sibling.push(std::mem::replace(&mut first_child[survivor.parent as usize], index));
        }

        let (mut leaves, mut depth, mut branches) = (first_child.iter(), 0, 0);
        next.clear();
        for &edge in &tour {
            match edge {
                Edge::Down(_) => {
                    next.push(edge);
                    depth += 1;
                    continue;
                }
                Edge::Up(_) => {
                    depth -= 1;
                    if let Some(Edge::Down(_)) = next.last() {
                        next.pop();
                        continue;
                    }
                    next.push(edge);
                }
                Edge::Leaf(step) => {
                    let Some(&(mut child)) = leaves.next().filter(|&&it| it != u32::MAX) else {
                        continue;
                    };
                    next.push(Edge::Down(step));
                    while child != u32::MAX {
                        next.push(Edge::Leaf(survivors[child as usize].step));
                        child = sibling[child as usize];
                    }
                    next.push(Edge::Up(step));
                }
            }
            branches += usize::from(depth == 0);
        }
        // An edge that all leaves lie under is applied for good.
        tour.clear();
        match (branches, &next[..]) {
            (1, [Edge::Down(step), inner @ .., _]) => {
                state.apply(step);
                trunk.push(*step);
                tour.extend_from_slice(inner);
            }
            _ => std::mem::swap(&mut tour, &mut next),
        }
    }
    std::hint::black_box(trunk);
    (survivors.iter().map(|it| it.rank).max().unwrap_or(0), states)
}
