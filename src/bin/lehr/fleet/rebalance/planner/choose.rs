//! Which hosts to keep, given what they may cost: enough room first, and then few VMs to move.

use super::bound::Bounds;
use super::target::Target;
use lehr::{Acceptance, Model, Schedule, Search, Step};

/// The exchanges that are tried for each host.
const MOVES_PER_HOST: u64 = 40;
/// In VMs to move: the cost of lacking all that is needed, and of lacking all of the margin, if
/// that is as large. A step above the most allowed costs as much as all VMs.
const LACK_COST: f64 = 1e6;
const MARGIN_COST: f64 = 1e3;

pub struct Requirement {
    pub cost: f64,
    /// The share of spare room that is worth more than any number of steps.
    pub margin: f64,
    pub most_steps: usize,
}

/// The rules with all other hosts closed, unless no choice was found that has room.
pub fn choose(bounds: &Bounds, requirement: &Requirement, search: &mut Search) -> Option<Target> {
    let mut target = bounds.rules.clone();
    let candidate = |host: u32| Candidate {
        host,
        offers: bounds.demand.offers(host, &target),
        guests: bounds.movable(host) as f64,
        cost: bounds.fleet.host(host).cost,
    };
    let (kept, mut free): (Vec<_>, Vec<_>) =
        target.open_hosts().map(candidate).partition(|it| bounds.is_kept[it.host as usize]);
    free.sort_by(|a, b| (a.cost / (a.guests + 1.0)).total_cmp(&(b.cost / (b.guests + 1.0))));
    let rows = &bounds.demand.rows;
    let mut choice = Choice {
        candidates: &free,
        has_one_cost: free.iter().all(|it| it.cost == free[0].cost),
        sides: [Vec::new(), (0..free.len()).rev().collect()],
        funds: Some(requirement.cost - bounds.fixed_cost).filter(|&funds| funds >= 0.0)?,
        offered: (0..rows.len()).map(|row| kept.iter().map(|it| it.offers[row]).sum()).collect(),
        wanted: rows
            .iter()
            .map(|row| if row.grain == 1 { 1.0 + requirement.margin } else { 1.0 })
            .collect(),
        evicted: free.iter().map(|it| it.guests).sum(),
        most_steps: requirement.most_steps as f64,
        all_vms: bounds.fleet.vms.len() as f64,
    };
    for place in (0..free.len()).rev() {
        if free[choice.sides[CLOSED][place]].cost <= choice.funds {
            choice.switch(CLOSED, place);
        }
    }
    let mut schedule = Schedule::default();
    schedule.acceptance = Acceptance::HillClimbing;
    let moves = MOVES_PER_HOST * free.len() as u64;
    let best = search.with_moves(moves, |search| search.anneal(choice, &schedule)).best;
    for &index in &best.sides[CLOSED] {
        target.is_open[free[index].host as usize] = false;
    }
    bounds.demand.is_met(&target).then_some(target)
}

struct Candidate {
    host: u32,
    offers: Vec<f64>,
    guests: f64,
    cost: f64,
}

const OPEN: usize = 0;
const CLOSED: usize = 1;
/// How switching a host from each side changes the number of open hosts.
const SIGNS: [f64; 2] = [-1.0, 1.0];

/// For each side, the places of up to two hosts that go to the other, with the later place first.
type Exchange = [[Option<usize>; 2]; 2];

#[derive(Clone)]
struct Choice<'a> {
    candidates: &'a [Candidate],
    has_one_cost: bool,
    /// The open candidates and the closed ones.
    sides: [Vec<usize>; 2],
    /// What may still be spent.
    funds: f64,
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

    /// Sends a host from `side` to the end of the other.
    fn switch(&mut self, side: usize, place: usize) {
        let index = self.sides[side].swap_remove(place);
        self.sides[1 - side].push(index);
        let (host, sign) = (&self.candidates[index], SIGNS[side]);
        self.offered
            .iter_mut()
            .zip(&host.offers)
            .for_each(|(offered, offer)| *offered += sign * offer);
        self.evicted -= sign * host.guests;
        self.funds -= sign * host.cost;
    }

    /// How an exchange changes the sum of `value` over the open hosts.
    fn change(&self, exchange: &Exchange, value: impl Fn(&Candidate) -> f64) -> f64 {
        let of = |side: usize| -> f64 {
            exchange[side]
                .iter()
                .flatten()
                .map(|&place| value(&self.candidates[self.sides[side][place]]))
                .sum()
        };
        of(CLOSED) - of(OPEN)
    }
}

impl Model for Choice<'_> {
    type Cost = f64;
    type Move = Exchange;

    fn cost(&self) -> f64 {
        self.cost_of(self.offered.iter().copied(), self.evicted)
    }

    fn propose(&mut self, step: &mut Step) -> Option<(Exchange, f64)> {
        let exchange = self.sides.each_ref().map(|side| {
            let count = if self.has_one_cost { 1 } else { step.rng.between(0, 2) };
            let [one, other] =
                [0, 1].map(|nth| (nth < count.min(side.len())).then(|| step.rng.below(side.len())));
            [one.max(other), one.min(other).filter(|_| one != other)]
        });
        if self.change(&exchange, |host| host.cost) > self.funds {
            return None;
        }
        let offered = (0..self.offered.len())
            .map(|row| self.offered[row] + self.change(&exchange, |host| host.offers[row]));
        let after =
            self.cost_of(offered, self.evicted - self.change(&exchange, |host| host.guests));
        Some((exchange, after - self.cost()))
    }

    fn apply(&mut self, exchange: Exchange) {
        // A host that has just closed may fill a gap among the closed ones, but never one that is still to go.
        for (side, places) in exchange.into_iter().enumerate() {
            places.into_iter().flatten().for_each(|place| self.switch(side, place));
        }
    }
}
