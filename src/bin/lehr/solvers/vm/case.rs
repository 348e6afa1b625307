//! The requests, as VMs with lifetimes.

use lehr::problem::{Reader, Result};
use std::ops::{Add, Neg, Sub};

pub const MOST_REQUESTS: u32 = 10_000_000;
/// Sums of a few amounts then fit in 16 bits.
pub const LARGEST_NODE: i16 = 5000;

/// Amounts of both resources on one node.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Size {
    pub memory: i16,
    pub cores: i16,
}

impl Size {
    pub const ZERO: Self = Self { memory: 0, cores: 0 };

    /// One unit of the resource with the higher load, to pick that amount out of a size.
    pub fn unit_of_scarcer(memory_load: f32, core_load: f32) -> Self {
        Self { memory: (memory_load >= core_load).into(), cores: (memory_load < core_load).into() }
    }

    #[inline]
    pub fn holds(self, other: Self) -> bool {
        (self.memory >= other.memory) & (self.cores >= other.cores)
    }

    #[inline]
    pub fn dot(self, other: Self) -> i32 {
        i32::from(self.memory) * i32::from(other.memory)
            + i32::from(self.cores) * i32::from(other.cores)
    }

    /// How much of this room `size` takes: the sum of its two shares, times memory × cores.
    #[inline]
    pub fn share_of(self, size: Self) -> i32 {
        size.dot(Self { memory: self.cores, cores: self.memory })
    }

    /// The lesser amount of each resource.
    #[inline]
    pub fn least(self, other: Self) -> Self {
        Self { memory: self.memory.min(other.memory), cores: self.cores.min(other.cores) }
    }

    /// By how much a free amount is below zero.
    #[inline]
    pub fn shortfall(self) -> Self {
        Self { memory: (-self.memory).max(0), cores: (-self.cores).max(0) }
    }
}

impl Add for Size {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        Self { memory: self.memory + other.memory, cores: self.cores + other.cores }
    }
}

impl Neg for Size {
    type Output = Self;

    #[inline]
    fn neg(self) -> Self {
        Self { memory: -self.memory, cores: -self.cores }
    }
}

impl Sub for Size {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Vm {
    /// What it takes from each of its nodes.
    pub size: Size,
    /// How many nodes it runs on: 1 or 2.
    pub width: u32,
    /// It runs during the requests `start..end`.
    pub start: u32,
    pub end: u32,
}

impl Vm {
    #[inline]
    pub fn runs_at(&self, time: u32) -> bool {
        time.wrapping_sub(self.start) < self.end - self.start
    }
}

pub struct Case {
    pub capacity: Size,
    /// In order of creation.
    pub vms: Vec<Vm>,
    /// The VM that each request creates or deletes.
    pub requests: Vec<u32>,
}

impl Case {
    pub fn read(input: &mut Reader) -> Result<Self> {
        let count = input.int("the number of requests", 1..=MOST_REQUESTS)?;
        let memory = input.int("a node's memory", 1..=LARGEST_NODE)?;
        let cores = input.int("a node's cores", 1..=LARGEST_NODE)?;
        let mut case =
            Self { capacity: Size { memory, cores }, vms: Vec::new(), requests: Vec::new() };
        for request in 0..count {
            let vm = if input.int("a request's kind", 0..=1)? == 0 {
                case.read_create(input, request, count)?
            } else {
                case.read_delete(input, request, count)?
            };
            case.requests.push(vm);
        }
        Ok(case)
    }

    fn read_create(&mut self, input: &mut Reader, start: u32, end: u32) -> Result<u32> {
        let memory = input.int("a VM's memory", 0..=2 * self.capacity.memory)?;
        let cores = input.int("a VM's cores", 0..=2 * self.capacity.cores)?;
        let width = input.int("a VM's number of nodes", 1..=2)?;
        let size = Size { memory: memory >> (width - 1), cores: cores >> (width - 1) };
        let found = || format!("found {memory} GB and {cores} cores");
        if width == 2 && (memory | cores) & 1 == 1 {
            return Err(input.malformed(format!("expected even sizes on two nodes, {}", found())));
        }
        if !self.capacity.holds(size) {
            let Size { memory, cores } = self.capacity;
            let expected = format!("a VM that fits a node of {memory} GB and {cores} cores");
            return Err(input.malformed(format!("expected {expected}, {}", found())));
        }
        self.vms.push(Vm { size, width, start, end });
        Ok(self.vms.len() as u32 - 1)
    }

    fn read_delete(&mut self, input: &mut Reader, request: u32, never: u32) -> Result<u32> {
        let id = input.int("the id of a running VM", 1..=never)?;
        let fault = match self.requests.get(id as usize - 1) {
            Some(&vm) if self.vms[vm as usize].start == id - 1 => {
                if std::mem::replace(&mut self.vms[vm as usize].end, request) == never {
                    return Ok(vm);
                }
                "which is already deleted"
            }
            _ => "which was never created",
        };
        Err(input.malformed(format!("expected the id of a running VM, found {id}, {fault}")))
    }

    /// Each request in order: the VM's index, and whether it is being created.
    pub fn events(&self) -> impl Iterator<Item = (usize, bool)> + '_ {
        let mut created = 0;
        self.requests.iter().map(move |&vm| {
            let is_create = vm == created;
            created += u32::from(is_create);
            (vm as usize, is_create)
        })
    }
}
