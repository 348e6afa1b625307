//! The small moves. Each exchanges two strings of items, either of which may be empty or reversed.
//!
//! They return the change in the cost, and change the layout only if that is within the tolerance.

use super::rules::Rules;
use super::solution::Solution;
use super::statement::Tie;
use crate::Rng;

const WHOLE_SHARE: f64 = 0.2;

/// Up to `length` items that follow a node.
#[derive(Clone, Copy)]
struct Cut {
    after: usize,
    length: usize,
    is_reversed: bool,
}

impl Cut {
    fn new(after: usize, length: usize) -> Self {
        Self { after, length, is_reversed: false }
    }

    fn reversed(after: usize, length: usize) -> Self {
        Self { after, length, is_reversed: true }
    }
}

impl<R: Rules> Solution<'_, R> {
    /// Puts a string that ends in `item` next to `partner`. In a swap, it displaces a string there.
    #[inline]
    pub fn shift(
        &mut self,
        [item, partner]: [usize; 2],
        is_swap: bool,
        rng: &mut Rng,
        tolerance: f64,
    ) -> Option<f64> {
        let (length, displaced) =
            (string_length(rng), if is_swap { string_length(rng) } else { 0 });
        let (side, orientation) = rng.pair_below(2, 4);
        let (goes_after, is_reversed) = (side == 0, orientation == 0);
        let leads = goes_after != is_reversed;
        let own = self.back_from(item, if leads { 1 } else { length });
        let other = if goes_after { partner } else { self.back_from(partner, 1 + displaced) };
        let own = Cut { after: own, length, is_reversed };
        self.exchange([own, Cut::new(other, displaced)], tolerance)
    }

    /// Makes `partner` follow `item` by exchanging the ends of their sequences (2-opt*).
    /// Sequences of different kinds sometimes exchange all their items instead.
    #[inline]
    pub fn exchange_tails(
        &mut self,
        [mut item, mut partner]: [usize; 2],
        rng: &mut Rng,
        tolerance: f64,
    ) -> Option<f64> {
        let (problem, layout) = (self.problem, &mut self.layout);
        let (own, other) = (layout.sequence_of(item), layout.sequence_of(partner));
        (own != other).then_some(())?;
        let are_alike = problem.kinds[own] == problem.kinds[other];
        if !are_alike && rng.chance(WHOLE_SHARE) {
            (item, partner) = (layout.head(own), layout.next(layout.head(other)));
        }
        let (rest, before) = (layout.next(item), layout.previous(partner));
        // Between sequences of one kind, the cached suffixes give the cost at once.
        if are_alike && !problem.has_ties {
            let cost = layout.cost_with(item, &[], partner, f64::INFINITY)?
                + layout.cost_with(before, &[], rest, f64::INFINITY)?;
            if cost - layout.costs[own] - layout.costs[other] > tolerance {
                return None;
            }
        }
        self.exchange([Cut::new(item, usize::MAX), Cut::new(before, usize::MAX)], tolerance)
    }

    /// Makes two items adjacent by reversing what lies between them (2-opt). Between sequences, it
    /// exchanges the end of one for the beginning of the other, each reversed.
    #[inline]
    pub fn reverse(
        &mut self,
        [item, partner]: [usize; 2],
        rng: &mut Rng,
        tolerance: f64,
    ) -> Option<f64> {
        let layout = &mut self.layout;
        let [mut a, mut b] = if rng.chance(0.5) {
            [item, partner]
        } else {
            [layout.previous(item), layout.previous(partner)]
        };
        layout.prefix(a).and(layout.prefix(b))?;
        if layout.sequence_of(a) != layout.sequence_of(b) {
            let (head, length) = (layout.head(layout.sequence_of(b)), layout.position(b));
            let tail = layout.lengths[layout.sequence_of(a)] - layout.position(a);
            (length + tail <= self.scratch.reach).then_some(())?;
            return self.exchange([Cut::reversed(a, tail), Cut::reversed(head, length)], tolerance);
        }
        if layout.position(a) > layout.position(b) {
            (a, b) = (b, a);
        }
        let length = layout.position(b) - layout.position(a);
        (length > 1).then_some(())?;
        self.exchange([Cut::reversed(a, length), Cut::new(b, 0)], tolerance)
    }

    /// The node that is `steps` before this one, or else the head.
    #[inline]
    fn back_from(&self, mut node: usize, steps: usize) -> usize {
        for _ in 0..steps {
            node = if self.layout.is_head(node) { node } else { self.layout.previous(node) };
        }
        node
    }

    #[inline]
    fn exchange(&mut self, mut cuts: [Cut; 2], tolerance: f64) -> Option<f64> {
        let layout = &mut self.layout;
        let sequences = cuts.map(|cut| layout.sequence_of(cut.after));
        let is_within_one = sequences[0] == sequences[1];
        if is_within_one {
            layout.prefix(cuts[0].after).and(layout.prefix(cuts[1].after))?;
            if layout.position(cuts[0].after) > layout.position(cuts[1].after) {
                cuts.swap(0, 1);
            }
            let room = layout.position(cuts[1].after) - layout.position(cuts[0].after);
            (cuts[0].length <= room && room > 0).then_some(())?;
        }
        // Each string is filed under the cut that it goes to.
        let rests = [self.collect(cuts[0], 1), self.collect(cuts[1], 0)];
        let (layout, [early, late]) = (&mut self.layout, &mut self.scratch.strings);
        let sides = if is_within_one {
            let mut node = rests[0];
            let end = layout.next(cuts[1].after);
            while node != end {
                early.push(node);
                node = layout.next(node);
            }
            early.append(late);
            &[(cuts[0].after, rests[1])][..]
        } else {
            &[(cuts[0].after, rests[0]), (cuts[1].after, rests[1])][..]
        };
        if self.problem.has_ties
            && !(0..sides.len()).all(|side| self.keeps_ties(side, is_within_one))
        {
            return None;
        }
        let (layout, strings) = (&mut self.layout, &self.scratch.strings);
        let (mut costs, mut delta) = ([0.0; 2], 0.0);
        for (side, &(after, rest)) in sides.iter().enumerate() {
            let limit = if side + 1 == sides.len() { tolerance - delta } else { f64::INFINITY };
            costs[side] = layout.cost_with(after, &strings[side], rest, limit)?;
            delta += costs[side] - layout.costs[sequences[side]];
        }
        if delta > tolerance {
            return None;
        }
        strings.iter().flatten().for_each(|&item| layout.unlink(item));
        for (side, &(after, _)) in sides.iter().enumerate() {
            strings[side].iter().rev().for_each(|&item| layout.link(item, after));
            layout.set_cost(sequences[side], costs[side]);
        }
        Some(delta)
    }

    /// Copies the items of `cut` into a string. Returns the node that follows them.
    #[inline]
    fn collect(&mut self, cut: Cut, side: usize) -> usize {
        let (string, mut node) = (&mut self.scratch.strings[side], self.layout.next(cut.after));
        string.clear();
        while string.len() < cut.length && !self.layout.is_head(node) {
            string.push(node);
            node = self.layout.next(node);
        }
        if cut.is_reversed {
            string.reverse();
        }
        node
    }

    /// Whether the pairs in a new string are in order and, if it changes its sequence, whole.
    fn keeps_ties(&mut self, side: usize, stays: bool) -> bool {
        self.scratch.seen_nodes.clear();
        let mut open_pairs = 0;
        for index in 0..self.scratch.strings[side].len() {
            let item = self.scratch.strings[side][index];
            self.scratch.seen_nodes.insert(item);
            match self.problem.ties[item] {
                Tie::Before(second) if self.scratch.seen_nodes.contains(second) => return false,
                Tie::Before(_) => open_pairs += 1,
                Tie::After(first) if self.scratch.seen_nodes.contains(first) => open_pairs -= 1,
                Tie::After(_) | Tie::Within(_) if !stays => return false,
                _ => {}
            }
        }
        stays || open_pairs == 0
    }
}

/// Mostly 1, and each greater length about half as often.
#[inline]
fn string_length(rng: &mut Rng) -> usize {
    1 + (rng.bits() | 1 << 12).trailing_zeros() as usize
}
