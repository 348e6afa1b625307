//! What a unit of overload costs in each cell. Overload that will not go away gets costlier.

use crate::solvers::vm::case::Size;
use crate::solvers::vm::fleet::Fleet;
use crate::solvers::vm::kernels::PADDING;

/// The base penalty of a whole node's worth of one resource.
const NODE: i16 = 1024;
/// A penalty stays below this many times its base, which keeps the kernels' sums within 32 bits.
const HIGHEST_FACTOR: i16 = 512;
/// A penalty rises by this fraction of itself, and at least by its base.
const RISE_DIVISOR: i16 = 3;
/// After this many rises, the penalties of the cells that are no longer overloaded are halved.
const RISES_PER_DECAY: u32 = 10_000;

#[derive(Clone)]
pub struct Penalties {
    pub base: Size,
    buckets: usize,
    cells: Vec<Size>,
    /// The nodes and buckets whose penalty is above the base.
    raised: Vec<(usize, usize)>,
    rises: u32,
}

impl Penalties {
    pub fn new(capacity: Size, nodes: usize, buckets: usize) -> Self {
        let base =
            Size { memory: (NODE / capacity.memory).max(1), cores: (NODE / capacity.cores).max(1) };
        Self {
            base,
            buckets,
            cells: vec![base; nodes * buckets + PADDING],
            raised: Vec::new(),
            rises: 0,
        }
    }

    /// A node's penalties by bucket. The slice runs on past them.
    #[inline]
    pub fn row(&self, node: usize) -> &[Size] {
        &self.cells[node * self.buckets..]
    }

    /// A cell's penalty with what is short there made costlier, and what that adds to its overload.
    pub fn rise(&self, fleet: &Fleet, node: usize, bucket: usize) -> (Size, i64) {
        let (short, old) = (fleet.row(node)[bucket].shortfall(), self.row(node)[bucket]);
        let raised = |penalty: i16, base: i16, short: i16| {
            let rise = if short > 0 { base.max(penalty / RISE_DIVISOR) } else { 0 };
            penalty.saturating_add(rise).min(base.saturating_mul(HIGHEST_FACTOR))
        };
        let new = Size {
            memory: raised(old.memory, self.base.memory, short.memory),
            cores: raised(old.cores, self.base.cores, short.cores),
        };
        (new, short.dot(new - old).into())
    }

    /// Carries out the [`rise`](Self::rise), and returns what it adds.
    pub fn raise(&mut self, fleet: &Fleet, node: usize, bucket: usize) -> i64 {
        let (new, added) = self.rise(fleet, node, bucket);
        if std::mem::replace(&mut self.cells[node * self.buckets + bucket], new) == self.base {
            self.raised.push((node, bucket));
        }
        self.rises += 1;
        if self.rises == RISES_PER_DECAY {
            self.rises = 0;
            self.decay(fleet);
        }
        added
    }

    fn decay(&mut self, fleet: &Fleet) {
        self.raised.retain(|&(node, bucket)| {
            let cell = &mut self.cells[node * self.buckets + bucket];
            if fleet.row(node)[bucket].holds(Size::ZERO) {
                cell.memory = (cell.memory / 2).max(self.base.memory);
                cell.cores = (cell.cores / 2).max(self.base.cores);
            }
            *cell != self.base
        });
    }
}
