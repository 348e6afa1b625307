//! A week in a joinery, with set-ups, workers, shifts and due dates. On Tuesday morning a rush order
//! comes in, and is planned into the running schedule.
//!
//!     cargo run --release --example workshop -- --time-ms 2000
//!
//! It reads nothing. Times are minutes from Monday at midnight. The output has a line for each task.

mod driver;

use driver::Failure;
use lehr::models::Solved;
use lehr::models::scheduling::{Period, Plan, Scheduling};
use lehr::{Rng, Search};

const HOUR: i64 = 60;
const DAY: i64 = 24 * HOUR;
const COLOURS: [&str; 3] = ["white", "oak", "black"];

struct Workshop {
    model: Scheduling,
    saws: [usize; 2],
    mill: usize,
    booth: usize,
    joiners: usize,
}

/// The nights and the lunch breaks of a month.
fn time_off() -> Vec<Period> {
    let hours = (0..30)
        .flat_map(|day| [[0, 7], [12, 13], [17, 24]].map(|it| it.map(|hour| 24 * day + hour)));
    hours.map(|period| period.map(|hour| hour * HOUR)).collect()
}

impl Workshop {
    fn new() -> Self {
        let mut model = Scheduling::default();
        let saws = ["new saw", "old saw"].map(|name| model.add_machine(name));
        let [mill, booth] = ["mill", "booth"].map(|name| model.add_machine(name));
        // Cleaning for a lighter colour takes longest.
        model.machines[booth].setups = vec![vec![0, 10, 10], vec![40, 0, 10], vec![60, 40, 0]];
        model.machines[mill].unavailable = vec![[2 * DAY + 7 * HOUR, 2 * DAY + 10 * HOUR]];
        let joiners = model.add_resource("joiners", 4);
        model.resources[joiners].unavailable = time_off();
        model.resources[joiners].shortages = vec![([3 * DAY, 4 * DAY], 3)];
        model.goal.makespan = 0.1;
        Self { model, saws, mill, booth, joiners }
    }

    /// Adds the four steps of an order, and returns the last.
    fn add_order(&mut self, name: &str, colour: usize, size: i64) -> usize {
        let model = &mut self.model;
        let steps = ["saw", "mill", "paint", "assemble"];
        let [saw, mill, paint, assemble] =
            steps.map(|step| model.add_task(format!("{step} {name} ({})", COLOURS[colour])));
        for (task, machine, minutes, joiners) in [
            (saw, Some(self.saws[0]), 3 * size, 1),
            (saw, Some(self.saws[1]), 4 * size, 1),
            (mill, Some(self.mill), 4 * size, 1),
            (paint, Some(self.booth), 2 * size, 1),
            (assemble, None, 6 * size, 1),
            (assemble, None, 3 * size, 2),
        ] {
            model.add_mode(task, machine, minutes).demands = vec![(self.joiners, joiners)];
            // Paint must go on in one go.
            model.tasks[task].may_pause = task != paint;
        }
        model.tasks[paint].family = colour;
        model.add_precedence(saw, mill);
        model.add_precedence(mill, paint);
        model.add_precedence(paint, assemble).lag = 3 * HOUR;
        assemble
    }

    fn table(&self, plan: &Plan) -> String {
        let clock = |time: i64| {
            format!("day {} {:02}:{:02}", 1 + time / DAY, time % DAY / HOUR, time % HOUR)
        };
        let mut rows = Vec::from_iter(self.model.tasks.iter().zip(&plan.slots));
        rows.sort_by_key(|(_, slot)| slot.start);
        let mut text = String::new();
        for (task, slot) in rows {
            let place = slot.machine.map_or("bench", |machine| &self.model.machines[machine].name);
            text += &format!(
                "{} to {}  {place:8}  {}\n",
                clock(slot.start),
                clock(slot.end),
                task.name
            );
        }
        text
    }
}

/// The plan for the week, and that with the rush order.
fn plan_week(shop: &mut Workshop, search: &mut Search) -> Result<[Plan; 2], Failure> {
    let mut rng = Rng::new(1);
    for number in 1..=24 {
        let last =
            shop.add_order(&format!("order {number}"), rng.below(COLOURS.len()), rng.range(10..40));
        shop.model.tasks[last].due = Some(rng.range(1..=4) * DAY + 17 * HOUR);
        shop.model.tasks[last].weight = rng.range(1..=3).into();
    }
    let week = search.with_share(0.5, |search| shop.model.solve(search))?.into_valid()?;

    shop.model.continue_from(&week, DAY + 9 * HOUR);
    let rush = shop.add_order("the rush order", 0, 35);
    shop.model.tasks[rush].deadline = Some(2 * DAY + 12 * HOUR);
    Ok([week, shop.model.solve(search)?.into_valid()?])
}

fn main() -> std::process::ExitCode {
    driver::run(|_, search| {
        let mut shop = Workshop::new();
        let [week, replanned] = plan_week(&mut shop, search)?;
        eprintln!("the week: {:?}", week.costs_by_rule());
        eprintln!("with the rush order: {:?}", replanned.costs_by_rule());
        Ok(shop.table(&replanned))
    })
}

#[test]
fn the_rush_order_is_on_time_and_what_has_started_stays() {
    let (mut shop, mut search) = (Workshop::new(), Search::new(lehr::Budget::iterations(4000), 1));
    let [week, replanned] = plan_week(&mut shop, &mut search).unwrap();
    let now = shop.model.now;
    assert!(week.slots.iter().any(|slot| slot.start < now));
    for (old, new) in week.slots.iter().zip(&replanned.slots) {
        assert!(if old.start < now { old == new } else { new.start >= now });
    }
    assert!(replanned.slots.last().unwrap().end <= 2 * DAY + 12 * HOUR);
}
