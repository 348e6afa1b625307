//! Quotas, planned by annealing over the tenants' miss curves.

use super::tenant::Tenant;
use crate::{Model, Step};

#[derive(Clone)]
pub struct Plan<'a> {
    pub tenants: &'a [Tenant],
    pub coming: &'a [f32],
    pub doubt: f32,
    pub quotas: Vec<usize>,
}

impl Plan<'_> {
    fn tenant_cost(&self, number: usize, quota: usize) -> f64 {
        let (tenant, coming) = (&self.tenants[number], self.coming[number]);
        let faults = tenant.faults as f32 + coming * tenant.curve.miss_ratio(quota as f32);
        let baseline = 1.0 + tenant.history.baseline_faults as f32 + coming * tenant.curve.baseline_ratio;
        let excess = super::server::likely_excess(faults / baseline - 1.0, self.doubt);
        f64::from(3.0 * tenant.terms.priority as f32 * excess * excess)
    }
}

impl Model for Plan<'_> {
    type Cost = f64;
    type Move = (usize, usize, usize);

    fn cost(&self) -> f64 {
        self.quotas.iter().enumerate().map(|(number, &quota)| self.tenant_cost(number, quota)).sum()
    }

    fn propose(&mut self, step: &mut Step) -> Option<(Self::Move, f64)> {
        let (from, to) = step.rng.pair_below(self.quotas.len(), self.quotas.len());
        let (has, gets) = (self.quotas[from], self.quotas[to]);
        let most = (has - self.tenants[from].terms.min).min(self.tenants[to].terms.max - gets);
        let slots = (most as f64 * step.rng.unit().powi(3)).ceil() as usize;
        let delta = self.tenant_cost(from, has - slots) - self.tenant_cost(from, has) + self.tenant_cost(to, gets + slots) - self.tenant_cost(to, gets);
        (from != to && delta != 0.0).then_some(((from, to, slots), delta))
    }

    fn apply(&mut self, (from, to, slots): Self::Move) {
        self.quotas[from] -= slots;
        self.quotas[to] += slots;
    }
}
