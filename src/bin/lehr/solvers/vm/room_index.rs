//! Finds the places that hold a size most tightly, in a time that does not grow with the fleet.

use super::case::Size;

/// Free amounts are graded into this many steps of each resource.
const GRADES: usize = u64::BITS as usize;
const NONE: u32 = u32::MAX;

#[derive(Clone, Copy)]
struct Link {
    cell: u32,
    previous: u32,
    next: u32,
}

/// Places filed in a grid by the grades of their free memory and cores.
#[derive(Clone)]
pub struct RoomIndex {
    /// The grade of each amount of memory, and of cores.
    grades: [Vec<u8>; 2],
    /// The head of each cell's list. A cell's number is its diagonal × GRADES + its memory's grade.
    heads: Vec<u32>,
    /// For each diagonal, which is a sum of two grades, a bit for each cell that has a place.
    occupied: [u64; 2 * GRADES],
    links: Vec<Link>,
}

impl RoomIndex {
    pub fn new(capacity: Size) -> Self {
        // Grades are finer near zero, where the tight fits are.
        let grades = |most: i16| {
            let grade = |amount| (f32::from(amount) / f32::from(most)).sqrt() * (GRADES - 1) as f32;
            (0..=most).map(|amount| grade(amount) as u8).collect()
        };
        Self {
            grades: [grades(capacity.memory), grades(capacity.cores)],
            heads: vec![NONE; 2 * GRADES * GRADES],
            occupied: [0; 2 * GRADES],
            links: Vec::new(),
        }
    }

    #[inline]
    fn grade(&self, size: Size) -> (usize, usize) {
        (self.grades[0][size.memory as usize].into(), self.grades[1][size.cores as usize].into())
    }

    /// Files a known place, or the next new one, under `room`.
    #[inline(always)]
    pub fn set(&mut self, place: u32, room: Size) {
        let (memory, cores) = self.grade(room);
        let cell = (memory + cores) * GRADES + memory;
        match self.links.get(place as usize) {
            Some(link) if link.cell == cell as u32 => return,
            Some(&link) => self.unlink(link),
            None => self.links.push(Link { cell: NONE, previous: NONE, next: NONE }),
        }
        let next = std::mem::replace(&mut self.heads[cell], place);
        if let Some(link) = self.links.get_mut(next as usize) {
            link.previous = place;
        }
        self.links[place as usize] = Link { cell: cell as u32, previous: NONE, next };
        self.occupied[memory + cores] |= 1 << memory;
    }

    #[inline]
    fn unlink(&mut self, Link { cell, previous, next }: Link) {
        if let Some(link) = self.links.get_mut(next as usize) {
            link.previous = previous;
        }
        if let Some(link) = self.links.get_mut(previous as usize) {
            link.next = next;
        } else {
            self.heads[cell as usize] = next;
            self.occupied[cell as usize / GRADES] ^=
                u64::from(next == NONE) << (cell as usize % GRADES);
        }
    }

    /// Shows `visit` the places that may hold `size`, the tightest first and at most `per_cell`
    /// from one cell, for as long as it returns true.
    #[inline]
    pub fn search(&self, size: Size, per_cell: usize, mut visit: impl FnMut(u32) -> bool) {
        let (memory, cores) = self.grade(size);
        let mut large_enough = 0;
        for diagonal in memory + cores..2 * GRADES - 1 {
            large_enough = large_enough << 1 | 1 << memory;
            let mut cells = self.occupied[diagonal] & large_enough;
            while cells != 0 {
                let mut place = self.heads[diagonal * GRADES + cells.trailing_zeros() as usize];
                for _ in 0..per_cell {
                    let Some(link) = self.links.get(place as usize) else { break };
                    if !visit(place) {
                        return;
                    }
                    place = link.next;
                }
                cells &= cells - 1;
            }
        }
    }
}
