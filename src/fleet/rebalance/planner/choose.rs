//! Which hosts to keep, given how many: enough room first, and then few VMs to move.

use super::bound::Bounds;
use super::draft::Target;
use lehr::{Acceptance, Model, Schedule, Search, Step};

/// The exchanges that are tried for each host.
const MOVES_PER_HOST: u64 = 40;
/// In VMs to move: the cost of lacking all that is needed, and of lacking all of the margin, if
/// that is as large. A step above the most allowed costs as much as all VMs.
const LACK_COST: f64 = 1e6;
const MARGIN_COST: f64 = 1e3;

pub struct Requirement {
    pub hosts: usize,
    /// The share of spare room that is worth more than any number of steps.
    pub margin: f64,
    pub most_steps: usize,
}

/// The rules with all other hosts closed, unless no choice was found that has room.
pub fn choose(bounds: &Bounds, requirement: &Requirement, search: &mut Search) -> Option<Target> {
    let mut target = bounds.rules.clone();
    let rows = &bounds.demand.rows;
    let candidate = |host: u32| {
        let offers = rows.iter().map(|row| row.offer(target.limits.of(host))).collect();
        Candidate { host, offers, guests: bounds.guests[host as usize] as f64 }
    };
    let (kept, mut free): (Vec<_>, Vec<_>) =
        target.open_hosts().map(candidate).partition(|it| bounds.is_kept[it.host as usize]);
    let chosen = requirement.hosts.checked_sub(bounds.closed_hosts + kept.len())?.min(free.len());
    free.sort_by(|a, b| b.guests.total_cmp(&a.guests));
    let offered = |row: usize| kept.iter().chain(&free[..chosen]).map(|it| it.offers[row]).sum();
    let choice = Choice {
        candidates: &free,
        order: (0..free.len()).collect(),
        chosen,
        offered: (0..rows.len()).map(offered).collect(),
        wanted: rows
            .iter()
            .map(|row| if row.grain == 1 { 1.0 + requirement.margin } else { 1.0 })
            .collect(),
        evicted: free[chosen..].iter().map(|it| it.guests).sum(),
        most_steps: requirement.most_steps as f64,
        all_vms: bounds.guests.iter().sum::<usize>() as f64,
    };
    let mut schedule = Schedule::default();
    schedule.acceptance = Acceptance::HillClimbing;
    let moves = MOVES_PER_HOST * free.len() as u64;
    let order = search.with_moves(moves, |search| search.anneal(choice, &schedule)).best.order;
    for &index in &order[chosen..] {
        target.is_open[free[index].host as usize] = false;
    }
    bounds.demand.is_met(&target).then_some(target)
}

struct Candidate {
    host: u32,
    offers: Vec<f64>,
    guests: f64,
}

#[derive(Clone)]
struct Choice<'a> {
    candidates: &'a [Candidate],
    /// The first `chosen` of these stay open.
    order: Vec<usize>,
    chosen: usize,
    /// For each row of the demand, as a share of what is needed.
    offered: Vec<f64>,
    wanted: Vec<f64>,
    evicted: f64,
    most_steps: f64,
    all_vms: f64,
}

impl Choice<'_> {
    fn cost_of(&self, offered: impl Iterator<Item = f64>, evicted: f64) -> f64 {
        let lack = |(offered, wanted): (f64, &f64)| {
            LACK_COST * (1.0 - offered).max(0.0) + MARGIN_COST * (wanted - offered).max(0.0).powi(2)
        };
        let lacks: f64 = offered.zip(&self.wanted).map(lack).sum();
        evicted + self.all_vms * (lacks + (evicted - self.most_steps).max(0.0))
    }
}

impl Model for Choice<'_> {
    type Cost = f64;
    /// The places of a host that closes and of one that opens.
    type Move = [usize; 2];

    fn cost(&self) -> f64 {
        self.cost_of(self.offered.iter().copied(), self.evicted)
    }

    fn propose(&mut self, step: &mut Step) -> Option<([usize; 2], f64)> {
        let (open, closed) = self.order.split_at(self.chosen);
        let (first, second) = step.rng.pair_below(open.len(), closed.len());
        let (closing, opening) =
            (&self.candidates[*open.get(first)?], &self.candidates[*closed.get(second)?]);
        let offered = (0..self.offered.len())
            .map(|row| self.offered[row] + (opening.offers[row] - closing.offers[row]));
        let after = self.cost_of(offered, self.evicted + closing.guests - opening.guests);
        Some(([first, self.chosen + second], after - self.cost()))
    }

    fn apply(&mut self, places: [usize; 2]) {
        let [closing, opening] = places.map(|place| &self.candidates[self.order[place]]);
        for (row, offered) in self.offered.iter_mut().enumerate() {
            *offered += opening.offers[row] - closing.offers[row];
        }
        self.evicted += closing.guests - opening.guests;
        self.order.swap(places[0], places[1]);
    }
}
