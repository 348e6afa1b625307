//! Shares the slots out: each fault takes the page whose loss is expected to cost least.

use super::Params;
use super::case::{Header, Request};
use super::tenant::{Lookup, Tenant};
use lehr::Budget;
use std::time::Duration;

/// The requests between two reviews of what each tenant's faults cost.
const REVIEW: usize = 128;
/// The share of the time limit that may go to updating the policies.
const UPDATE_SHARE: f64 = 0.25;
/// Added to each baseline, so that a tenant's first few faults do not seem to matter hugely.
const EARLY_FAULTS: f32 = 50.0;
/// A fault is weighed against the baseline so far and this share of the baseline to come.
const FORESIGHT: f32 = 0.8;
/// Even at the end, the excess is as uncertain as with this share of the requests to come.
const LEAST_TO_COME: f32 = 0.05;
/// An idle tenant's pages still have an order.
const LEAST_PACE: f32 = 1e-9;
/// In units of the uncertainty: beyond these, an excess is certain, and a lead is as safe as any.
const CLEAR_EXCESS: f32 = 10.0;
const CLEAR_LEAD: f32 = 15.0;

pub struct BufferSharing {
    pub(super) header: Header,
    pub(super) served: usize,
    params: Params,
    tenants: Vec<Tenant>,
    /// Each tenant's recent share of the requests, and its clock at the last review.
    paces: Vec<(f32, u32)>,
    /// What one more miss per request of its own would add to each tenant's cost.
    stakes: Vec<f32>,
    slots_used: usize,
    /// The time that updates of the policies have taken so far.
    update_time: Duration,
}

impl BufferSharing {
    pub(super) fn new(header: Header, params: Params) -> Self {
        let tenants: Vec<Tenant> = header.tenants.iter().copied().map(Tenant::new).collect();
        let (paces, stakes) = (vec![(0.0, 0); tenants.len()], vec![1.0; tenants.len()]);
        Self {
            header,
            served: 0,
            params,
            tenants,
            paces,
            stakes,
            slots_used: 0,
            update_time: Duration::ZERO,
        }
    }

    pub(super) fn cost(&self) -> f64 {
        self.tenants
            .iter()
            .map(|tenant| tenant.terms.cost(tenant.faults, tenant.history.baseline_faults))
            .sum()
    }

    /// The slot for a request, from 0.
    pub(super) fn serve(&mut self, Request { tenant, page }: Request, budget: &mut Budget) -> u32 {
        self.served += 1;
        if self.served % REVIEW == 0 {
            self.review();
        }
        if self.tenants[tenant].is_update_due() {
            self.update_policy(tenant, budget);
        }
        match self.tenants[tenant].request(page) {
            Lookup::Hit { slot } => slot,
            Lookup::Fault { page } => {
                let slot = self.free_slot(tenant);
                self.tenants[tenant].admit(page, slot);
                slot
            }
        }
    }

    /// Only our own time counts. Waiting for a slow judge is no reason to stop learning.
    fn update_policy(&mut self, tenant: usize, budget: &mut Budget) {
        let (left, before) = (budget.time_left(), budget.elapsed());
        if left.is_none_or(|left| self.update_time < (before + left).mul_f64(UPDATE_SHARE)) {
            self.tenants[tenant].update_policy(&self.params);
            self.update_time += budget.elapsed() - before;
        }
    }

    fn free_slot(&mut self, asker: usize) -> u32 {
        let (held, terms) = (self.tenants[asker].held(), self.tenants[asker].terms);
        if held >= terms.max {
            return self.tenants[asker].evict();
        }
        if self.slots_used < self.header.slots {
            self.slots_used += 1;
            return self.slots_used as u32 - 1;
        }
        // The minimums fit in the buffer, so if the asker is below its own, another is above.
        let (mut loser, mut least) = (asker, f32::INFINITY);
        for (number, tenant) in self.tenants.iter_mut().enumerate() {
            if tenant.held() + usize::from(number == asker) > tenant.terms.min {
                let loss = self.stakes[number] * tenant.least_worth();
                if loss <= least {
                    (loser, least) = (number, loss);
                }
            }
        }
        self.tenants[loser].evict()
    }

    fn review(&mut self) {
        let to_come = 1.0 - self.served as f32 / self.header.requests as f32;
        let uncertainty = self.params.uncertainty * (to_come + LEAST_TO_COME).sqrt();
        let blend = (REVIEW as f32 / self.params.pace_memory.min(self.served as f32)).min(1.0);
        for ((tenant, (pace, then)), stake) in
            self.tenants.iter().zip(&mut self.paces).zip(&mut self.stakes)
        {
            let requests = tenant.history.clock - std::mem::replace(then, tenant.history.clock);
            *pace = (*pace + blend * (requests as f32 / REVIEW as f32 - *pace)).max(LEAST_PACE);
            let baseline = tenant.history.baseline_faults as f32 + EARLY_FAULTS;
            let excess = (tenant.faults as f32 - tenant.history.baseline_faults as f32) / baseline;
            let fault_rate =
                tenant.history.baseline_faults as f32 / (tenant.history.clock + 1) as f32;
            let later_faults =
                FORESIGHT * fault_rate * *pace * to_come * self.header.requests as f32;
            let weight = tenant.terms.priority as f32 * likely_excess(excess, uncertainty);
            *stake = weight * *pace / (baseline + later_faults);
        }
    }
}

/// About the mean of `max(0, excess + error)`, for an error of the size `uncertainty`. Never 0.
fn likely_excess(excess: f32, uncertainty: f32) -> f32 {
    let scaled = excess / uncertainty;
    if scaled > CLEAR_EXCESS { excess } else { uncertainty * scaled.max(-CLEAR_LEAD).exp().ln_1p() }
}
