"""OR-Tools CP-SAT on a fleet, as a peer for `lehr rebalance`.

    python benches/cp_sat.py hosts.csv vms.csv consolidate --seconds 3.8

It reads plain CSV with whole or decimal sizes. The solver gets the whole time after its model is
built, starts from the present placement, and need only find where the VMs end up: no safe order,
and no fewest steps.
"""

import argparse
import csv
from collections import defaultdict
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path

from ortools.sat.python import cp_model

LABELS = {"host", "vm", "group", "pinned"}
SIZE_SCALE = 1000
PEAK_SCALE = 10_000
# A larger model takes minutes and many GiB to build.
MOST_VARIABLES = 2_000_000

Row = dict[str, str]
Choices = list[list[cp_model.IntVar]]


@dataclass
class Fleet:
    hosts: list[Row]
    vms: list[Row]

    def resources(self) -> list[str]:
        return sorted(self.hosts[0].keys() & self.vms[0].keys() - LABELS)


def read(path: Path) -> list[Row]:
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def size(row: Row, resource: str) -> int:
    return int(Decimal(row[resource]) * SIZE_SCALE)


def place(model: cp_model.CpModel, fleet: Fleet, most_moves: int | None) -> Choices:
    """For each VM and host, whether it ends there, under all rules but the capacities."""
    numbers = {host["host"]: number for number, host in enumerate(fleet.hosts)}
    choices = [[model.new_bool_var("") for _ in fleet.hosts] for _ in fleet.vms]
    groups: dict[str, Choices] = defaultdict(list)
    stays = []
    for vm, row in zip(fleet.vms, choices, strict=True):
        home = numbers[vm["host"]]
        model.add_exactly_one(row)
        for number, choice in enumerate(row):
            model.add_hint(choice, number == home)
        stays.append(row[home])
        if vm.get("pinned", "").lower() in {"yes", "true", "1"}:
            model.add(row[home] == 1)
        if vm.get("group"):
            groups[vm["group"]].append(row)
    for rows in groups.values():
        for on_one_host in zip(*rows, strict=True):
            model.add_at_most_one(on_one_host)
    if most_moves is not None:
        model.add(sum(stays) >= len(stays) - most_moves)
    return choices


def build(fleet: Fleet, goal: str, most_moves: int | None) -> cp_model.CpModel:
    model = cp_model.CpModel()
    choices = place(model, fleet, most_moves)
    peak = model.new_int_var(0, PEAK_SCALE, "peak")
    in_use = [model.new_bool_var("") for _ in fleet.hosts]
    for resource in fleet.resources():
        needs = [size(vm, resource) for vm in fleet.vms]
        for number, host in enumerate(fleet.hosts):
            load = cp_model.LinearExpr.weighted_sum([row[number] for row in choices], needs)
            if goal == "consolidate":
                model.add(load <= size(host, resource) * in_use[number])
            else:
                model.add(load * PEAK_SCALE <= size(host, resource) * peak)
    model.add_hint(peak, PEAK_SCALE)
    for host_in_use in in_use:
        model.add_hint(host_in_use, True)
    model.minimize(sum(in_use) if goal == "consolidate" else peak)
    return model


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("hosts", type=Path)
    parser.add_argument("vms", type=Path)
    parser.add_argument("goal", choices=["consolidate", "balance"])
    parser.add_argument("--max-moves", type=int)
    parser.add_argument("--seconds", type=float, default=3.8)
    parser.add_argument("--workers", type=int, default=1)
    args = parser.parse_args()
    fleet = Fleet(read(args.hosts), read(args.vms))
    variables = len(fleet.hosts) * len(fleet.vms)
    if variables > MOST_VARIABLES:
        parser.error(f"the model would have {variables} variables")
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = args.seconds
    solver.parameters.num_workers = args.workers
    status = solver.solve(build(fleet, args.goal, args.max_moves))
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        print("no answer")
    elif args.goal == "consolidate":
        print(f"{solver.objective_value:.0f} hosts")
    else:
        print(f"peak {solver.objective_value / PEAK_SCALE:.4f}")


if __name__ == "__main__":
    main()
