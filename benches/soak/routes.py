"""Random VRPLIB files for the `routes` example, with a referee for its answers."""

import math
import random
from dataclasses import dataclass, replace

from tally import Tally, short_budgets, spread

SIDE, HORIZON, SERVICE, CAPACITY = 1000, 20_000, 10, 200
# A client can be reached from the depot by this time, and the depot from it in as much again.
LONGEST_LEG = 2 * SIDE


@dataclass
class Node:
    point: tuple[int, int]
    demand: int
    window: tuple[int, int]


def random_client(rng: random.Random, most_demand: int) -> Node:
    closes = rng.randint(LONGEST_LEG, HORIZON - LONGEST_LEG)
    window = (max(0, closes - spread(rng, 1, HORIZON)), closes)
    return Node((rng.randrange(SIDE), rng.randrange(SIDE)), rng.randint(0, most_demand), window)


def vrplib(nodes: list[Node], has_windows: bool) -> str:
    lines = [f"DIMENSION : {len(nodes)}", f"CAPACITY : {CAPACITY}", "EDGE_WEIGHT_TYPE : EUC_2D"]
    sections: dict[str, list[tuple[int, ...]]] = {
        "NODE_COORD_SECTION": [node.point for node in nodes],
        "DEMAND_SECTION": [(node.demand,) for node in nodes],
    }
    if has_windows:
        lines.append(f"SERVICE_TIME : {SERVICE}")
        sections["TIME_WINDOW_SECTION"] = [node.window for node in nodes]
    for name, rows in sections.items():
        lines.append(name)
        lines += (" ".join(map(str, (number, *row))) for number, row in enumerate(rows, 1))
    return "\n".join(lines)


def is_on_time(stops: list[Node]) -> bool:
    """Times are in tenths, and distances are rounded down to tenths."""
    place, clock = stops[0], 0
    for stop in stops[1:]:
        clock = max(clock + int(10 * math.dist(place.point, stop.point)), 10 * stop.window[0])
        if clock > 10 * stop.window[1]:
            return False
        place, clock = stop, clock + 10 * SERVICE
    return True


def is_right(answer: str, nodes: list[Node], has_windows: bool) -> bool:
    routes = [[int(word) for word in line.split()[2:]] for line in answer.splitlines()]
    trips = ([nodes[number] for number in (0, *route, 0)] for route in routes)
    visited = sorted(client for route in routes for client in route)
    return visited == list(range(1, len(nodes))) and all(
        sum(stop.demand for stop in stops) <= CAPACITY and (not has_windows or is_on_time(stops))
        for stops in trips
    )


def at_random(tally: Tally, outer_rng: random.Random) -> None:
    seed = outer_rng.randrange(10**6)
    program, rng = tally.program.parent / "examples/routes", random.Random(seed)
    tally = replace(tally, program=program, origin=f"the routing case {seed}")
    most_demand, has_windows = spread(rng, 1, CAPACITY), rng.random() < 0.5
    nodes = [Node((SIDE // 2, SIDE // 2), 0, (0, HORIZON))]
    nodes += (random_client(rng, most_demand) for _ in range(spread(rng, 1, 3000)))
    tally.standard_input = vrplib(nodes, has_windows)
    first = tally.run("routes", "--time-ms 1")
    for budget in short_budgets(rng):
        tally.timed("routes", f"--threads {rng.randint(1, 2)}", round(first) + budget)
        if not is_right(tally.standard_output, nodes, has_windows):
            tally.fail("wrong routes")
