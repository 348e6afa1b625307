//! The most processes that any one service has away from home.

use super::layout::Layout;

/// A service, and by how much the number of its processes away from home changes.
pub type Change = (u32, i32);

#[derive(Clone)]
pub struct Departures {
    of_service: Vec<u32>,
    /// How many services have at least each number away.
    at_least: Vec<u32>,
    most: u32,
}

impl Departures {
    pub fn new(layout: &Layout, machine_of: &[u32]) -> Self {
        let instance = layout.instance;
        let sizes = layout.first_slots.windows(2).map(|slots| (slots[1] - slots[0]) as usize);
        let at_least = vec![0; sizes.max().unwrap_or(0) + 1];
        let mut departures =
            Self { of_service: vec![0; instance.services.len()], at_least, most: 0 };
        for (info, &machine) in layout.processes.iter().zip(machine_of) {
            departures.apply((info.service, i32::from(machine != info.home)));
        }
        departures
    }

    pub fn most(&self) -> u32 {
        self.most
    }

    /// How the most would change.
    #[inline]
    pub fn rise(&mut self, changes: [Change; 2]) -> i32 {
        let before = self.most;
        changes.into_iter().for_each(|change| self.apply(change));
        let after = self.most;
        changes.into_iter().rev().for_each(|(service, by)| self.apply((service, -by)));
        after as i32 - before as i32
    }

    /// `by` is 1, 0 or -1.
    #[inline]
    pub fn apply(&mut self, (service, by): Change) {
        let away = &mut self.of_service[service as usize];
        if by > 0 {
            *away += 1;
            self.at_least[*away as usize] += 1;
            self.most = self.most.max(*away);
        } else if by < 0 {
            self.at_least[*away as usize] -= 1;
            self.most -= u32::from(self.at_least[self.most as usize] == 0);
            *away -= 1;
        }
    }
}
