//! A plan for the whole trace, from a packing of its busiest moments alone.
//!
//! A sweep cannot foresee a second peak with another mix of sizes. This packing sees all peaks at
//! once, and takes the largest VMs first. It keeps each node's memory and cores in the ratio of the
//! whole load, as do the heuristics of Panigrahy, Talwar, Uyeda and Wieder (2011).

use super::case::{Case, Size};
use super::order::{Guest, Order};
use super::poll::in_time;
use super::profile::{Moment, Profile};
use super::sort::sorted;
use super::sweep::NOWHERE;
use lehr::Search;

/// The most moments, and the most servers × moments.
const MOMENTS: usize = 64;
const MOST_CELLS: usize = 1 << 22;
/// Moments are as dense as the load to this power.
const FOCUS: i32 = 8;
/// The nodes that are compared for a VM, and the most that are tried if none of them holds it.
const WINDOW: usize = 256;
const WIDEST_WINDOW: usize = 4096;
/// A VM's place in the order is by its weight, and its moments to this power.
const LIFE_POWER: f32 = 0.25;
/// The weight of a node's fullness, against 1 for its ratio of memory and cores.
const TIGHTNESS: f32 = 0.12;

/// By turn, a node on one of the `servers` for most VMs that run at one of those moments.
pub fn draft(
    case: &Case,
    profile: &Profile,
    order: &Order,
    servers: usize,
    search: &mut Search,
) -> Option<Vec<u32>> {
    let moments = busiest_moments(profile, (MOST_CELLS / servers).clamp(1, MOMENTS));
    let span = |guest: &Guest| {
        let vm = &case.vms[guest.index as usize];
        let before = |request: u32| moments.partition_point(|moment| moment.request < request);
        before(vm.start)..before(vm.end)
    };
    let shares = |size: Size| {
        [(size.memory, order.capacity.memory), (size.cores, order.capacity.cores)]
            .map(|(amount, whole)| f32::from(amount) / f32::from(whole))
    };
    let (mut loads, mut keys) = (vec![[0.0; 2]; moments.len()], Vec::new());
    for (turn, guest) in order.guests.iter().enumerate() {
        in_time(search.budget(), turn)?;
        let (span, [memory, cores]) =
            (span(guest), shares(guest.size).map(|share| share * guest.width as f32));
        keys.push(guest.weight * (span.len() as f32).powf(LIFE_POWER));
        for load in &mut loads[span] {
            *load = [load[0] + memory, load[1] + cores];
        }
    }
    let turns = (0..keys.len() as u32).filter(|&turn| keys[turn as usize] > 0.0);
    // Floats that are not negative sort as their bits do.
    let queue = sorted(turns, |turn| !keys[turn].to_bits(), search.budget())?;

    let mut columns = vec![vec![order.capacity; 2 * servers]; moments.len()];
    let (mut plan, mut work) = (vec![NOWHERE; keys.len()], 0);
    for turn in queue {
        let guest = &order.guests[turn as usize];
        let (span, width) = (span(guest), guest.width as usize);
        let busiest = span.clone().max_by_key(|&moment| moments[moment].load.to_bits())?;
        let ratio = loads[busiest].map(|load| load / loads[busiest][0].max(loads[busiest][1]));
        let score = |room: &Size| {
            let [memory, cores] = shares(order.capacity - *room + guest.size);
            (memory * ratio[1] - cores * ratio[0]).abs() - TIGHTNESS * (memory + cores)
        };
        // The moment that stopped the last node is likely to stop the next.
        let (mut best, mut least, mut blocked) = (None, f32::MAX, busiest);
        let first = 2 * search.rng().below(servers);
        for (tried, node) in (first..2 * servers).chain(0..first).step_by(width).enumerate() {
            if tried > if best.is_some() { WINDOW } else { WIDEST_WINDOW } {
                break;
            }
            work += 1;
            in_time(search.budget(), work)?;
            let rooms = |moment: usize| &columns[moment][node..node + width];
            let fits = |moment: usize| rooms(moment).iter().all(|room| room.holds(guest.size));
            if fits(busiest) && fits(blocked) {
                let score = rooms(busiest).iter().map(score).sum();
                if score < least {
                    match span.clone().find(|&moment| !fits(moment)) {
                        Some(moment) => blocked = moment,
                        None => (best, least) = (Some(node), score),
                    }
                }
            }
        }
        let Some(node) = best else { continue };
        plan[turn as usize] = node as u32;
        for room in columns[span].iter_mut().flat_map(|column| &mut column[node..node + width]) {
            *room = *room - guest.size;
        }
    }
    Some(plan)
}

/// The busiest moment in each of `count` periods that matter equally. The peak is among them.
fn busiest_moments(profile: &Profile, count: usize) -> Vec<Moment> {
    let mut moments = vec![Moment::default(); count + 1];
    let time_before = profile.time_before(FOCUS);
    let whole = time_before[profile.moments.len()];
    for (moment, before) in profile.moments.iter().zip(&time_before) {
        let busiest = &mut moments[(before / whole * count as f32) as usize];
        if moment.load > busiest.load || moment.request == profile.peak {
            *busiest = *moment;
        }
    }
    moments.retain(|moment| moment.load > 0.0);
    moments
}
