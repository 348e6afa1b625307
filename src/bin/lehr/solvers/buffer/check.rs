//! Replays an answer against every quota rule, beside a plain LRU for each tenant.

use super::case::{Header, Request};
use lehr::problem::{Reader, Result};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

#[derive(Clone, Default)]
pub struct Account {
    pub held: usize,
    pub faults: u32,
    pub baseline_faults: u32,
    /// The baseline's pages by their last use, and the other way round.
    by_use: BTreeMap<usize, usize>,
    last_use: FxHashMap<usize, usize>,
}

impl Account {
    fn run_baseline(&mut self, page: usize, now: usize, slots: usize) {
        match self.last_use.insert(page, now) {
            Some(then) => _ = self.by_use.remove(&then),
            None => self.baseline_faults += 1,
        }
        self.by_use.insert(now, page);
        if self.by_use.len() > slots
            && let Some((_, oldest)) = self.by_use.pop_first()
        {
            self.last_use.remove(&oldest);
        }
    }
}

/// Returns the accounts at the end. `watch` sees them before each request.
pub fn replay(
    header: &Header,
    input: &mut Reader,
    answer: &mut Reader,
    mut watch: impl FnMut(usize, &[Account]),
) -> Result<Vec<Account>> {
    let mut accounts = vec![Account::default(); header.tenants.len()];
    let (mut contents, mut slots) = (FxHashMap::<usize, Request>::default(), FxHashMap::default());
    for number in 1..=header.requests {
        watch(number - 1, &accounts);
        let request @ Request { tenant, page } = header.read_request(input)?;
        let slot = answer.int("a slot", 0..=u32::MAX as usize)?;
        let (terms, held) = (header.tenants[tenant], accounts[tenant].held);
        accounts[tenant].run_baseline(page, number, terms.base);
        let victim = contents.insert(slot, request);
        if victim == Some(request) {
            continue;
        }
        let broken = |rule: String| Err(answer.broken_rule(format!("request {number}: {rule}")));
        if !(1..=header.slots).contains(&slot) {
            return broken(format!("there is no slot {slot}"));
        }
        if let Some(other) = slots.insert(request, slot) {
            return broken(format!("the page is in slot {other}, not {slot}"));
        }
        match victim.map(|victim| victim.tenant) {
            Some(loser) if loser == tenant && held < terms.min => {
                return broken(format!(
                    "tenant {} replaces its own page while below its minimum",
                    tenant + 1
                ));
            }
            Some(loser) if loser == tenant => {}
            _ if held >= terms.max => {
                return broken(format!("tenant {} goes over its maximum", tenant + 1));
            }
            Some(loser) if accounts[loser].held <= header.tenants[loser].min => {
                return broken(format!(
                    "tenant {} loses a page while not above its minimum",
                    loser + 1
                ));
            }
            _ => {}
        }
        if let Some(victim) = victim {
            slots.remove(&victim);
            accounts[victim.tenant].held -= 1;
        }
        accounts[tenant].held += 1;
        accounts[tenant].faults += 1;
    }
    Ok(accounts)
}
