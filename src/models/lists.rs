//! Many short lists in one block of memory.

use std::ops::Index;

/// Lists that are built once and then only read.
pub struct Lists<T> {
    /// Where each list starts, and then where the last one ends.
    starts: Vec<u32>,
    values: Vec<T>,
}

impl<T: Copy> Lists<T> {
    pub fn new() -> Self {
        Self { starts: vec![0], values: Vec::new() }
    }

    /// `count` lists, from values that each come with the number of their list.
    pub fn grouped(count: usize, entries: &[(u32, T)]) -> Self {
        let mut starts = vec![0; count + 1];
        entries.iter().for_each(|entry| starts[entry.0 as usize] += 1);
        (1..=count).for_each(|list| starts[list] += starts[list - 1]);
        let mut values: Vec<T> = entries.iter().map(|entry| entry.1).collect();
        for &(list, value) in entries.iter().rev() {
            starts[list as usize] -= 1;
            values[starts[list as usize] as usize] = value;
        }
        Self { starts, values }
    }

    pub fn push(&mut self, list: impl IntoIterator<Item = T>) {
        self.values.extend(list);
        self.starts.push(self.values.len() as u32);
    }

    /// Adds a value to the last list.
    pub fn extend_last(&mut self, value: T) {
        self.starts.pop();
        self.push([value]);
    }

    pub fn sort_each_by_key(&mut self, key: impl Fn(&T) -> u32) {
        for ends in self.starts.windows(2) {
            self.values[ends[0] as usize..ends[1] as usize].sort_by_key(&key);
        }
    }

    pub fn get(&self, list: usize) -> Option<&[T]> {
        (list + 1 < self.starts.len()).then(|| &self[list])
    }

    pub fn each(&self) -> impl Iterator<Item = &[T]> {
        (0..self.starts.len() - 1).map(|list| &self[list])
    }

    /// The values of all lists, in order.
    pub fn all(&self) -> &[T] {
        &self.values
    }
}

impl<T> Index<usize> for Lists<T> {
    type Output = [T];

    #[inline]
    fn index(&self, list: usize) -> &[T] {
        &self.values[self.starts[list] as usize..self.starts[list + 1] as usize]
    }
}

/// Adds an entry to a list, and returns it.
pub fn pushed<T>(list: &mut Vec<T>, entry: T) -> &mut T {
    let index = list.len();
    list.push(entry);
    &mut list[index]
}
