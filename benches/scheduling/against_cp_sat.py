"""Random workshops, solved by lehr and by CP-SAT through PyJobShop.

    python benches/scheduling/against_cp_sat.py small [COUNT [SEED]]
    python benches/scheduling/against_cp_sat.py large [SECONDS [SEED]]

A workshop has a choice of machines, set-ups, workers, shifts, lags, release dates and due dates.
lehr's checker scores the schedules of both.
"""

import itertools
import random
import sys
from dataclasses import dataclass

import pyjobshop

import lehr

FAMILIES = 3
DAY, SHIFT = 48, 32
SMALL_SECONDS, PROOF_SECONDS = 0.2, 20


@dataclass
class Step:
    modes: list[tuple[int, int, int]]
    """Each has a machine, a duration and a number of workers."""
    may_pause: bool
    lag: int


@dataclass
class Job:
    steps: list[Step]
    family: int
    release: int
    due: int
    weight: int


class Workshop:
    def __init__(self, rng: random.Random, jobs: int, steps: int, machines: int) -> None:
        def step() -> Step:
            chosen = rng.sample(range(machines), rng.randint(1, 2))
            modes = [(it, rng.randint(2, 12), rng.randint(1, 2)) for it in chosen]
            return Step(modes, rng.random() < 0.5, rng.choice([0, 0, 3]))

        work = 7 * steps * max(jobs, machines) // machines
        self.machines, self.workers = machines, machines + 1
        self.horizon = 6 * work + 2 * DAY
        self.nights = [(day + SHIFT, day + DAY) for day in range(0, self.horizon, DAY)]
        pairs = itertools.product(range(FAMILIES), repeat=2)
        self.setups = {(a, b): 0 if a == b else rng.randint(1, 6) for a, b in pairs}
        self.makespan, self.tardiness = rng.choice([(1, 0), (0, 1), (1, 1), (1, 3)])
        self.jobs = [
            Job(
                [step() for _ in range(steps)],
                rng.randrange(FAMILIES),
                rng.randint(0, work // 4),
                rng.randint(work // 2, 3 * work // 2),
                rng.randint(1, 3),
            )
            for _ in range(jobs)
        ]

    def for_lehr(self) -> lehr.Scheduling:
        shop = lehr.Scheduling(makespan=self.makespan, tardiness=self.tardiness)
        shop.add_resource("workers", self.workers, unavailable=self.nights)
        for machine in range(self.machines):
            shop.add_machine(machine, setups=self.setups)
        for number, job in enumerate(self.jobs):
            for at, step in enumerate(job.steps):
                due = job.due if at == len(job.steps) - 1 else None
                shop.add_task(
                    (number, at),
                    family=job.family,
                    release=job.release,
                    due=due,
                    weight=job.weight,
                    may_pause=step.may_pause,
                )
                for machine, duration, workers in step.modes:
                    shop.add_mode((number, at), duration, machine, demands={"workers": workers})
                if at:
                    shop.add_precedence((number, at - 1), (number, at), step.lag)
        return shop

    def by_cp_sat(self, seconds: float) -> tuple[float | None, bool]:
        """Its cost, if it finds a schedule, and whether that is proven to be the least."""
        model = pyjobshop.Model()
        machines = [model.add_machine() for _ in range(self.machines)]
        workers = model.add_renewable(self.workers, breaks=self.nights)
        on_machine: list[list[tuple[pyjobshop.Task, int]]] = [[] for _ in machines]
        for job in self.jobs:
            owner, earlier = model.add_job(job.weight, job.release, due_date=job.due), None
            for step in job.steps:
                task = model.add_task(owner, latest_end=self.horizon, allow_breaks=step.may_pause)
                for machine, duration, demand in step.modes:
                    model.add_mode(task, [machines[machine], workers], duration, [0, demand])
                    on_machine[machine].append((task, job.family))
                if earlier:
                    model.add_end_before_start(earlier, task, step.lag)
                earlier = task
        for resource, tasks in zip(machines, on_machine, strict=True):
            for (first, a), (second, b) in itertools.permutations(tasks, 2):
                model.add_setup_time(resource, first, second, self.setups[a, b])
        model.set_objective(self.makespan, weight_total_tardiness=self.tardiness)
        found = model.solve(
            time_limit=seconds,
            display=False,
            num_workers=8,
            linearization_level=0,
            cp_model_probing_level=0,
        )
        if not found.best.tasks:
            return None, False
        starts, scheduled = {}, iter(found.best.tasks)
        for number, job in enumerate(self.jobs):
            for (at, step), slot in zip(enumerate(job.steps), scheduled, strict=False):
                starts[number, at] = (
                    slot.start,
                    [it[0] for it in step.modes].index(slot.resources[0]),
                )
        checked = self.for_lehr().evaluate(starts)
        if checked.broken or checked.cost > found.objective:
            raise AssertionError(f"the two models differ: {checked}, {found.objective}")
        return checked.cost, found.status == pyjobshop.SolveStatus.OPTIMAL


def compare_small(count: int, rng: random.Random) -> None:
    proven = matched = 0
    while proven < count:
        shop = Workshop(rng, rng.randint(3, 5), rng.randint(2, 3), rng.randint(2, 4))
        optimum, is_proven = shop.by_cp_sat(PROOF_SECONDS)
        if is_proven:
            cost = shop.for_lehr().solve(SMALL_SECONDS).cost
            proven, matched = proven + 1, matched + (cost == optimum)
            if cost != optimum:
                print(f"model {proven}: {cost}, where CP-SAT has proven {optimum}")
    print(f"lehr has the proven optimum on {matched} of {proven}")


def compare_large(seconds: float, rng: random.Random) -> None:
    print("tasks  makespan  tardiness      lehr    CP-SAT")
    for jobs, machines in [(10, 5), (10, 5), (20, 10), (20, 10), (40, 10), (100, 20)]:
        shop = Workshop(rng, jobs, 5, machines)
        own, peer = shop.for_lehr().solve(seconds).cost, shop.by_cp_sat(seconds)[0]
        print(f"{5 * jobs:5}{shop.makespan:10}{shop.tardiness:11}{own:10}{peer!s:>10}")


if __name__ == "__main__":
    size, *numbers = sys.argv[1:]
    generator = random.Random(int(numbers[1]) if numbers[1:] else 1)
    if size == "small":
        compare_small(int(numbers[0]) if numbers else 100, generator)
    else:
        compare_large(float(numbers[0]) if numbers else 3.8, generator)
