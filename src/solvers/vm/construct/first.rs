//! The first answer: mostly by best fit (Johnson, 1973) in exact time, at a small constant cost per request.

use super::add_room;
use super::exact_time::sweep_forward;
use super::order::sorted;
use crate::solvers::vm::answer::Answer;
use crate::solvers::vm::case::{Case, Size, Vm};
use lehr::{Budget, Search};
use std::time::Duration;

/// Free amounts are graded into this many steps of each resource.
const GRADES: usize = 32;
/// The requests between two readings of the clock.
const CLOCK_INTERVAL: usize = 4096;
/// About how long a request takes in a hurry.
const HURRIED_NANOS: u64 = 25;
const NOWHERE: u32 = u32::MAX;
/// Building a timeline and sweeping it may take this long.
const TIMELINE_NANOS_PER_VM: u64 = 4000;
/// Best fit wastes much if the mean VM takes more than this share of a node.
const LARGE_SHARE: f64 = 0.08;

/// No answer has fewer than `least_servers`.
pub fn first_answer(case: &Case, least_servers: usize, search: &mut Search) -> Answer {
    let mut unhurried = unhurried(case, search.budget());
    let timeline_time = Duration::from_nanos(TIMELINE_NANOS_PER_VM * case.vms.len() as u64);
    let is_final = !unhurried.has_time_for(timeline_time);
    let swept = (is_final && case.mean_share() > LARGE_SHARE).then(|| {
        sweep_forward(case, least_servers..2 * least_servers, &mut Search::new(unhurried, 0))
    });
    swept.flatten().unwrap_or_else(|| best_fit(case, case.events(), search.budget()))
}

/// A budget that leaves time for a hurried best fit.
fn unhurried(case: &Case, budget: &Budget) -> Budget {
    let mut unhurried = budget.clone();
    unhurried.reserve(Duration::from_nanos(HURRIED_NANOS * case.requests.len() as u64));
    unhurried
}

/// Packs VMs as `events` create and delete them. Once time is short, it only tries the places that
/// were last left, which is several times faster.
fn best_fit(
    case: &Case,
    events: impl Iterator<Item = (usize, bool)>,
    budget: &mut Budget,
) -> Answer {
    let (mut free, mut nodes) = (Vec::<Size>::new(), vec![0; case.vms.len()]);
    // One index of nodes, and one of servers by what both of their nodes have free.
    let mut indexes = [RoomIndex::new(case.capacity), RoomIndex::new(case.capacity)];
    let (mut is_hurried, mut vacated) = (false, Vec::new());
    for (done, (index, is_create)) in events.enumerate() {
        if !is_hurried && done % CLOCK_INTERVAL == CLOCK_INTERVAL - 1 {
            let rest = (case.requests.len() - done) as u64;
            is_hurried = !budget.has_time_for(Duration::from_nanos(HURRIED_NANOS * rest));
        }
        let (vm, width) = (case.vms[index], case.vms[index].width as usize);
        if is_create {
            let found = if is_hurried {
                let mut recent =
                    std::iter::from_fn(|| vacated.pop()).map(|node: usize| node / width * width);
                recent.find(|&first| {
                    free[first..first + width].iter().all(|room| room.holds(vm.size))
                })
            } else {
                indexes[width - 1].tightest(vm.size).map(|place| place as usize * width)
            };
            nodes[index] = found.unwrap_or(free.len()) as u32;
            free.resize(free.len() + if found.is_none() { 2 } else { 0 }, case.capacity);
        }
        add_room(&mut free, &vm, nodes[index], if is_create { -vm.size } else { vm.size });
        let first = nodes[index] as usize;
        if is_hurried {
            vacated.extend([first ^ 1, first]);
        } else {
            for node in [first ^ 1, first] {
                indexes[0].set(node, free[node]);
            }
            indexes[1].set(first / 2, free[first].least(free[first ^ 1]));
        }
    }
    Answer::new(case, nodes)
}

/// If all VMs run at one moment, time does not matter, and they can go in largest first.
pub fn best_fit_decreasing(case: &Case, budget: &mut Budget) -> Option<Answer> {
    let last_start = case.vms.last()?.start;
    // Any delete before the last create would have pushed its request further back.
    if last_start as usize >= case.vms.len() {
        return None;
    }
    let weight = |vm: &Vm| case.capacity.share_of(vm.size) as u32 * vm.width;
    let order = sorted(0..case.vms.len() as u32, |index| !weight(&case.vms[index]), budget)?;
    // A hurried packing in this order would be slow and of no use, so it stops before that point.
    let mut unhurried = unhurried(case, budget);
    let chunks = order.chunks(CLOCK_INTERVAL).take_while(|_| !unhurried.out_of_time());
    let answer = best_fit(case, chunks.flatten().map(|&index| (index as usize, true)), budget);
    (!unhurried.out_of_time()).then_some(answer)
}

/// Places filed by the grades of their free memory and cores.
struct RoomIndex {
    /// The grade of each amount of memory, and of cores.
    grades: [Vec<u8>; 2],
    cells: Vec<Vec<u32>>,
    /// For each grade of memory, a bit for each grade of cores whose cell is not empty.
    occupied: [u32; GRADES],
    /// Each place's room, cell and position in that cell.
    places: Vec<(Size, u32, u32)>,
}

impl RoomIndex {
    fn new(capacity: Size) -> Self {
        // Grades are finer near zero, where the tight fits are.
        let grades = |most: i16| {
            let grade = |amount| (f32::from(amount) / f32::from(most)).sqrt() * (GRADES - 1) as f32;
            (0..=most).map(|amount| grade(amount) as u8).collect()
        };
        Self {
            grades: [grades(capacity.memory), grades(capacity.cores)],
            cells: vec![Vec::new(); GRADES * GRADES],
            occupied: [0; GRADES],
            places: Vec::new(),
        }
    }

    fn grade(&self, size: Size) -> (usize, usize) {
        (self.grades[0][size.memory as usize].into(), self.grades[1][size.cores as usize].into())
    }

    fn set(&mut self, place: usize, room: Size) {
        if place >= self.places.len() {
            self.places.resize(place + 1, (Size::ZERO, NOWHERE, 0));
        }
        let (memory, cores) = self.grade(room);
        let (cell, (_, old, position)) = (memory * GRADES + cores, self.places[place]);
        if cell == old as usize {
            self.places[place].0 = room;
            return;
        }
        if let Some(members) = self.cells.get_mut(old as usize) {
            members.swap_remove(position as usize);
            if let Some(&moved) = members.get(position as usize) {
                self.places[moved as usize].2 = position;
            } else if members.is_empty() {
                self.occupied[old as usize / GRADES] &= !(1 << (old as usize % GRADES));
            }
        }
        self.places[place] = (room, cell as u32, self.cells[cell].len() as u32);
        self.cells[cell].push(place as u32);
        self.occupied[memory] |= 1 << cores;
    }

    /// A place that holds `size` with about the least to spare.
    fn tightest(&self, size: Size) -> Option<u32> {
        let (least_memory, least_cores) = self.grade(size);
        let (mut best, mut best_spare) = (None, 2 * GRADES);
        for memory in least_memory..GRADES {
            let mut candidates = self.occupied[memory] >> least_cores << least_cores;
            while candidates != 0 {
                let cores = candidates.trailing_zeros() as usize;
                if memory + cores >= best_spare {
                    break;
                }
                let last = self.cells[memory * GRADES + cores].last().copied();
                if last.is_some_and(|place| self.places[place as usize].0.holds(size)) {
                    (best, best_spare) = (last, memory + cores);
                }
                candidates &= candidates - 1;
            }
            if memory + least_cores >= best_spare {
                break;
            }
        }
        best
    }
}
