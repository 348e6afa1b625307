use super::{Children, NoAnswer, Options, Outcome, State};
use crate::{Budget, Rng, Search};
use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

#[derive(Clone, Copy, PartialEq)]
enum Fault {
    None,
    Undo,
    Hash,
}

/// A random graph without cycles. An edge has a target, a cost and a number of turns.
struct Graph {
    edges: Vec<Vec<(usize, i64, u32)>>,
    exits: Vec<Option<i64>>,
    is_hashed: bool,
    fault: Fault,
}

impl Graph {
    fn random(seed: u64, nodes: usize) -> Self {
        let rng = &mut Rng::new(seed);
        let (most_turns, is_hashed) = (rng.between(1, 3) as u32, rng.chance(0.5));
        let mut edges_from = |node: usize| {
            let count = if node + 1 < nodes { rng.below(4) + usize::from(nodes > 50) } else { 0 };
            let mut edge = || {
                let target = rng.between(node + 1, (node + 4).min(nodes - 1));
                (target, rng.range(-3..10), rng.range(1..=most_turns))
            };
            (0..count).map(|_| edge()).collect()
        };
        let edges = (0..nodes).map(&mut edges_from).collect();
        let exits =
            (0..nodes).map(|node| (node + 5 > nodes && rng.chance(0.6)).then(|| rng.range(0..9)));
        Self { edges, exits: exits.collect(), is_hashed, fault: Fault::None }
    }

    fn optimum(&self, node: usize) -> Option<i64> {
        let onward =
            self.edges[node].iter().filter_map(|edge| Some(edge.1 + self.optimum(edge.0)?));
        onward.chain(self.exits[node]).min()
    }

    fn search<const UNDO: bool>(
        &self,
        search: &mut Search,
        options: &Options,
    ) -> Outcome<Path<'_, UNDO>> {
        search.beam(Path { graph: self, nodes: vec![0], cost: 0 }, options)
    }
}

#[derive(Clone)]
struct Path<'a, const UNDO: bool> {
    graph: &'a Graph,
    nodes: Vec<usize>,
    cost: i64,
}

impl<const UNDO: bool> State for Path<'_, UNDO> {
    type Action = (usize, i64);
    type Cost = i64;
    const HAS_UNDO: bool = UNDO;

    fn expand(&mut self, children: &mut Children<Self>) {
        let node = *self.nodes.last().unwrap();
        if let Some(exit) = self.graph.exits[node] {
            children.finish(self.cost + exit);
        }
        for &(target, cost, turns) in &self.graph.edges[node] {
            let hash = if self.graph.fault == Fault::Hash { node } else { target } as u64;
            children.push_with_turns(
                (target, cost),
                self.cost + cost,
                self.graph.is_hashed.then_some(hash),
                turns,
            );
        }
    }

    fn apply(&mut self, &(target, cost): &(usize, i64)) {
        self.nodes.push(target);
        self.cost += cost;
    }

    fn undo(&mut self, &(target, cost): &(usize, i64)) {
        assert_eq!(self.nodes.pop(), Some(target));
        self.cost -= if self.graph.fault == Fault::Undo { cost.abs() } else { cost };
    }

    fn hash(&self) -> Option<u64> {
        self.nodes.last().map(|&node| node as u64)
    }
}

fn counted(states: u64) -> Search {
    Search::new(Budget::iterations(states), 1)
}

#[test]
fn an_unlimited_width_finds_the_optimum_or_a_dead_end() {
    let mut dead_ends = 0;
    for seed in 0..400 {
        let graph = Graph::random(seed, 1 + seed as usize % 18);
        let options =
            if seed % 2 == 0 { Options::with_width(usize::MAX) } else { Options::default() };
        let search = &mut counted(10_000_000).with_verified_deltas(seed % 5 == 0);
        let (copying, tree) =
            (graph.search::<false>(search, &options), graph.search::<true>(search, &options));
        assert!(copying.is_exhaustive && tree.is_exhaustive, "seed {seed}");
        dead_ends += usize::from(matches!(copying.answer, Err(NoAnswer::DeadEnd { .. })));
        assert_eq!(copying.answer.ok().map(|answer| answer.cost), graph.optimum(0), "seed {seed}");
        assert_eq!(tree.answer.ok().map(|answer| answer.cost), graph.optimum(0), "seed {seed}");
    }
    assert!((20..300).contains(&dead_ends), "{dead_ends}");
}

#[test]
fn a_beam_that_dropped_states_claims_no_dead_end() {
    let mut misses = 0;
    for seed in 0..400 {
        let graph = Graph::random(seed, 1 + seed as usize % 18);
        for (states, options) in [(1000, Options::with_width(1)), (0, Options::default())] {
            let answer = graph.search::<false>(&mut counted(states), &options).answer;
            if let (Err(error), Some(_)) = (answer, graph.optimum(0)) {
                assert!(matches!(error, NoAnswer::OutOfBudget { .. }), "seed {seed}");
                misses += 1;
            }
        }
    }
    assert!(misses > 0);
}

#[test]
fn both_forms_give_the_same_actions() {
    for seed in 0..120 {
        // The last ones are long enough for the history to be pruned.
        let graph = Graph::random(seed, if seed < 116 { 120 } else { 6000 });
        let width = if seed < 116 { 1 + seed as usize % 13 } else { 60 };
        let mut options =
            if seed % 3 == 0 { Options::default() } else { Options::with_width(width) };
        options.children_per_parent = (seed % 4 == 0).then_some(2);
        let states = if seed < 116 { 3000 } else { 400_000 };
        let copying = graph.search::<false>(&mut counted(states), &options);
        let tree = graph.search::<true>(&mut counted(states), &options);
        assert_eq!(copying.expanded, tree.expanded, "seed {seed}");
        assert_ne!(copying.answer.as_ref().err(), Some(&NoAnswer::Mismatch));
        assert_eq!(
            copying.answer.map(|it| it.actions),
            tree.answer.map(|it| it.actions),
            "seed {seed}"
        );
    }
}

#[test]
fn a_wrong_undo_or_hash_is_found() {
    for (fault, name) in [(Fault::Undo, "undo"), (Fault::Hash, "hash")] {
        let graph = Graph { fault, is_hashed: true, ..Graph::random(3, 120) };
        let search = &mut counted(5000).with_verified_deltas(true);
        assert_eq!(
            graph.search::<true>(search, &Options::default()).answer.err(),
            Some(NoAnswer::Mismatch)
        );
        assert_eq!(search.mismatch().unwrap().name, name);
    }
    // Even without the check, a wrong `undo` gives no wrong answer.
    let graph = Graph { fault: Fault::Undo, ..Graph::random(3, 120) };
    let outcome = graph.search::<true>(&mut counted(5000), &Options::default());
    assert_eq!(outcome.answer.err(), Some(NoAnswer::Mismatch));
}

/// Digits are chosen until they add up to a goal. Each expansion advances a clock.
#[derive(Clone)]
struct Digits {
    depth: u64,
    sum: u64,
    code: u64,
    is_done: fn(&Digits) -> bool,
    nanos: fn(u64) -> u64,
    clock: Arc<AtomicU64>,
    copies: Rc<()>,
    most_copies: Rc<Cell<usize>>,
}

impl Digits {
    fn new(is_done: fn(&Digits) -> bool, nanos: fn(u64) -> u64) -> Self {
        let (clock, copies, most_copies) = Default::default();
        Self { depth: 0, sum: 0, code: 0, is_done, nanos, clock, copies, most_copies }
    }

    fn timed(&self, millis: u64) -> Search {
        let clock = self.clock.clone();
        let read = move || Duration::from_nanos(clock.load(Ordering::Relaxed));
        Search::new(Budget::time(Duration::from_millis(millis)).with_clock(read), 1)
    }

    fn child(&self, digit: u64) -> u64 {
        Rng::new(self.code + digit).bits() >> 8
    }
}

impl State for Digits {
    type Action = u64;
    type Cost = i64;

    fn expand(&mut self, children: &mut Children<Self>) {
        self.clock.fetch_add((self.nanos)(self.depth), Ordering::Relaxed);
        self.most_copies.set(self.most_copies.get().max(Rc::strong_count(&self.copies)));
        if (self.is_done)(self) {
            return children.finish(self.sum as i64);
        }
        (0..3).for_each(|digit| children.push(digit, (self.sum + self.child(digit) % 100) as i64));
    }

    fn apply(&mut self, &digit: &u64) {
        self.code = self.child(digit);
        (self.depth, self.sum) = (self.depth + 1, self.sum + self.code % 100);
    }

    fn heap_bytes(&self) -> Option<usize> {
        Some(10_000)
    }
}

#[test]
fn the_clock_is_nearly_used_up_and_never_overrun() {
    let cases = [
        Digits::new(|it| it.depth == 60, |_| 5000),
        Digits::new(|it| it.depth == 60, |depth| if depth > 55 { 200_000 } else { 1000 }),
        Digits::new(|it| it.depth == 60, |depth| if depth < 5 { 200_000 } else { 4000 }),
        // The better the search, the deeper it gets.
        Digits::new(|it| it.sum >= 3000, |_| 5000),
    ];
    for (case, root) in cases.into_iter().enumerate() {
        let outcome = root.timed(300).beam(root.clone(), &Options::default());
        let millis = root.clock.load(Ordering::Relaxed) as f64 / 1e6;
        assert!((270.0..=300.0).contains(&millis), "case {case}: {millis}");
        assert!(
            outcome.answer.is_ok() && outcome.mean_width > 150.0,
            "case {case}: {}",
            outcome.mean_width
        );
    }
}

#[test]
fn a_fixed_width_holds_unless_it_would_be_late() {
    let root = Digits::new(|it| it.depth == 60, |_| 5000);
    for (width, is_kept) in [(100, true), (100_000, false)] {
        root.clock.store(0, Ordering::Relaxed);
        let widths = Rc::new(RefCell::new(Vec::new()));
        let seen = widths.clone();
        let mut search =
            root.timed(40).with_observer(move |it| seen.borrow_mut().push((it.depth, it.width)));
        assert!(search.beam(root.clone(), &Options::with_width(width)).answer.is_ok());
        assert!(root.clock.load(Ordering::Relaxed) <= 40_000_000);
        assert_eq!(widths.borrow().last().map(|it| it.0), Some(59));
        assert_eq!(widths.borrow().contains(&(30, width)), is_kept);
    }
}

#[test]
fn the_memory_limits_the_width() {
    let root = Digits::new(|it| it.depth == 30, |_| 0);
    let options = Options { memory_mib: 4, ..Options::default() };
    assert!(counted(10_000_000).beam(root.clone(), &options).answer.is_ok());
    assert!(
        (200..(4 << 20) / 10_000).contains(&root.most_copies.get()),
        "{}",
        root.most_copies.get()
    );
}

#[test]
fn iterations_are_kept_to_and_buy_a_better_answer() {
    let root = Digits::new(|it| it.depth == 50, |_| 0);
    let costs = [0, 1000, 50_000].map(|states| {
        let outcome = counted(states).beam(root.clone(), &Options::default());
        assert!(
            (states * 9 / 10..=states.max(51)).contains(&outcome.expanded),
            "{}",
            outcome.expanded
        );
        outcome.answer.unwrap().cost
    });
    assert!(costs[0] > costs[1] && costs[1] > costs[2], "{costs:?}");
}

#[test]
fn one_child_for_each_parent_is_greedy() {
    let root = Digits::new(|it| it.depth == 50, |_| 0);
    let options = Options { children_per_parent: Some(1), ..Options::with_width(30) };
    let outcomes =
        [options, Options::with_width(1)].map(|it| counted(9999).beam(root.clone(), &it));
    let [limited, greedy] =
        outcomes.map(|it| (it.mean_width, it.is_exhaustive, it.answer.unwrap().actions));
    assert_eq!(limited, greedy);
}

#[test]
fn a_search_that_never_ends_is_stopped_on_time() {
    for root in [Digits::new(|_| false, |_| 20_000), Digits::new(|_| false, |_| 2000)] {
        let outcome = root.timed(200).beam(root.clone(), &Options::default());
        assert!(matches!(outcome.answer, Err(NoAnswer::OutOfBudget { depth: 1000.. })));
        assert!(root.clock.load(Ordering::Relaxed) <= 200_020_000);
    }
}

#[test]
fn a_greedy_pass_that_needs_most_of_the_time_gets_it() {
    let root = Digits::new(|it| it.depth == 90, |_| 2_000_000);
    assert!(root.timed(200).beam(root.clone(), &Options::default()).answer.is_ok());
    assert!(root.clock.load(Ordering::Relaxed) <= 200_000_000);
}

#[test]
fn a_stop_ends_any_budget_with_the_answer_so_far() {
    let root = Digits::new(|it| it.depth == 50, |_| 1000);
    for mut search in [counted(10_000_000), root.timed(10_000)] {
        let handle = search.budget().stop_handle();
        let stop = move |sample: &crate::Sample| _ = (sample.width > 100).then(|| handle.stop());
        let outcome = search.with_observer(stop).beam(root.clone(), &Options::default());
        assert!(outcome.answer.is_ok() && outcome.expanded < 2000, "{}", outcome.expanded);
    }
}

#[test]
fn a_wider_pass_ends_where_the_greedy_one_goes_round_in_circles() {
    /// The way out is to rank badly three times in a row.
    #[derive(Clone)]
    struct Trap(i32);

    impl State for Trap {
        type Action = i32;
        type Cost = i32;
        const STOPS_AT_FIRST_ANSWER: bool = true;

        fn expand(&mut self, children: &mut Children<Self>) {
            if self.0 == 3 {
                children.finish(0);
            }
            [0, self.0 + 1].into_iter().for_each(|next| children.push(next, next));
        }

        fn apply(&mut self, &next: &i32) {
            self.0 = next;
        }
    }
    assert_eq!(counted(5000).beam(Trap(0), &Options::default()).answer.unwrap().actions, [1, 2, 3]);
}
