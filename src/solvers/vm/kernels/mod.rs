//! Fit tests and deltas over runs of free amounts: AVX2 or NEON where the processor has it.

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(all(feature = "tools", target_arch = "aarch64"))]
mod neon;
mod portable;

use super::case::{Size, Vm};
use crate::solvers::simd::dispatch;

/// A kernel may read, and then ignores, this many cells past the end of its run.
pub const PADDING: usize = 8;

/// What a scan over the nodes of one bucket looks for.
#[derive(Clone, Copy, Debug, Default)]
pub struct Wanted {
    pub size: Size,
    /// Whether it needs both nodes of a server, whose scores then add up.
    pub both_nodes: bool,
    /// A node's score is `|free · skew - offset| + free · tightness`, and lower is better.
    pub skew: Size,
    pub offset: i32,
    pub tightness: Size,
}

dispatch! {
    /// The first bucket of `vm`'s life in which `row` has no room for it.
    fn first_conflict(row: &[Size], vm: &Vm) -> Option<usize>
}

dispatch! {
    /// How a node's overload changes if `leaving` goes and `coming` comes, at each bucket's `penalties`.
    fn overload_change(row: &[Size], leaving: &Vm, coming: &Vm, penalties: &[Size]) -> i64
}

dispatch! {
    /// The first of `nodes` with room in both columns and a score below `limit` in the first
    /// column, and that score. For a VM on both nodes, the range must have even ends.
    fn next_candidate(columns: [&[Size]; 2], nodes: std::ops::Range<usize>, wanted: &Wanted, limit: i32) -> Option<(usize, i32)>
}

dispatch! {
    /// The first of `nodes` where `vm` fits in all columns and spoils less than `limit`, and how
    /// much it spoils. Free room is worth memory × cores: on each node, and twice more on what
    /// both nodes of a server have. For a VM on both nodes, the range must have even ends.
    fn next_least_spoiling(columns: [&[Size]; 3], nodes: std::ops::Range<usize>, vm: &Vm, limit: i32) -> Option<(usize, i32)>
}

#[cfg(test)]
mod tests {
    use super::*;
    use lehr::Rng;

    #[test]
    fn the_kernels_in_use_agree_with_their_portable_twins() {
        fn size(rng: &mut Rng, low: i16, high: i16) -> Size {
            let mut amount = || low + rng.below((high - low) as usize) as i16;
            Size { memory: amount(), cores: amount() }
        }
        let rng = &mut Rng::new(1);
        for round in 0..20_000 {
            let (len, most) = (rng.between(1, 70), [9, 5000][round % 2]);
            let [row, other] = [(); 2].map(|()| {
                (0..len + PADDING).map(|_| size(rng, -most / 4, most)).collect::<Vec<_>>()
            });
            let [a, b] = [(); 2].map(|()| {
                let start = rng.below(len);
                Vm {
                    size: size(rng, 0, most / 2),
                    width: 1,
                    start: start as u32,
                    end: rng.between(start, len) as u32,
                }
            });
            let penalties: Vec<_> = row.iter().map(|_| size(rng, 1, 512)).collect();
            assert_eq!(first_conflict(&row, &a), portable::first_conflict(&row, &a));
            assert_eq!(
                overload_change(&row, &a, &b, &penalties),
                portable::overload_change(&row, &a, &b, &penalties)
            );
            let wanted = Wanted {
                size: a.size,
                both_nodes: rng.chance(0.5),
                skew: size(rng, -9, 9),
                offset: 5,
                tightness: size(rng, 0, 3),
            };
            let (nodes, limit) =
                (b.start as usize & !1..b.end as usize & !1, rng.below(9 * most as usize) as i32);
            let vm = Vm { width: 1 + u32::from(wanted.both_nodes), ..a };
            let odd = nodes.start + usize::from(vm.width == 1 && round % 3 == 0)..nodes.end;
            let (columns, spoil) = ([&row[..], &other, &row], limit * i32::from(most));
            assert_eq!(
                next_least_spoiling(columns, odd.clone(), &vm, spoil),
                portable::next_least_spoiling(columns, odd, &vm, spoil)
            );
            assert_eq!(
                next_candidate([&row, &other], nodes.clone(), &wanted, limit),
                portable::next_candidate([&row, &other], nodes, &wanted, limit)
            );
        }
    }
}
