"""The same models in Python and in Rust, with the same seed and iterations.

    python benches/python/compare.py

Each time covers stating and solving, and is the least of five turns.
"""

import json
import subprocess
import time
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

import lehr

RUST = [
    "cargo",
    "bench",
    "-q",
    "--profile",
    "release",
    "--no-default-features",
    "--bench",
    "python",
]
TURNS = 5


def noise(a: NDArray[Any] | int, b: NDArray[Any] | int, below: int) -> NDArray[Any]:
    return np.asarray((a * 7919 + b * 104_729 + a * b * 31) ** 2 % 1_000_003 % below)


def assignment(iterations: int) -> list[Any]:
    jobs, agents = np.ogrid[:400, :20]
    model = lehr.Choices(400, 20)
    model.cost("cost", 110 - noise(jobs, agents, 100) + noise(agents, jobs, 20))
    model.capacity("hours", 1 + noise(jobs, agents, 100), 800)
    return list(model.solve(iterations=iterations).choices.values())


def changes(shifts: NDArray[Any]) -> int:
    count = 0
    for day in range(1, len(shifts)):
        count += shifts[day - 1] != shifts[day]
    return max(count - 6, 0)


def with_rule(rule: Callable[..., int]) -> Callable[[int], list[Any]]:
    def solve(iterations: int) -> list[Any]:
        items, shifts = np.ogrid[:840, :4]
        model = lehr.Choices(840, 4)
        model.cost("wishes", noise(items, shifts, 10))
        model.sums("cover", by=items[:, 0] % 28, per_option=True).at_most(8)
        model.rule("changes", items.reshape(30, 28), rule).soft(5)
        return list(model.solve(iterations=iterations).choices.values())

    return solve


def routing(iterations: int) -> list[Any]:
    places = np.arange(301)
    axes = [noise(places, axis, 1000) for axis in (1, 2)]
    day = lehr.Routing(sum(abs(axis[:, None] - axis) for axis in axes))
    day.add_vehicles(30, start=0, end=0, capacity=100)
    day.add_jobs(300, place=places[1:], delivery=1 + noise(places[1:], 3, 9))
    routes = day.solve(iterations=iterations).routes.values()
    return [stop.label for route in routes for stop in route if stop.kind == "job"]


def scheduling(iterations: int) -> list[Any]:
    shop, tasks = lehr.Scheduling(flow_time=1), np.arange(200)
    for machine in range(10):
        shop.add_machine(machine)
    after = [[task - 1] if task % 10 else [] for task in tasks]
    shop.add_tasks(200, duration=1 + noise(tasks, 2, 99), machine=noise(tasks, 1, 10), after=after)
    return [slot.start for slot in shop.solve(iterations=iterations).slots.values()]


def state_many_items() -> None:
    rng, names = np.random.default_rng(1), [f"vm {it}" for it in range(100_000)]
    costs, sizes = rng.random((100_000, 50)), dict(zip(names, range(100_000), strict=True))
    start = time.perf_counter()
    model = lehr.Choices(names, 50)
    model.cost("rent", costs)
    model.capacity("memory", sizes, 10**9)
    model.sums("teams", by=np.arange(100_000) // 100, per_option=True).at_most(5)
    model.all_different("replicas", np.array(names).reshape(-1, 4))
    print(f"stating 100,000 items with 50 options: {time.perf_counter() - start:.2f} s")


def main() -> None:
    print(f"{'':12}{'Rust':>8}{'Python':>8}{'ratio':>8}  answer")
    for name, solve, iterations in [
        ("assignment", assignment, 10_000_000),
        ("routing", routing, 3_000_000),
        ("scheduling", scheduling, 300_000),
        ("compiled", with_rule(lehr.compiled(changes)), 2_000_000),
        ("plain", with_rule(changes), 200_000),
    ]:
        rust, python, is_same = [], [], True
        for _ in range(TURNS):
            seconds, expected = json.loads(
                subprocess.check_output([*RUST, "--", name, str(iterations)])
            )
            start = time.perf_counter()
            is_same &= solve(iterations) == expected
            python.append(time.perf_counter() - start)
            rust.append(seconds)
        figures = f"{min(rust):8.2f}{min(python):8.2f}{min(python) / min(rust):8.2f}"
        print(f"{name:12}{figures}  {'the same' if is_same else 'DIFFERENT'}")
    state_many_items()


if __name__ == "__main__":
    main()
