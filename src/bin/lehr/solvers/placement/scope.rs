//! What one search may change.

use super::layout::Layout;
use lehr::Rng;

/// Only the open machines take and lose processes, and only their capacities count.
pub struct Scope<'a> {
    pub(super) layout: &'a Layout<'a>,
    /// Resource by resource, for each machine.
    pub(super) capacities: &'a [i64],
    pub(super) is_open: &'a [bool],
    pub(super) open: Vec<u32>,
    pub(super) start: Vec<u32>,
    /// The processes that have somewhere to go, from the largest down.
    pub(super) movable: Vec<u32>,
    /// For each process, where the open machines that could take it start and end in `targets`.
    spans: Vec<[u32; 2]>,
    targets: Vec<u32>,
}

impl<'a> Scope<'a> {
    /// `start` is each process's machine, and must keep the rules about services.
    pub fn new(
        layout: &'a Layout<'a>,
        capacities: &'a [i64],
        is_open: &'a [bool],
        start: &[u32],
    ) -> Self {
        let start: Vec<u32> =
            layout.processes.iter().map(|info| start[info.origin as usize]).collect();
        let open_among = |class: u32| {
            layout.fitting[class as usize]
                .iter()
                .copied()
                .filter(|&machine| is_open[machine as usize])
        };
        let (mut targets, mut movable, mut spans) =
            (Vec::new(), Vec::new(), vec![[0; 2]; start.len()]);
        let mut class_spans = vec![None; layout.fitting.len()];
        for (process, (info, &machine)) in layout.processes.iter().zip(&start).enumerate() {
            if info.is_pinned || !is_open[machine as usize] {
                continue;
            }
            let span = *class_spans[info.class as usize].get_or_insert_with(|| {
                let first = targets.len();
                targets.extend(open_among(info.class));
                [first as u32, targets.len() as u32]
            });
            spans[process] = span;
            if machine != info.home
                || targets[span[0] as usize..span[1] as usize].iter().any(|&other| other != machine)
            {
                movable.push(process as u32);
            }
        }
        Self {
            layout,
            capacities,
            is_open,
            open: open_among(0).collect(),
            start,
            movable,
            spans,
            targets,
        }
    }

    /// A machine that could take the process, or its home, which may be closed.
    #[inline]
    pub(super) fn target(&self, process: u32, rng: &mut Rng) -> u32 {
        let [first, end] = self.spans[process as usize].map(|index| index as usize);
        let index = rng.between(first, end);
        if index < end { self.targets[index] } else { self.layout.processes[process as usize].home }
    }
}
