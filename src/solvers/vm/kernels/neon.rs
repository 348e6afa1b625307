//! The kernels on eight cells at a time, with one vector for their memory and one for their cores.

use super::{PADDING, Size, Vm, Wanted};
use std::arch::aarch64::*;
use std::ops::Range;

/// Eight sizes.
#[derive(Clone, Copy)]
struct Cells {
    memory: int16x8_t,
    cores: int16x8_t,
}

impl Cells {
    #[inline]
    #[target_feature(enable = "neon")]
    fn load(cells: &[Size], at: usize) -> Self {
        // SAFETY: the slice has eight cells, each of them two `i16`.
        let lanes = unsafe { vld2q_s16(cells[at..at + PADDING].as_ptr().cast()) };
        Self { memory: lanes.0, cores: lanes.1 }
    }

    #[inline]
    #[target_feature(enable = "neon")]
    fn splat(size: Size) -> Self {
        Self { memory: vdupq_n_s16(size.memory), cores: vdupq_n_s16(size.cores) }
    }

    #[inline]
    #[target_feature(enable = "neon")]
    fn holds(self, other: Self) -> uint16x8_t {
        vandq_u16(vcgeq_s16(self.memory, other.memory), vcgeq_s16(self.cores, other.cores))
    }

    #[inline]
    #[target_feature(enable = "neon")]
    fn least(self, other: Self) -> Self {
        Self {
            memory: vminq_s16(self.memory, other.memory),
            cores: vminq_s16(self.cores, other.cores),
        }
    }

    #[inline]
    #[target_feature(enable = "neon")]
    fn minus(self, other: Self) -> Self {
        Self {
            memory: vsubq_s16(self.memory, other.memory),
            cores: vsubq_s16(self.cores, other.cores),
        }
    }

    /// Zero outside of `lanes`.
    #[inline]
    #[target_feature(enable = "neon")]
    fn only(self, lanes: uint16x8_t) -> Self {
        let lanes = vreinterpretq_s16_u16(lanes);
        Self { memory: vandq_s16(self.memory, lanes), cores: vandq_s16(self.cores, lanes) }
    }

    /// Exchanges the two nodes of each server.
    #[inline]
    #[target_feature(enable = "neon")]
    fn other_node(self) -> Self {
        Self { memory: vrev32q_s16(self.memory), cores: vrev32q_s16(self.cores) }
    }

    #[inline]
    #[target_feature(enable = "neon")]
    fn dot(self, other: Self) -> Sums {
        Sums::product(self.memory, other.memory).plus(Sums::product(self.cores, other.cores))
    }

    /// How much lower memory × cores is in `after`.
    #[inline]
    #[target_feature(enable = "neon")]
    fn loss_to(self, after: Self) -> Sums {
        Sums::product(self.memory, self.cores)
            .plus(Sums::product(vnegq_s16(after.memory), after.cores))
    }
}

/// Eight `i32`, in two halves.
#[derive(Clone, Copy)]
struct Sums([int32x4_t; 2]);

impl Sums {
    #[inline]
    #[target_feature(enable = "neon")]
    fn splat(value: i32) -> Self {
        Self([vdupq_n_s32(value); 2])
    }

    #[inline]
    #[target_feature(enable = "neon")]
    fn product(a: int16x8_t, b: int16x8_t) -> Self {
        Self([vmull_s16(vget_low_s16(a), vget_low_s16(b)), vmull_high_s16(a, b)])
    }

    #[inline]
    #[target_feature(enable = "neon")]
    fn plus(self, other: Self) -> Self {
        Self([vaddq_s32(self.0[0], other.0[0]), vaddq_s32(self.0[1], other.0[1])])
    }

    #[inline]
    #[target_feature(enable = "neon")]
    fn distance_to(self, other: Self) -> Self {
        Self([vabdq_s32(self.0[0], other.0[0]), vabdq_s32(self.0[1], other.0[1])])
    }

    /// Each server's sum, on both of its nodes.
    #[inline]
    #[target_feature(enable = "neon")]
    fn by_server(self) -> Self {
        self.plus(Self([vrev64q_s32(self.0[0]), vrev64q_s32(self.0[1])]))
    }

    /// The first of `lanes` with a sum below `limit`, and that sum.
    #[inline]
    #[target_feature(enable = "neon")]
    fn first_below(self, limit: i32, lanes: uint16x8_t) -> Option<(usize, i32)> {
        let limit = vdupq_n_s32(limit);
        let below =
            vmovn_high_u32(vmovn_u32(vcltq_s32(self.0[0], limit)), vcltq_s32(self.0[1], limit));
        let lane = first_lane(vandq_u16(below, lanes))?;
        // SAFETY: both types are eight `i32`.
        Some((lane, unsafe { std::mem::transmute::<[int32x4_t; 2], [i32; 8]>(self.0) }[lane]))
    }
}

#[inline]
#[target_feature(enable = "neon")]
fn first_lane(lanes: uint16x8_t) -> Option<usize> {
    let bytes = vget_lane_u64::<0>(vreinterpret_u64_u8(vmovn_u16(lanes)));
    (bytes != 0).then(|| bytes.trailing_zeros() as usize / 8)
}

/// Of the eight cells from `at` on, those that are in `range`.
#[inline]
#[target_feature(enable = "neon")]
fn lanes_in(range: Range<usize>, at: usize) -> uint16x8_t {
    let numbers = vmovl_u8(vcreate_u8(u64::from_le_bytes([0, 1, 2, 3, 4, 5, 6, 7])));
    let lane = |cell: usize| vdupq_n_u16(cell.saturating_sub(at).min(PADDING) as u16);
    vandq_u16(vcgeq_u16(numbers, lane(range.start)), vcltq_u16(numbers, lane(range.end)))
}

#[target_feature(enable = "neon")]
pub fn first_conflict(row: &[Size], vm: &Vm) -> Option<usize> {
    let (size, end) = (Cells::splat(vm.size), vm.end as usize);
    for at in (vm.start as usize..end).step_by(PADDING) {
        if let Some(lane) = first_lane(vmvnq_u16(Cells::load(row, at).holds(size))) {
            return (at + lane < end).then_some(at + lane);
        }
    }
    None
}

#[target_feature(enable = "neon")]
pub fn overload_change(row: &[Size], leaving: &Vm, coming: &Vm, penalties: &[Size]) -> i64 {
    let (zero, mut total) = (Cells::splat(Size::ZERO), vdupq_n_s64(0));
    let buckets = leaving.start.min(coming.start) as usize..leaving.end.max(coming.end) as usize;
    for at in buckets.step_by(PADDING) {
        let taken =
            |vm: &Vm| Cells::splat(vm.size).only(lanes_in(vm.start as usize..vm.end as usize, at));
        let before = Cells::load(row, at);
        let after = before.minus(taken(coming).minus(taken(leaving)));
        let Sums([low, high]) =
            before.least(zero).minus(after.least(zero)).dot(Cells::load(penalties, at));
        total = vpadalq_s32(total, vaddq_s32(low, high));
    }
    vaddvq_s64(total)
}

#[target_feature(enable = "neon")]
pub fn next_candidate(
    columns: [&[Size]; 2],
    nodes: Range<usize>,
    wanted: &Wanted,
    limit: i32,
) -> Option<(usize, i32)> {
    let (size, offset) = (Cells::splat(wanted.size), Sums::splat(wanted.offset));
    let (skew, tightness) = (Cells::splat(wanted.skew), Cells::splat(wanted.tightness));
    for at in nodes.clone().step_by(PADDING) {
        let free = Cells::load(columns[0], at);
        let mut fits = free.least(Cells::load(columns[1], at)).holds(size);
        let mut scores = free.dot(skew).distance_to(offset).plus(free.dot(tightness));
        if wanted.both_nodes {
            (fits, scores) = (vandq_u16(fits, vrev32q_u16(fits)), scores.by_server());
        }
        if let Some((lane, score)) = scores.first_below(limit, fits) {
            return (at + lane < nodes.end).then_some((at + lane, score));
        }
    }
    None
}

#[target_feature(enable = "neon")]
pub fn next_least_spoiling(
    columns: [&[Size]; 3],
    nodes: Range<usize>,
    vm: &Vm,
    limit: i32,
) -> Option<(usize, i32)> {
    let size = Cells::splat(vm.size);
    let from_other = if vm.width == 2 { size } else { Cells::splat(Size::ZERO) };
    // Servers must line up with the lanes, so an odd start is masked off instead.
    for at in (nodes.start & !1..nodes.end).step_by(PADDING) {
        let free =
            [Cells::load(columns[0], at), Cells::load(columns[1], at), Cells::load(columns[2], at)];
        let mut fits = free[0].least(free[1]).least(free[2]).holds(size);
        if vm.width == 2 {
            fits = vandq_u16(fits, vrev32q_u16(fits));
        }
        if first_lane(fits).is_none() {
            continue;
        }
        let (mut own_loss, mut shared_loss) = (Sums::splat(0), Sums::splat(0));
        for own in free {
            let (other, after) = (own.other_node(), own.minus(size));
            own_loss = own_loss.plus(own.loss_to(after));
            shared_loss =
                shared_loss.plus(own.least(other).loss_to(after.least(other.minus(from_other))));
        }
        let shared_loss = shared_loss.plus(shared_loss);
        let loss = shared_loss.plus(if vm.width == 2 { own_loss.by_server() } else { own_loss });
        let wanted = vandq_u16(fits, lanes_in(nodes.clone(), at));
        // Room is worth twice memory × cores.
        if let Some((lane, total)) = loss.plus(loss).first_below(limit, wanted) {
            return Some((at + lane, total));
        }
    }
    None
}
