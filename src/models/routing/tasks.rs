//! Jobs and the two ends of shipments in one form, and their numbers as items of a sequence.

use super::plan::Stop;
use super::statement::{Routing, Task, Vehicle};

/// A task, with what it asks of a vehicle.
#[derive(Clone, Copy)]
pub struct Demand<'a> {
    pub task: &'a Task,
    pub skills: &'a [u64],
    pub priority: u8,
    /// What is unloaded here, and what is loaded.
    pub delivery: &'a [i64],
    pub pickup: &'a [i64],
    /// Whether what is unloaded was on board from the start.
    pub is_job: bool,
}

impl Routing {
    pub(super) fn task_count(&self) -> usize {
        self.jobs.len() + 2 * self.shipments.len()
    }

    /// The jobs come first. Each pickup is followed by its delivery.
    pub(super) fn stop_of(&self, item: usize) -> Stop {
        match item.checked_sub(self.jobs.len()) {
            None => Stop::Job(item),
            Some(end) if end % 2 == 0 => Stop::Pickup(end / 2),
            Some(end) => Stop::Delivery(end / 2),
        }
    }

    /// `None` if the stop is no task of this day.
    pub(super) fn item_of(&self, stop: Stop) -> Option<usize> {
        let (jobs, shipments) = (self.jobs.len(), self.shipments.len());
        match stop {
            Stop::Job(job) if job < jobs => Some(job),
            Stop::Pickup(shipment) if shipment < shipments => Some(jobs + 2 * shipment),
            Stop::Delivery(shipment) if shipment < shipments => Some(jobs + 2 * shipment + 1),
            _ => None,
        }
    }

    /// The items that are served together with this one, itself included.
    pub(super) fn request_of(&self, item: usize) -> std::ops::Range<usize> {
        match self.stop_of(item) {
            Stop::Pickup(_) => item..item + 2,
            Stop::Delivery(_) => item - 1..item + 1,
            _ => item..item + 1,
        }
    }

    pub(super) fn demand(&self, item: usize) -> Demand<'_> {
        let Some(end) = item.checked_sub(self.jobs.len()) else {
            let job = &self.jobs[item];
            return Demand {
                task: &job.task,
                skills: &job.skills,
                priority: job.priority,
                delivery: &job.delivery,
                pickup: &job.pickup,
                is_job: true,
            };
        };
        let shipment = &self.shipments[end / 2];
        let (task, pickup, delivery) = match end % 2 {
            0 => (&shipment.pickup, &shipment.amount[..], &[][..]),
            _ => (&shipment.delivery, &[][..], &shipment.amount[..]),
        };
        let (skills, priority) = (&shipment.skills, shipment.priority);
        Demand { task, skills, priority, delivery, pickup, is_job: false }
    }

    /// The number of dimensions of a load: that of the first list of amounts that is not empty.
    pub(super) fn dimensions(&self) -> usize {
        let capacities = self.vehicles.iter().map(|vehicle| vehicle.capacity.len());
        let demands = (0..self.task_count()).map(|item| self.demand(item));
        let amounts = demands.flat_map(|demand| [demand.delivery.len(), demand.pickup.len()]);
        capacities.chain(amounts).find(|&length| length > 0).unwrap_or(0)
    }
}

impl Task {
    /// Its set-up time and its service time for a type of vehicle.
    pub(super) fn times_for(&self, type_name: &str) -> [i64; 2] {
        [(&self.setup_by_type, self.setup), (&self.service_by_type, self.service)]
            .map(|(by_type, usual)| by_type.get(type_name).copied().unwrap_or(usual))
    }
}

impl Vehicle {
    pub(super) fn has_skills(&self, skills: &[u64]) -> bool {
        skills.iter().all(|skill| self.skills.contains(skill))
    }

    /// Its time for what takes `duration` in the matrix.
    #[inline]
    pub(super) fn time_for(&self, duration: i64) -> i64 {
        if self.speed_factor == 1.0 {
            duration
        } else {
            (duration as f64 / self.speed_factor + 0.5) as i64
        }
    }
}
