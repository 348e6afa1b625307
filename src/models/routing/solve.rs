//! From the statement to a sequences model, and from its answer to a plan.

use super::full::FullRules;
use super::network::Network;
use super::plan::{Plan, Reason, Stop, Unassigned};
use super::replay::Replay;
use super::statement::Routing;
use crate::Search;
use crate::models::sequences::{Rules, Sequences};
use crate::models::statistics::Attached;
use crate::models::{ModelError, Solved};
use std::time::Duration;

/// The lean state holds this many dimensions of a load, and one break fewer.
const LEAN_WIDTH: usize = 2;
/// The time that is kept back for each task's replay, with each number of breaks.
const REPLAYING: Duration = Duration::from_nanos(600);

type OnBetter<'a> = Option<&'a mut dyn FnMut(&Plan)>;

impl Routing {
    /// Searches until the budget ends.
    ///
    /// The best plan leaves out the least sum of priorities, then the fewest tasks, and then costs
    /// least. It fails only if the statement is malformed.
    // Inlining leaves the search out of the builds of crates that do not route.
    #[inline]
    pub fn solve(&self, search: &mut Search) -> Result<Plan, ModelError> {
        self.solve_for(search, None)
    }

    /// [`solve`](Self::solve), which passes each better plan that serves every task to `on_better`,
    /// as in [`Search::anneal_with_updates`].
    #[inline]
    pub fn solve_with_updates(
        &self,
        search: &mut Search,
        mut on_better: impl FnMut(&Plan),
    ) -> Result<Plan, ModelError> {
        self.solve_for(search, Some(&mut on_better))
    }

    #[inline]
    fn solve_for(&self, search: &mut Search, on_better: OnBetter) -> Result<Plan, ModelError> {
        self.validate()?;
        if self.fits_width(LEAN_WIDTH) {
            self.solve_by(&Network::<LEAN_WIDTH>::new(self), search, on_better)
        } else {
            self.solve_by(&FullRules::new(self), search, on_better)
        }
    }

    /// The plan in which each vehicle does the tasks of its route in that order.
    ///
    /// If a route breaks a rule, the error names the vehicle and the rule.
    pub fn evaluate(&self, routes: &[Vec<Stop>]) -> Result<Plan, ModelError> {
        self.validate()?;
        let (most, found) = (self.vehicles.len(), routes.len());
        if found > most {
            return Err(ModelError(format!("expected at most {most} routes, found {found}")));
        }
        let dimensions = self.dimensions();
        self.replay(&self.items_in(routes.iter())?, |item| {
            self.reason_for(item, 0..most, dimensions)
        })
    }

    fn solve_by<R: Rules>(
        &self,
        rules: &R,
        search: &mut Search,
        on_better: OnBetter,
    ) -> Result<Plan, ModelError> {
        let (tasks, reasons) = (self.task_count(), self.reasons(rules));
        let mut model = Sequences::new(rules, tasks, self.vehicles.len());
        (self.jobs.len()..tasks).step_by(2).for_each(|pickup| model.pair(pickup, pickup + 1));
        model.charge_for_use(|vehicle| self.vehicles[vehicle].costs.fixed);
        // One unit of priority outweighs all tasks.
        model.weigh_unplaced(|item| 1 + u32::from(self.demand(item).priority) * tasks as u32);
        model.start_from(&self.items_in(self.vehicles.iter().map(|it| &it.present_route))?);

        let breaks = self.vehicles.iter().map(|vehicle| vehicle.breaks.len()).max().unwrap_or(0);
        let replaying = REPLAYING * tasks as u32 * (breaks as u32 + 1);
        let share = search
            .budget()
            .time_left()
            .map_or(1.0, |left| 1.0 - replaying.div_duration_f64(left).min(1.0));
        let outcome = search.with_share(share, |search| match on_better {
            None => model.solve(search),
            Some(on_better) => model.solve_with_updates(search, |lists, _| {
                self.replay(lists, |item| reasons[item]).iter().for_each(&mut *on_better);
            }),
        })?;
        let plan = self.replay(&outcome.plan().sequences, |item| reasons[item])?;
        Ok(Plan { statistics: Attached(outcome.statistics().clone()), ..plan })
    }

    /// For each task, the reason to give if it is left out. They are found before the search, since
    /// it is not known how long that takes.
    fn reasons<R: Rules>(&self, rules: &R) -> Vec<Reason> {
        let (mut distinct, dimensions) =
            (Vec::from_iter(0..self.vehicles.len()), self.dimensions());
        distinct.dedup_by_key(|&mut vehicle| rules.start(vehicle));
        let reason = |item: usize| {
            let takes_it = |&vehicle: &usize| {
                let mut request = self.request_of(item);
                let end =
                    request.try_fold(rules.start(vehicle), |trip, item| rules.append(&trip, item));
                end.and_then(|trip| rules.cost(&trip)).is_some()
            };
            match distinct.iter().any(takes_it) {
                true => Reason::NoRoom,
                false => self.reason_for(item, distinct.iter().copied(), dimensions),
            }
        };
        (0..self.task_count()).map(reason).collect()
    }

    fn reason_for(
        &self,
        item: usize,
        vehicles: impl Iterator<Item = usize>,
        dimensions: usize,
    ) -> Reason {
        let (request, mut furthest) = (Vec::from_iter(self.request_of(item)), None);
        for vehicle in vehicles {
            match Replay::new(self, &self.vehicles[vehicle], &request, dimensions) {
                Ok(_) => return Reason::NoRoom,
                Err(reason) => furthest = furthest.max(Some(reason)),
            }
        }
        furthest.unwrap_or(Reason::NoRoom)
    }

    /// Checks every rule, and works out the times and the costs.
    fn replay(
        &self,
        lists: &[Vec<usize>],
        reason: impl Fn(usize) -> Reason,
    ) -> Result<Plan, ModelError> {
        let (mut server, mut routes) = (vec![None; self.task_count()], Vec::new());
        let dimensions = self.dimensions();
        for (number, items) in lists.iter().enumerate().filter(|(_, items)| !items.is_empty()) {
            let vehicle = &self.vehicles[number];
            let fault = |cause: String| ModelError(format!("{}: {cause}", vehicle.name));
            let misplaced = |item: usize| {
                fault(format!(
                    "{} must be served once, with any pickup before its delivery",
                    self.demand(item).task.name
                ))
            };
            for &item in items {
                if server[item].replace(number).is_some()
                    || server[self.request_of(item).start] != Some(number)
                {
                    return Err(misplaced(item));
                }
            }
            if let Some(&item) =
                items.iter().find(|&&item| server[self.request_of(item).end - 1].is_none())
            {
                return Err(misplaced(item + 1));
            }
            let replay =
                Replay::new(self, vehicle, items, dimensions).map_err(|reason| match reason {
                    Reason::NoRoom => fault("its route fails on max_tasks".into()),
                    reason => fault(format!("its route fails on {reason}")),
                })?;
            routes.push(replay.route(number));
        }
        let left_out = (0..server.len()).filter(|&item| server[item].is_none());
        Ok(Plan {
            unassigned: left_out
                .map(|item| Unassigned { stop: self.stop_of(item), reason: reason(item) })
                .collect(),
            cost: routes.iter().fold(0.0, |total, route| total + route.cost),
            routes,
            statistics: Attached::default(),
        })
    }
}
