//! Classic problems on `Choices`, on generated cases.

use lehr::Rng;
use lehr::models::choices::Choices;
use std::sync::Arc;

/// A timetable's rooms and periods each fit into the bits of a word.
const ROOMS: usize = 12;
const DAYS: usize = 5;
const PERIODS_A_DAY: usize = 5;

fn table(rng: &mut Rng, length: usize, least: i64, most: i64) -> Arc<[i64]> {
    (0..length).map(|_| rng.range(least..=most)).collect()
}

/// The cheapest sets that cover every row. Each set has a row with the chance `density`.
pub fn cover(rows: usize, sets: usize, density: f64) -> Choices<'static> {
    let (mut model, rng) = (Choices::new(sets, 1), &mut Rng::new(31));
    let prices = table(rng, sets, 1, 100);
    model.optional("left out", 0..sets, |_| 0);
    model.cost("sets", move |set, _| prices[set]);
    for _ in 0..rows {
        let covering = (0..sets).filter(|_| rng.chance(density));
        model.sum("cover", covering.map(|set| (set, 0, 1))).at_least(|_| 1);
    }
    model
}

/// Sites with a charge for opening, and customers that each take one site. A site may hold
/// `room` mean customers.
pub fn sites(sites: usize, customers: usize, room: Option<i64>) -> Choices<'static> {
    let (mut model, rng) = (Choices::new(customers, sites), &mut Rng::new(32));
    let points = Vec::from_iter((0..sites + customers).map(|_| [rng.unit(), rng.unit()]));
    let (demands, charges) = (table(rng, customers, 5, 35), table(rng, sites, 600, 1400));
    if let Some(room) = room {
        let capacities = table(rng, sites, 10 * room, 30 * room);
        model.capacity("demand", |customer| demands[customer], move |site| capacities[site]);
    }
    model.cost("service", move |customer, site| {
        let ([x, y], [u, v]) = (points[sites + customer], points[site]);
        (20.0 * demands[customer] as f64 * (x - u).hypot(y - v)).round()
    });
    model.charge_for_use("opening", move |site| charges[site]);
    model
}

/// Four lectures of each course get a period and a room. No curriculum has two at once.
pub fn timetable(courses: usize) -> Choices<'static> {
    let (periods, rng) = (DAYS * PERIODS_A_DAY, &mut Rng::new(33));
    let mut model = Choices::new(4 * courses, periods * ROOMS);
    let (students, seats) = (table(rng, courses, 10, 110), table(rng, ROOMS, 30, 150));
    let is_barred = Vec::from_iter((0..courses * periods).map(|_| rng.chance(0.2)));
    model.all_different("room", 0..4 * courses);
    model.forbid("away", move |lecture, slot| is_barred[lecture / 4 * periods + slot / ROOMS]);
    model.cost("seats", move |lecture, slot| (students[lecture / 4] - seats[slot % ROOMS]).max(0));
    let bits = |slots: &[usize], bit: fn(usize) -> usize| {
        slots.iter().fold(0u64, |bits, &slot| bits | 1 << bit(slot))
    };
    let lectures = |course: usize| 4 * course..4 * course + 4;
    for course in 0..courses {
        let days = move |slots: &[usize]| bits(slots, |slot| slot / ROOMS / PERIODS_A_DAY);
        let rooms = move |slots: &[usize]| bits(slots, |slot| slot % ROOMS);
        model.rule("days", lectures(course), move |it| 4 - days(it).count_ones() as i32).soft(5);
        model.rule("rooms", lectures(course), move |it| rooms(it).count_ones() as i32 - 1).soft(1);
    }
    let mut order = Vec::from_iter(0..courses);
    for _ in 0..courses * 2 / 3 {
        rng.shuffle(&mut order);
        let curriculum = Vec::from_iter(order[..4].iter().flat_map(|&course| lectures(course)));
        // A bit stays free between the days.
        let busy =
            move |slots: &[usize]| bits(slots, |slot| slot / ROOMS + slot / ROOMS / PERIODS_A_DAY);
        let clashes = move |slots: &[usize]| slots.len() as i32 - busy(slots).count_ones() as i32;
        let isolated = |busy: u64| (busy & !(busy << 1) & !(busy >> 1)).count_ones() as i32;
        model.rule("clash", curriculum.clone(), clashes);
        model.rule("isolated", curriculum, move |slots| isolated(busy(slots))).soft(2);
    }
    model
}

/// The fewest edges of a random graph within either of two sides.
pub fn cut(vertices: usize, edges: usize) -> Choices<'static> {
    let (mut model, rng) = (Choices::new(vertices, 2), &mut Rng::new(34));
    for _ in 0..edges {
        let first = rng.below(vertices);
        model
            .all_different("uncut", [first, (first + rng.between(1, vertices - 1)) % vertices])
            .soft(1);
    }
    model
}

/// A cut of a grid that wraps around. Half of its edges should not be cut.
pub fn torus(side: usize) -> Choices<'static> {
    let (mut model, rng) = (Choices::new(side * side, 2), &mut Rng::new(35));
    for vertex in 0..side * side {
        let right = vertex - vertex % side + (vertex + 1) % side;
        for other in [right, (vertex + side) % (side * side)] {
            let wants_cut = rng.chance(0.5);
            let is_wrong = move |sides: &[usize]| i32::from((sides[0] == sides[1]) == wants_cut);
            model.rule("edge", [vertex, other], is_wrong).soft(1);
        }
    }
    model
}

/// The most valuable items within ten capacities. Larger items are worth more.
pub fn knapsack(items: usize) -> Choices<'static> {
    let (mut model, rng) = (Choices::new(items, 1), &mut Rng::new(36));
    let sizes = [(); 10].map(|()| table(rng, items, 1, 1000));
    let premiums = table(rng, items, 0, 500);
    let value = |item: usize| sizes.iter().map(|row| row[item]).sum::<i64>() / 10 + premiums[item];
    model.optional("left out", 0..items, value);
    for row in &sizes {
        model.capacity("size", |item| row[item], move |_| 125 * items as i64);
    }
    model
}

/// Generalized assignment. The cheaper an agent is for a job, the more of its capacity that takes.
pub fn assignment(jobs: usize, agents: usize) -> Choices<'static> {
    let (mut model, rng) = (Choices::new(jobs, agents), &mut Rng::new(37));
    let needs = table(rng, jobs * agents, 1, 100);
    let fees = Vec::from_iter(needs.iter().map(|need| 111 - need + rng.range(-10..=10)));
    model.cost("fee", move |job, agent| fees[job * agents + agent]);
    model
        .sums("need", agents, move |job, agent| Some((agent, needs[job * agents + agent])))
        .at_most(move |_| (40 * jobs / agents) as i64);
    model
}
