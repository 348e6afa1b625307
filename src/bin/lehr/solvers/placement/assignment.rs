//! Each process's machine, with a short history that makes it cheap to save.

/// How many changes are remembered.
const HISTORY: usize = 1024;

#[derive(Clone)]
pub struct Assignment {
    pub machine_of: Vec<u32>,
    changes: usize,
    /// A hash of all changes so far. It tells a state's own past from another thread's.
    lineage: u64,
    /// For each recent change: its process, and the lineage before it.
    history: Vec<(u32, u64)>,
}

impl Assignment {
    pub fn new(machine_of: Vec<u32>) -> Self {
        Self { machine_of, changes: 0, lineage: 0, history: vec![(0, 0); HISTORY] }
    }

    #[inline]
    pub fn set(&mut self, process: u32, machine: u32) {
        self.machine_of[process as usize] = machine;
        self.history[self.changes % HISTORY] = (process, self.lineage);
        self.changes += 1;
        let change = u64::from(process) << 32 | u64::from(machine);
        self.lineage = (self.lineage.rotate_left(27) ^ !change).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    }

    /// Brings the machines of `saved` up to date.
    pub fn save_into(&self, saved: &mut Self) {
        let is_recent = saved.changes < self.changes && self.changes - saved.changes <= HISTORY;
        if is_recent && self.history[saved.changes % HISTORY].1 == saved.lineage {
            for change in saved.changes..self.changes {
                let process = self.history[change % HISTORY].0 as usize;
                saved.machine_of[process] = self.machine_of[process];
            }
        } else {
            saved.machine_of.copy_from_slice(&self.machine_of);
        }
        (saved.changes, saved.lineage) = (self.changes, self.lineage);
    }
}
