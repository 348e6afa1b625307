//! The load on each machine, its cost, and the penalty of overload.

use super::layout::{Lane, Layout};
use super::scope::Scope;
use super::sketch::{self, LANES, ROUNDING};
use super::subset::Subset;

/// In unit penalties. Costlier overload would cost the sums their last digits.
const HIGHEST_PENALTY: f64 = 1e6;
/// The capacity of a closed machine.
const ENDLESS: f64 = 1e18;

/// One lane of one machine. Amounts are whole numbers, which a float holds exactly.
#[derive(Clone, Copy)]
struct Load {
    /// Use less the safety capacity.
    over_safety: f64,
    /// Use less the capacity, with what departed processes hold of a transient resource.
    over_capacity: f64,
    /// The penalty for a unit of overload.
    penalty: f64,
    /// What the sketch takes off both amounts.
    margin: f64,
}

impl Load {
    #[inline]
    fn cost(&self, lane: &Lane) -> f64 {
        let overload =
            if self.over_capacity > 0.0 { self.over_capacity + lane.fixed_charge } else { 0.0 };
        lane.weight * self.over_safety.max(0.0) + self.penalty * overload
    }

    #[inline]
    fn add(&mut self, lane: &Lane, need: f64, is_home: bool) {
        self.over_safety += need;
        self.over_capacity += need * lane.claim[usize::from(is_home)];
    }

    fn adjust_penalties(&mut self, lane: &Lane, factors: PenaltyFactors) {
        let penalty = self.penalty
            * if self.over_capacity > 0.0 { factors.overloaded } else { factors.sound };
        self.penalty =
            penalty.clamp(factors.least * lane.unit_penalty, HIGHEST_PENALTY * lane.unit_penalty);
    }
}

/// The factors for the penalty of a resource that is overloaded and of one that is not, and the
/// lowest penalty in unit penalties.
#[derive(Clone, Copy)]
pub struct PenaltyFactors {
    pub overloaded: f64,
    pub sound: f64,
    pub least: f64,
}

#[derive(Clone)]
pub struct Machines<'a> {
    layout: &'a Layout<'a>,
    loads: Vec<Load>,
    sketches: Vec<sketch::Load>,
    /// With the penalty for overload.
    pub costs: Vec<f64>,
    pub overloaded: Subset,
}

impl<'a> Machines<'a> {
    /// `penalty` is in unit penalties.
    pub fn new(scope: &Scope<'a>, machine_of: &[u32], penalty: f64) -> Self {
        let (layout, instance) = (scope.layout, scope.layout.instance);
        let (count, resources) = (instance.machines.len(), instance.resources.len());
        let mut machines = Self {
            layout,
            loads: Vec::with_capacity(count * layout.lanes.len()),
            sketches: vec![sketch::Load::default(); count * layout.terms.len()],
            costs: vec![0.0; count],
            overloaded: Subset::new(count),
        };
        for ((machine, capacities), &is_open) in
            instance.machines.iter().zip(scope.capacities.chunks(resources)).zip(scope.is_open)
        {
            let rules = instance.with_balances(&machine.capacity).skip(resources);
            let safeties = machine.safety.iter().map(|&amount| amount as f64).chain(rules);
            for (index, (safety, lane)) in safeties.zip(&layout.lanes).enumerate() {
                let capacity = capacities.get(index).map_or(0.0, |&amount| amount as f64);
                machines.loads.push(Load {
                    over_safety: -safety,
                    over_capacity: if is_open { -capacity } else { -ENDLESS },
                    penalty: penalty * lane.unit_penalty,
                    margin: ROUNDING * safety.abs().max(capacity),
                });
            }
        }
        for (process, &machine) in (0..).zip(machine_of) {
            machines.add(process, machine, 1.0);
        }
        if instance.resources.iter().any(|resource| resource.is_transient) {
            machines.charge_homes();
        }
        (0..count as u32).for_each(|machine| machines.refresh(machine));
        machines
    }

    /// A process holds its transient resources at home, wherever it goes.
    fn charge_homes(&mut self) {
        let layout = self.layout;
        for (process, info) in (0..).zip(&layout.processes) {
            for ((load, need), lane) in
                self.row_mut(info.home).iter_mut().zip(layout.needs(process)).zip(&layout.lanes)
            {
                load.over_capacity += (lane.claim[0] - lane.claim[1]) * need;
            }
        }
    }

    /// Whether the resources' loads are those of `other`, but for rounding.
    pub fn has_loads_of(&self, other: &Self) -> bool {
        let is_near = |a: f64, b: f64| (a - b).abs() <= 1e-12 * a.abs();
        let agree = |(a, b): (&Load, &Load)| {
            is_near(a.over_safety, b.over_safety) && is_near(a.over_capacity, b.over_capacity)
        };
        (0..self.costs.len() as u32).all(|machine| {
            let loads = self.row(machine).iter().zip(other.row(machine));
            loads.take(self.layout.instance.resources.len()).all(agree)
        })
    }

    /// What these machines cost at the penalties of `other`.
    pub fn cost_at_penalties_of(&self, other: &Self) -> f64 {
        let loads = self.loads.iter().zip(&other.loads).zip(self.layout.lanes.iter().cycle());
        loads.map(|((load, other), lane)| Load { penalty: other.penalty, ..*load }.cost(lane)).sum()
    }

    #[inline]
    pub fn sketch(&self, machine: u32) -> &[sketch::Load] {
        let width = self.layout.terms.len();
        &self.sketches[machine as usize * width..][..width]
    }

    #[inline]
    fn row(&self, machine: u32) -> &[Load] {
        let width = self.layout.lanes.len();
        &self.loads[machine as usize * width..][..width]
    }

    #[inline]
    fn row_mut(&mut self, machine: u32) -> &mut [Load] {
        let width = self.layout.lanes.len();
        &mut self.loads[machine as usize * width..][..width]
    }

    /// How a machine's cost would change. Either process may be nobody.
    #[inline]
    pub fn change(&self, machine: u32, leaving: u32, coming: u32) -> f64 {
        let layout = self.layout;
        let at_home = [leaving, coming].map(|process| layout.is_home(process, machine));
        let needs = layout.needs(leaving).iter().zip(layout.needs(coming));
        let mut cost = 0.0;
        for ((&(mut load), lane), (&freed, &taken)) in
            self.row(machine).iter().zip(&layout.lanes).zip(needs)
        {
            load.add(lane, -freed, at_home[0]);
            load.add(lane, taken, at_home[1]);
            cost += load.cost(lane);
        }
        cost - self.costs[machine as usize]
    }

    pub fn change_by_adjusting(&self, machine: u32, factors: PenaltyFactors) -> f64 {
        let mut cost = 0.0;
        for (&(mut load), lane) in self.row(machine).iter().zip(&self.layout.lanes) {
            load.adjust_penalties(lane, factors);
            cost += load.cost(lane);
        }
        cost - self.costs[machine as usize]
    }

    pub fn adjust_penalties(&mut self, machine: u32, factors: PenaltyFactors) {
        let lanes = &self.layout.lanes;
        self.row_mut(machine)
            .iter_mut()
            .zip(lanes)
            .for_each(|(load, lane)| load.adjust_penalties(lane, factors));
        self.refresh(machine);
    }

    /// Adds a process, or with a `sign` of -1 takes it away. [`refresh`](Self::refresh) must follow.
    #[inline]
    pub fn add(&mut self, process: u32, machine: u32, sign: f64) {
        let layout = self.layout;
        let is_home = layout.is_home(process, machine);
        for ((load, need), lane) in
            self.row_mut(machine).iter_mut().zip(layout.needs(process)).zip(&layout.lanes)
        {
            load.add(lane, sign * need, is_home);
        }
    }

    #[inline]
    pub fn refresh(&mut self, machine: u32) {
        let (lanes, width) = (&self.layout.lanes, self.layout.terms.len());
        let row = &self.loads[machine as usize * lanes.len()..][..lanes.len()];
        let sketch = &mut self.sketches[machine as usize * width..][..width];
        let (mut cost, mut is_overloaded) = (0.0, false);
        for (index, (load, lane)) in row.iter().zip(lanes).enumerate() {
            cost += load.cost(lane);
            is_overloaded |= load.over_capacity > 0.0;
            let (sketch, index) = (&mut sketch[index / LANES], index % LANES);
            sketch.over_safety.0[index] = (load.over_safety - load.margin) as f32;
            sketch.over_capacity.0[index] = (load.over_capacity - load.margin) as f32;
            sketch.penalty.0[index] = load.penalty as f32;
        }
        self.costs[machine as usize] = cost;
        self.overloaded.set(machine, is_overloaded);
    }
}
