//! The page for a plan: each host before and after.

use super::fleet;
use super::outcome::Outcome;
use super::state::State;
use crate::fleet::format::percent;
use anyhow::Result;
use lehr::problem::Chart;
use lehr::tools::kit::Page;

pub fn draw(page: &mut Page, outcome: &Outcome) -> Result<()> {
    let (before, after, fleet) = (&outcome.start, &outcome.end, outcome.start.fleet);
    if !outcome.unmet.is_empty() {
        page.heading("What is left");
        outcome.unmet.iter().for_each(|unmet| page.paragraph(&unmet.message));
    }
    page.heading("The hosts, before and after");
    let chart = |(index, resource): (usize, &fleet::Resource)| {
        Chart::new(&resource.name, "hosts, fullest first", "% used")
            .line("before", fullest_first(before, index))
            .line("after", fullest_first(after, index))
    };
    page.charts(&fleet.resources.iter().enumerate().map(chart).collect::<Vec<_>>())?;

    let names = fleet.resources.iter().map(|resource| resource.name.as_str());
    let header: Vec<&str> = ["host", "VMs"].into_iter().chain(names).chain(["state"]).collect();
    page.whole_table(&header, fleet.host_numbers().map(|host| row(before, after, host)));

    page.heading("The plan");
    let steps = (1..).zip(&outcome.steps).map(|(number, step): (usize, _)| {
        let names =
            [&fleet.vm(step.vm).name, &fleet.host(step.from).name, &fleet.host(step.to).name];
        [number.to_string()].into_iter().chain(names.map(String::clone)).collect()
    });
    page.table(&["step", "vm", "from", "to"], steps);
    Ok(())
}

fn share(state: &State, host: u32, resource: usize) -> f64 {
    fleet::share(state.loads.of(host)[resource], state.fleet.capacities.of(host)[resource])
}

fn fullest_first(state: &State, resource: usize) -> impl Iterator<Item = (f64, f64)> {
    let mut shares: Vec<f64> =
        state.fleet.host_numbers().map(|host| 100.0 * share(state, host, resource)).collect();
    shares.sort_unstable_by(|a, b| b.total_cmp(a));
    (1..).map(f64::from).zip(shares)
}

fn row(before: &State, after: &State, host: u32) -> Vec<String> {
    let change = |show: &dyn Fn(&State) -> String| format!("{} → {}", show(before), show(after));
    let mut cells = vec![
        before.fleet.host(host).name.clone(),
        change(&|state| state.guests(host).len().to_string()),
    ];
    for resource in 0..before.fleet.resources.len() {
        cells.push(change(&|state| percent(share(state, host, resource))));
    }
    let state = match (before.is_in_use(host), after.is_in_use(host)) {
        _ if after.is_faulty(host) => "breaks a rule",
        _ if after.fleet.host(host).is_drained => "drained",
        _ if after.fleet.host(host).is_excluded => "excluded",
        (true, false) => "emptied",
        (false, true) => "taken into use",
        _ if before.is_faulty(host) => "repaired",
        _ => "",
    };
    cells.push(state.to_owned());
    cells
}
