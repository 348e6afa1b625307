//! A set to draw from, which takes and drops a member in constant time.

/// Some of the numbers below a limit.
#[derive(Clone)]
pub struct Subset {
    members: Vec<u32>,
    positions: Vec<u32>,
}

impl Subset {
    pub fn new(limit: usize) -> Self {
        Self { members: Vec::new(), positions: vec![0; limit] }
    }

    #[inline]
    pub fn contains(&self, item: u32) -> bool {
        self.members.get(self.positions[item as usize] as usize) == Some(&item)
    }

    #[inline]
    pub fn members(&self) -> &[u32] {
        &self.members
    }

    #[inline]
    pub fn set(&mut self, item: u32, is_member: bool) {
        let (position, was_member) = (self.positions[item as usize], self.contains(item));
        if is_member && !was_member {
            self.positions[item as usize] = self.members.len() as u32;
            self.members.push(item);
        } else if was_member && !is_member {
            self.positions[self.members[self.members.len() - 1] as usize] = position;
            self.members.swap_remove(position as usize);
        }
    }
}
