"""Random fleets and traces, with a referee for plans and one for placements."""

import csv
import random
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

from problems import RUNS_PER_CASE, spread
from tally import Tally

HOST_SIZES = [(256, 64), (384, 128), (512, 96)]
MOST_HOSTS, MOST_VMS = 100_000, 2_000_000
SERVER = HOST_SIZES[2]


@dataclass(slots=True)
class Vm:
    size: tuple[int, int]
    host: int
    group: str
    is_pinned: bool
    start: int
    end: int


def write(tally: Tally, name: str, header: str, rows: Iterable[str]) -> None:
    (tally.folder / name).write_text("\n".join([header, *rows]), encoding="utf-8")


def answer(tally: Tally) -> list[list[str]]:
    with (tally.folder / "answer").open(newline="", encoding="utf-8") as file:
        return list(csv.reader(file))[1:]


def random_vms(rng: random.Random, count: int, hosts: int) -> list[Vm]:
    """Their hosts are random, so many fleets start overloaded or with a group twice on a host."""
    vms, most_cores = [], rng.choice([4, 8, 32])
    for number in range(count):
        cores, start = rng.randint(1, most_cores), rng.randrange(count)
        group = f"g{number // 3}" if number % 12 < 3 else ""
        size, end = (cores * rng.randint(1, 7), cores), start + spread(rng, 1, count)
        vms.append(Vm(size, rng.randrange(hosts), group, rng.random() < 0.01, start, end))
    return vms


def is_right_plan(tally: Tally, hosts: list[tuple[int, int]], vms: list[Vm], drained: int) -> bool:
    """Whether each step is safe, and the exit code says truly whether the end is sound."""
    guests: list[set[int]] = [set() for _ in hosts]
    for number, vm in enumerate(vms):
        guests[vm.host].add(number)

    def is_sound(host: int, only_group: str | None = None) -> bool:
        own = [vms[number] for number in guests[host]]
        groups = [vm.group for vm in own if vm.group and only_group in (None, vm.group)]
        fits = all(sum(vm.size[side] for vm in own) <= hosts[host][side] for side in (0, 1))
        return fits and len(groups) == len(set(groups)) and not (host == drained and own)

    for _, number, source, target in (map(int, row) for row in answer(tally)):
        if number not in guests[source] or vms[number].is_pinned:
            return False
        guests[source].remove(number)
        guests[target].add(number)
        # A clash in another group does not stand in the way.
        if not is_sound(target, vms[number].group):
            return False
    return all(map(is_sound, range(len(hosts)))) == (tally.code == 0)


def is_right_placement(tally: Tally, vms: list[Vm]) -> bool:
    servers = {int(number): int(server) for number, server in answer(tally)}
    events = [(vm.start, 1, number) for number, vm in enumerate(vms)]
    events += [(vm.end, -1, number) for number, vm in enumerate(vms)]
    loads: Counter[tuple[int, int]] = Counter()
    for _, sign, number in sorted(events):
        for side in (0, 1):
            loads[servers[number], side] += sign * vms[number].size[side]
            if loads[servers[number], side] > SERVER[side]:
                return False
    return len(servers) == len(vms)


def plan_and_place(tally: Tally, seed: int, counts: tuple[int, int], budgets: list[int]) -> None:
    tally.origin, rng = f"the fleet {seed} of {counts}", random.Random(seed)
    hosts = rng.choices(HOST_SIZES, k=counts[0])
    vms = random_vms(rng, counts[1], len(hosts))
    write(tally, "hosts", "host,memory,cores", (f"{n},{m},{c}" for n, (m, c) in enumerate(hosts)))
    rows = (
        f"{n},{vm.host},{vm.size[0]},{vm.size[1]},{vm.group},{vm.is_pinned},{vm.start},{vm.end}"
        for n, vm in enumerate(vms)
    )
    write(tally, "vms", "vm,host,memory,cores,group,pinned,start,end", rows)
    drained = rng.choice([-1, 0])
    rebalance = "rebalance --hosts hosts --vms vms --output answer"
    rebalance += " --drain 0" if drained == 0 else ""
    place = f"place --trace vms --memory {SERVER[0]} --cores {SERVER[1]} --output answer"
    first_plan = tally.run("rebalance", f"{rebalance} --goal balance --time-ms 1", (0, 1))
    first_place = tally.run("place", f"{place} --time-ms 1")
    for budget in budgets:
        extra = rng.choice(["", "", "--threads 2", f"--max-moves {spread(rng, 1, len(vms))}"])
        flags = f"{rebalance} --goal {rng.choice(['balance', 'consolidate'])} {extra}"
        tally.timed("rebalance", flags, round(first_plan) + budget, (0, 1))
        if not is_right_plan(tally, hosts, vms, drained):
            tally.fail(f"{flags}: a wrong plan")
        tally.timed("place", place, round(first_place) + budget)
        if not is_right_placement(tally, vms):
            tally.fail("a wrong placement")


def at_random(tally: Tally, rng: random.Random) -> None:
    hosts = spread(rng, 1, 300)
    budgets = [spread(rng, 2, 60) for _ in range(RUNS_PER_CASE)]
    plan_and_place(tally, rng.randrange(10**6), (hosts, spread(rng, hosts, 20 * hosts)), budgets)


def at_limits(tally: Tally, rng: random.Random) -> None:
    plan_and_place(tally, rng.randrange(10**6), (MOST_HOSTS, MOST_VMS), [rng.randint(1000, 3000)])
