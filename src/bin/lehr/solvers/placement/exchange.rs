//! The move itself: a process goes to another machine, and perhaps one comes back.

use super::Placement;
use super::departures::Change;
use super::services::Effect;
use super::sketch::{self, Offer};
use lehr::Rng;

/// Partners are drawn from the largest processes of a machine down to this many times the rank
/// that the process would have there.
const PARTNER_REACH: usize = 2;

#[derive(Clone, Copy)]
pub struct Exchange {
    /// The second may be nobody.
    pub(super) processes: [u32; 2],
    /// Where each of them is now.
    pub(super) machines: [u32; 2],
    pub(super) effects: [Effect; 2],
}

impl Exchange {
    /// The exchange that takes this one back.
    pub(super) fn reversed(self) -> Self {
        let [from, to] = self.machines;
        Self { machines: [to, from], effects: self.effects.map(Effect::reversed), ..self }
    }
}

impl Placement<'_> {
    /// Sends `process` to `to`: alone, or for the first of several partners there that passes.
    #[inline(always)]
    pub(super) fn exchange(
        &mut self,
        process: u32,
        to: u32,
        swaps: bool,
        tolerance: f64,
        rng: &mut Rng,
    ) -> Option<(Exchange, f64)> {
        let (layout, from) = (self.layout, self.machine_of(process));
        if from == to || !self.scope.is_open[to as usize] {
            return None;
        }
        // The most that departures can give back is left for last.
        let tolerance = tolerance + 2.0 * layout.instance.service_weight as f64;
        let now = self.machines.costs[from as usize] + self.machines.costs[to as usize];
        let offer = Offer {
            terms: &layout.terms,
            needs: &layout.sketched_needs,
            movers: &self.movers,
            process,
            machines: [from, to],
            loads: [self.machines.sketch(from), self.machines.sketch(to)],
            limit: ((now + tolerance) * (1.0 + sketch::ROUNDING)) as f32
                - self.movers[process as usize].least_change(to),
        };
        let nobody = [layout.nobody()];
        let mut partners = if swaps { self.partners(process, to, rng) } else { &nobody };
        while let Some(position) = sketch::first_partner(&offer, partners) {
            if let Some((exchange, delta)) =
                self.evaluate([process, partners[position]], [from, to], tolerance)
            {
                return Some((exchange, delta + self.departure_cost(&exchange)));
            }
            partners = &partners[position + 1..];
        }
        None
    }

    /// A run of a machine's processes, not much smaller than `process`.
    #[inline]
    fn partners(&self, process: u32, machine: u32, rng: &mut Rng) -> &[u32] {
        let (residents, count) = (&self.residents[machine as usize], self.params.partners);
        let Some(last_start) = residents.len().checked_sub(count) else { return residents };
        let rank = (process as f32 * self.rank_scale * residents.len() as f32) as usize;
        let start = rng.below(PARTNER_REACH * rank + count / 2 + 1).min(last_start);
        &residents[start..start + count]
    }

    /// The exchange and its exact delta but for departures, if it keeps the rules about services.
    #[inline(never)]
    fn evaluate(
        &self,
        processes: [u32; 2],
        machines: [u32; 2],
        tolerance: f64,
    ) -> Option<(Exchange, f64)> {
        let (layout, [first, second]) = (self.layout, processes);
        let service =
            |process: u32| layout.processes.get(process as usize).map(|info| info.service);
        let mut exchange = Exchange { processes, machines, effects: Default::default() };
        // Two processes of one service only change places.
        if service(first) != service(second) {
            for (side, process, _, to) in self.sides(&exchange) {
                exchange.effects[side] = self.services.effect(layout, process, to)?;
            }
            let [one, other] = &exchange.effects;
            if !self.services.keeps_dependencies(layout, one, other)
                || !self.services.keeps_dependencies(layout, other, one)
            {
                return None;
            }
        }
        let delta = self.delta(&exchange);
        (delta <= tolerance).then_some((exchange, delta))
    }

    /// The change in cost, but for departures.
    #[inline]
    pub(super) fn delta(&self, exchange: &Exchange) -> f64 {
        let Exchange { processes: [first, second], machines: [from, to], .. } = *exchange;
        let mut delta =
            self.machines.change(from, first, second) + self.machines.change(to, second, first);
        for (_, process, from, to) in self.sides(exchange) {
            delta += self.move_cost(process, to) - self.move_cost(process, from);
        }
        delta
    }

    /// The change in the cost of the service with the most processes away from home.
    #[inline]
    pub(super) fn departure_cost(&mut self, exchange: &Exchange) -> f64 {
        let rise = self.departures.rise(self.departure_changes(exchange));
        self.layout.instance.service_weight as f64 * f64::from(rise)
    }

    /// Each process that an exchange takes elsewhere, by its number in the instance, and where to.
    #[cfg(feature = "tools")]
    pub fn transfers<'b>(
        &'b self,
        change: &'b super::Move,
    ) -> impl Iterator<Item = (u32, u32)> + 'b {
        let exchange =
            if let super::Move::Exchange(exchange) = change { Some(exchange) } else { None };
        let sides = exchange.into_iter().flat_map(|exchange| self.sides(exchange));
        sides.map(|(_, process, _, to)| (self.layout.processes[process as usize].origin, to))
    }

    /// Each process that moves: its side, itself, and from where to where.
    #[inline]
    fn sides(&self, exchange: &Exchange) -> impl Iterator<Item = (usize, u32, u32, u32)> + use<> {
        let Exchange { processes, machines, .. } = *exchange;
        let count = if processes[1] == self.layout.nobody() { 1 } else { 2 };
        (0..count).map(move |side| (side, processes[side], machines[side], machines[1 - side]))
    }

    #[inline]
    fn departure_changes(&self, exchange: &Exchange) -> [Change; 2] {
        let mut changes = [(0, 0); 2];
        for (side, process, from, to) in self.sides(exchange) {
            let info = &self.layout.processes[process as usize];
            changes[side] =
                (info.service, i32::from(from == info.home) - i32::from(to == info.home));
        }
        changes
    }

    pub(super) fn carry_out(&mut self, exchange: Exchange) {
        let (layout, changes) = (self.layout, self.departure_changes(&exchange));
        for (side, process, from, to) in self.sides(&exchange) {
            self.machines.add(process, from, -1.0);
            self.machines.add(process, to, 1.0);
            self.services.apply(layout, process, to, &exchange.effects[side]);
            self.departures.apply(changes[side]);
            let residents = &mut self.residents[from as usize];
            residents.remove(residents.partition_point(|&other| other < process));
            let residents = &mut self.residents[to as usize];
            residents.insert(residents.partition_point(|&other| other < process), process);
            self.away.set(process, self.may_return(process, to));
            self.movers[process as usize].paid = self.move_cost(process, to) as f32;
            self.worth_away +=
                f64::from(changes[side].1) * layout.processes[process as usize].transient_worth;
            self.assignment.set(process, to);
        }
        exchange.machines.into_iter().for_each(|machine| self.machines.refresh(machine));
    }
}
