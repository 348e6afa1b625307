//! Scans over one core's messages, and over the time slots of many cores at once.

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(all(feature = "tools", target_arch = "aarch64"))]
mod neon;
mod portable;

use crate::solvers::simd::dispatch;

/// Messages that share one entry in a core's table of prices.
pub const CHUNK: usize = 32;
/// Cores that the cost map compares at once.
pub const GROUP: usize = 16;

/// One value for each of a group of cores.
pub type ByCore = [u16; GROUP];

dispatch! {
    /// Appends the start and the end of every run of `kind`.
    fn find_runs(kinds: &[u16], kind: u16, edges: &mut Vec<u32>) -> ()
}

dispatch! {
    /// Appends the position of every index in `first..first + count`.
    fn find_chain(indexes: &[u32], first: u32, count: u32, positions: &mut Vec<u32>) -> ()
}

dispatch! {
    /// How many more messages are on time after a delay, which may be negative.
    fn on_time_change(slacks: &[i32], delay: i32) -> i32
}

dispatch! {
    /// Makes messages finish later by `delay`.
    fn postpone(finishes: &mut [i32], slacks: &mut [i32], delay: i32) -> ()
}

dispatch! {
    /// For each chunk, the sum of a triangle of height `width` around the slack `centre`.
    fn crowding(slacks: &[i32], centre: i32, width: i32, sums: &mut [f32]) -> ()
}

dispatch! {
    /// Adds one message to the front of a chain. `costs[s]` is the least cost of the chain if it
    /// starts in slot `s` or later. In a slot, the message costs `opening` + `price` × `time` / 2¹⁶,
    /// and `late` more from slot `first_late` on.
    fn extend_chain(costs: &mut [ByCore], openings: &[[u8; GROUP]], prices: &[ByCore], time: u16, first_late: usize, late: u16) -> ()
}

#[cfg(test)]
mod tests {
    use super::*;
    use lehr::Rng;

    #[test]
    fn the_kernels_in_use_agree_with_their_portable_twins() {
        let rng = &mut Rng::new(1);
        for _ in 0..3000 {
            let len = rng.below(150);
            let indexes: Vec<u32> = (0..len).map(|_| rng.below(9) as u32).collect();
            let kinds: Vec<u16> = indexes.iter().map(|&index| index as u16 / 4).collect();
            let slacks: Vec<i32> = (0..len).map(|_| rng.below(99) as i32 - 40).collect();
            let delay = rng.below(21) as i32 - 10;
            let lanes: Vec<ByCore> = (0..len)
                .map(|_| std::array::from_fn(|_| rng.bits() as u16 >> rng.below(4)))
                .collect();
            let openings: Vec<_> = lanes.iter().map(|lanes| lanes.map(|x| x as u8)).collect();
            macro_rules! run_all {
                ($module:ident) => {{
                    let (mut found, mut sums) = (Vec::new(), vec![0.0; len.div_ceil(CHUNK)]);
                    let (mut finishes, mut later, mut costs) =
                        (slacks.clone(), slacks.clone(), lanes.clone());
                    $module::find_runs(&kinds, 1, &mut found);
                    $module::find_chain(&indexes, 3, 2, &mut found);
                    $module::postpone(&mut finishes, &mut later, delay);
                    $module::crowding(&slacks, 5, 20, &mut sums);
                    $module::extend_chain(&mut costs, &openings, &lanes, 40_000, len / 2, 64);
                    (found, sums, finishes, later, costs, $module::on_time_change(&slacks, delay))
                }};
            }
            assert_eq!(run_all!(self), run_all!(portable));
        }
    }
}
