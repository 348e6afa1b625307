//! The disjunctive graph: each machine's order of tasks, with the longest paths to and from each task.

use super::problem::{Link, Placed, Problem};
use super::timelines::{NEVER, NONE};

/// A task. The figures in pairs are for the paths before it and for those after it.
#[derive(Clone, Copy, Default)]
pub struct Node {
    pub duration: i64,
    /// The longest path on that side, with the task itself.
    pub paths: [i64; 2],
    /// The same without the task, and without the arc from its neighbour on the machine.
    pub linked: [i64; 2],
    /// Its neighbours on the machine, and the set-up times to them.
    pub neighbours: [u32; 2],
    pub setups: [i64; 2],
    /// Its only precedence on that side if that has no lag, or else [`NONE`].
    only_links: [u32; 2],
    pub mode: u32,
    /// Its index on its machine, and in the topological order.
    pub index: u32,
    position: u32,
}

#[derive(Clone)]
pub struct Graph<'a> {
    pub problem: &'a Problem<'a>,
    /// The last one stands for no task.
    pub nodes: Vec<Node>,
    /// By machine, its tasks in order.
    pub lines: Vec<Vec<u32>>,
    order: Vec<u32>,
    pub makespan: i64,
    /// The tasks that have no successor.
    pub last_tasks: &'a [u32],
    moved: Vec<u32>,
    is_moved: Vec<bool>,
}

impl<'a> Graph<'a> {
    /// Whether the problem has machines alone, and only its makespan counts.
    pub fn suits(problem: &Problem) -> bool {
        let is_plain = |index: usize| {
            let (task, modes) = (&problem.tasks[index], problem.modes_of(index));
            let has_limit = task.limits.iter().any(|&limit| limit < NEVER);
            task.rate() == 0.0
                && !has_limit
                && modes.iter().all(|mode| mode.calendar == 0 && mode.cost == modes[0].cost)
        };
        (0..problem.tasks.len()).all(is_plain)
            && problem.demands.all().is_empty()
            && !problem.has_frozen_bookings
            && !problem.has_start_lags
    }

    pub fn new(problem: &'a Problem<'a>, schedule: &[Placed], last_tasks: &'a [u32]) -> Self {
        let none = schedule.len() as u32;
        let node = |(task, placed): (usize, &Placed)| {
            let only_link = |side| match links(problem, side, task) {
                _ if side == 0 && problem.tasks[task].release > 0 => NONE,
                [] => none,
                [Link { task, lag: 0, .. }] => *task,
                _ => NONE,
            };
            let duration = problem.modes[placed.mode as usize].duration;
            Node {
                duration,
                mode: placed.mode,
                neighbours: [none; 2],
                only_links: [0, 1].map(only_link),
                ..Node::default()
            }
        };
        let mut order = Vec::from_iter(0..none);
        order.sort_by_key(|&task| schedule[task as usize].period);
        let mut graph = Self {
            problem,
            nodes: schedule.iter().enumerate().map(node).chain([Node::default()]).collect(),
            lines: vec![Vec::new(); problem.model.machines.len()],
            makespan: 0,
            last_tasks,
            moved: Vec::new(),
            is_moved: vec![false; schedule.len() + 1],
            order,
        };
        for position in 0..graph.order.len() {
            let task = graph.order[position] as usize;
            graph.nodes[task].position = position as u32;
            graph.enter(task, graph.line_of(task).len());
        }
        graph.update_paths(0, schedule.len());
        graph
    }

    #[inline]
    pub fn none(&self) -> u32 {
        self.order.len() as u32
    }

    #[inline]
    pub fn node(&self, task: u32) -> &Node {
        &self.nodes[task as usize]
    }

    #[inline]
    pub fn machine_of(&self, task: usize) -> u32 {
        self.problem.modes[self.nodes[task].mode as usize].machine
    }

    #[inline]
    pub fn line_of(&self, task: usize) -> &[u32] {
        self.lines.get(self.machine_of(task) as usize).map_or(&[], Vec::as_slice)
    }

    #[inline]
    pub fn setup(&self, machine: u32, earlier: u32, later: u32) -> i64 {
        if self.problem.longest_setup == 0 {
            return 0;
        }
        let [from, to] = [earlier, later].map(|task| self.problem.tasks.get(task as usize));
        let row = from.and_then(|from| self.problem.setups_of(machine).get(from.family as usize));
        row.zip(to).map_or(0, |(row, to)| row[to.family as usize])
    }

    pub fn schedule(&self) -> Vec<Placed> {
        let placed = |node: &Node| Placed {
            period: [node.paths[0] - node.duration, node.paths[0]],
            mode: node.mode,
            cause: NONE,
        };
        self.nodes[..self.order.len()].iter().map(placed).collect()
    }

    /// Whether it surely makes no cycle to put `task` between two tasks.
    #[inline]
    pub fn may_insert(&self, task: u32, [earlier, later]: [u32; 2]) -> bool {
        let may_lead = |from: u32, to: u32| {
            let (first, second) = (self.node(from), self.node(to));
            from == to
                || first.position < second.position
                    && first.paths[0] + second.duration <= second.paths[0]
                    && second.paths[1] + first.duration <= first.paths[1]
        };
        let linked =
            |side: usize| links(self.problem, side, task as usize).iter().map(|link| link.task);
        (earlier == self.none() || linked(1).all(|successor| !may_lead(successor, earlier)))
            && (later == self.none() || linked(0).all(|predecessor| !may_lead(later, predecessor)))
    }

    /// Takes a task off its machine, and puts it at `index` on the machine of `mode`.
    pub fn reinsert(&mut self, task: usize, mode: u32, index: usize) {
        let (machine, Node { neighbours: old, index: old_index, .. }) =
            (self.machine_of(task), self.nodes[task]);
        if let Some(line) = self.lines.get_mut(machine as usize) {
            line.remove(old_index as usize);
            line[old_index as usize..]
                .iter()
                .for_each(|&later| self.nodes[later as usize].index -= 1);
            self.join(machine, old);
        }
        let (none, node) = (self.none(), &mut self.nodes[task]);
        (node.mode, node.duration) = (mode, self.problem.modes[mode as usize].duration);
        (node.neighbours, node.setups) = ([none; 2], [0; 2]);
        self.enter(task, index);

        let position = self.nodes[task].position as usize;
        let [earlier, later] = self.nodes[task]
            .neighbours
            .map(|it| (it != none).then(|| self.node(it).position as usize));
        let part =
            later.unwrap_or(position).min(position)..earlier.unwrap_or(position).max(position) + 1;
        self.mend_order(task, part.clone(), usize::from(part.start < position));
        self.update_paths(part.start, part.end);
    }

    fn enter(&mut self, task: usize, index: usize) {
        let (machine, none) = (self.machine_of(task), self.none());
        let Some(line) = self.lines.get_mut(machine as usize) else { return };
        let [earlier, later] =
            [index.wrapping_sub(1), index].map(|it| *line.get(it).unwrap_or(&none));
        line[index..].iter().for_each(|&later| self.nodes[later as usize].index += 1);
        line.insert(index, task as u32);
        self.nodes[task].index = index as u32;
        self.join(machine, [earlier, task as u32]);
        self.join(machine, [task as u32, later]);
    }

    fn join(&mut self, machine: u32, [earlier, later]: [u32; 2]) {
        let setup = self.setup(machine, earlier, later);
        for (task, side, other) in [(earlier, 1, later), (later, 0, earlier)] {
            let node = &mut self.nodes[task as usize];
            (node.neighbours[side], node.setups[side]) = (other, setup);
        }
    }

    /// The task is at one end of this part of the order, and belongs at the other. It goes there
    /// with all that has an arc from it, or on side 1, to it.
    fn mend_order(&mut self, task: usize, part: std::ops::Range<usize>, side: usize) {
        let (first, part, mut kept) = (part.start, &mut self.order[part], 0);
        if side == 1 {
            part.reverse();
        }
        for index in 0..part.len() {
            let other = part[index] as usize;
            self.is_moved[other] = other == task
                || self.is_moved[self.nodes[other].neighbours[side] as usize]
                || links(self.problem, side, other)
                    .iter()
                    .any(|link| self.is_moved[link.task as usize]);
            if self.is_moved[other] {
                self.moved.push(other as u32);
            } else {
                (part[kept], kept) = (other as u32, kept + 1);
            }
        }
        part[kept..].copy_from_slice(&self.moved);
        self.moved.drain(..).for_each(|other| self.is_moved[other as usize] = false);
        if side == 1 {
            part.reverse();
        }
        part.iter()
            .zip(first..)
            .for_each(|(&other, position)| self.nodes[other as usize].position = position as u32);
    }

    /// Only the tasks from `first` on have new paths before them, and only those up to `end` after them.
    fn update_paths(&mut self, first: usize, end: usize) {
        let (problem, nodes) = (self.problem, &mut self.nodes[..]);
        self.order[first..]
            .iter()
            .for_each(|&task| update_path::<0>(problem, nodes, task as usize));
        self.order[..end]
            .iter()
            .rev()
            .for_each(|&task| update_path::<1>(problem, nodes, task as usize));
        self.makespan =
            self.last_tasks.iter().map(|&task| self.node(task).paths[0]).max().unwrap_or(0);
    }
}

#[inline]
pub fn links<'a>(problem: &'a Problem, side: usize, task: usize) -> &'a [Link] {
    &[&problem.forward, &problem.backward][side].links[task]
}

#[inline(always)]
fn update_path<const SIDE: usize>(problem: &Problem, nodes: &mut [Node], task: usize) {
    let node = &nodes[task];
    let linked = match nodes.get(node.only_links[SIDE] as usize) {
        Some(only) => only.paths[SIDE],
        None => {
            let paths = links(problem, SIDE, task)
                .iter()
                .map(|link| nodes[link.task as usize].paths[SIDE] + link.lag);
            paths.fold(if SIDE == 0 { problem.tasks[task].release } else { 0 }, i64::max)
        }
    };
    let path = node.duration
        + linked.max(nodes[node.neighbours[SIDE] as usize].paths[SIDE] + node.setups[SIDE]);
    (nodes[task].linked[SIDE], nodes[task].paths[SIDE]) = (linked, path);
}
