//! Each tenant's quota and faults.

use super::case::Header;
use super::check::{Account, replay};
use lehr::problem::{Chart, Reader, Result};

/// The points in all lines of one chart together, and in one line.
const POINTS: (usize, usize) = (10_000, 300);

pub fn plot(input: &mut Reader, answer: &mut Reader) -> Result<Vec<Chart>> {
    let header = Header::read(input)?;
    let stride = header.requests.div_ceil((POINTS.0 / header.tenants.len()).min(POINTS.1));
    let ratio = |account: &Account| {
        f64::from(account.faults.max(1)) / f64::from(account.baseline_faults.max(1))
    };
    let mut samples = vec![Vec::new(); header.tenants.len()];
    let accounts = replay(&header, input, answer, |served, accounts| {
        for (samples, account) in samples.iter_mut().zip(accounts).filter(|_| served % stride == 0)
        {
            samples.push((served as f64, account.held as f64, ratio(account)));
        }
    })?;
    let mut quotas = Chart::new("Slots held", "request", "slots");
    let mut faults = Chart::new("Faults against the LRU baseline", "request", "faults ÷ baseline");
    for (number, samples) in (1..).zip(&samples) {
        let name = format!("tenant {number}");
        quotas = quotas.line(&name, samples.iter().map(|sample| (sample.0, sample.1)));
        faults = faults.line(&name, samples.iter().map(|sample| (sample.0, sample.2)));
    }
    let bars = |side: f64, count: fn(&Account) -> u32| {
        (1..)
            .map(f64::from)
            .zip(&accounts)
            .map(move |(x, account)| [(x, 0.0), (x + side, count(account).into())])
    };
    let totals = Chart::new("Faults in all", "tenant", "faults")
        .boxes("faults", bars(-0.4, |account| account.faults))
        .boxes("baseline", bars(0.4, |account| account.baseline_faults));
    Ok(vec![quotas, faults, totals])
}
