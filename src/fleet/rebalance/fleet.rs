//! Hosts, their VMs and their limits, in whole units of each resource.

use crate::fleet::units::{self, Amount};

pub struct Resource {
    pub name: String,
    pub unit: Amount,
    /// Each host's limit before it was cut down to whole units, for messages.
    pub rooms: Vec<Amount>,
}

impl Resource {
    /// So many units, as the tables would give them.
    pub fn text(&self, count: i64) -> String {
        units::text(Amount::from(count) * self.unit)
    }
}

pub struct Host {
    pub name: String,
    pub is_drained: bool,
}

pub struct Vm {
    pub name: String,
    /// Its host before the plan.
    pub home: u32,
    pub group: Option<u32>,
    pub is_pinned: bool,
}

/// A number for each resource, for each host or each VM.
#[derive(Clone, PartialEq)]
pub struct Rows<T> {
    pub all: Vec<T>,
    width: usize,
}

impl<T: Copy + Default> Rows<T> {
    pub fn zeros(rows: usize, width: usize) -> Self {
        Self { all: vec![T::default(); rows * width], width }
    }

    #[inline]
    pub fn of(&self, row: u32) -> &[T] {
        &self.all[row as usize * self.width..][..self.width]
    }

    #[inline]
    pub fn of_mut(&mut self, row: u32) -> &mut [T] {
        &mut self.all[row as usize * self.width..][..self.width]
    }
}

impl Rows<i64> {
    /// Adds `amounts` to a row, or with a `sign` of -1 takes them away.
    #[inline]
    pub fn add(&mut self, row: u32, amounts: &[i64], sign: i64) {
        add(self.of_mut(row), amounts, sign);
    }
}

#[inline]
pub fn add(load: &mut [i64], amounts: &[i64], sign: i64) {
    for (sum, amount) in load.iter_mut().zip(amounts) {
        *sum += sign * amount;
    }
}

#[inline]
pub fn is_within(load: &[i64], limits: &[i64]) -> bool {
    load.iter().zip(limits).all(|(load, limit)| load <= limit)
}

/// Whether `load` and `needs` together are within `limits`.
#[inline]
pub fn fits(load: &[i64], needs: &[i64], limits: &[i64]) -> bool {
    load.iter().zip(needs).zip(limits).all(|((load, need), limit)| load + need <= *limit)
}

pub struct Fleet {
    pub resources: Vec<Resource>,
    pub hosts: Vec<Host>,
    pub vms: Vec<Vm>,
    pub groups: Vec<String>,
    /// With overcommit. Shares are of these.
    pub capacities: Rows<f64>,
    /// What is left of them after the headroom.
    pub limits: Rows<i64>,
    pub needs: Rows<i64>,
}

impl Fleet {
    pub fn host_numbers(&self) -> std::ops::Range<u32> {
        0..self.hosts.len() as u32
    }

    pub fn vm_numbers(&self) -> std::ops::Range<u32> {
        0..self.vms.len() as u32
    }

    #[inline]
    pub fn vm(&self, vm: u32) -> &Vm {
        &self.vms[vm as usize]
    }

    #[inline]
    pub fn host(&self, host: u32) -> &Host {
        &self.hosts[host as usize]
    }

    /// The highest share of any resource that `load` takes of a host.
    pub fn share(&self, host: u32, load: &[i64]) -> f64 {
        let shares = load
            .iter()
            .zip(self.capacities.of(host))
            .map(|(&load, &capacity)| share(load, capacity));
        shares.fold(0.0, f64::max)
    }
}

pub fn share(load: i64, capacity: f64) -> f64 {
    if load == 0 { 0.0 } else { load as f64 / capacity }
}

/// The most that takes no more than `peak` of `capacity`, by the very sum that [`share`] does.
pub fn most_within(peak: f64, capacity: f64) -> i64 {
    let near = (peak * capacity).round() as i64;
    near - i64::from(share(near, capacity) > peak)
}
