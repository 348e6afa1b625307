//! The move itself: a process goes to another machine, and perhaps one comes back.

use super::departures::Change;
use super::services::Effect;
use super::sketch::{self, Offer};
use super::{Move, Placement};
use lehr::{Rng, Step};

/// Partners are drawn from the largest processes of a machine down to this many times the rank
/// that the process would have there.
const PARTNER_REACH: usize = 2;

pub struct Exchange {
    /// The second may be nobody.
    processes: [u32; 2],
    /// Where each of them is now.
    machines: [u32; 2],
    effects: [Effect; 2],
}

impl Placement<'_> {
    /// Sends `process` to `to`: alone, or for the first of several partners there that passes.
    #[inline(always)]
    pub(super) fn exchange(
        &mut self,
        process: u32,
        to: u32,
        swaps: bool,
        step: &mut Step,
    ) -> Option<(Move, f64)> {
        let (layout, from) = (self.layout, self.assignment.machine_of[process as usize]);
        if from == to || !self.scope.is_open[to as usize] {
            return None;
        }
        let service_weight = layout.instance.service_weight as f64;
        // The most that departures can give back is left for last.
        let tolerance = step.tolerance + 2.0 * service_weight;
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
        let mut partners = if swaps { self.partners(process, to, &mut step.rng) } else { &nobody };
        while let Some(position) = sketch::first_partner(&offer, partners) {
            if let Some((exchange, delta)) =
                self.evaluate([process, partners[position]], [from, to], tolerance)
            {
                let rise = self.departures.rise(self.departure_changes(&exchange));
                return Some((Move::Exchange(exchange), delta + service_weight * f64::from(rise)));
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
        let (layout, [first, second], [from, to]) = (self.layout, processes, machines);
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
        let mut delta =
            self.machines.change(from, first, second) + self.machines.change(to, second, first);
        for (_, process, from, to) in self.sides(&exchange) {
            delta += layout.move_cost(process, to) - layout.move_cost(process, from);
        }
        (delta <= tolerance).then_some((exchange, delta))
    }

    /// Each process that a move takes elsewhere, by its number in the instance, and where to.
    #[cfg(feature = "tools")]
    pub fn transfers<'b>(&'b self, change: &'b Move) -> impl Iterator<Item = (u32, u32)> + 'b {
        let exchange = if let Move::Exchange(exchange) = change { Some(exchange) } else { None };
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

    pub(super) fn carry_out(&mut self, exchange: &Exchange) {
        let (layout, changes) = (self.layout, self.departure_changes(exchange));
        for (side, process, from, to) in self.sides(exchange) {
            self.machines.add(process, from, -1.0);
            self.machines.add(process, to, 1.0);
            self.services.apply(layout, process, to, &exchange.effects[side]);
            self.departures.apply(changes[side]);
            let residents = &mut self.residents[from as usize];
            residents.remove(residents.partition_point(|&other| other < process));
            let residents = &mut self.residents[to as usize];
            residents.insert(residents.partition_point(|&other| other < process), process);
            self.away.set(process, self.may_return(process, to));
            self.movers[process as usize].paid = layout.move_cost(process, to) as f32;
            self.assignment.set(process, to);
        }
        exchange.machines.into_iter().for_each(|machine| self.machines.refresh(machine));
    }
}
