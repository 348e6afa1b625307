"""How many vans does a depot need? Plans many possible days for each size of fleet, on Dask.

    python scenarios.py [--scheduler tcp://HOST:8786] [--days 20] [--time-ms 500]

Without a scheduler, it starts a cluster on this machine. Each worker needs lehr installed. Models
and results travel as pickles.
"""

import argparse

import numpy as np
from dask.distributed import Client

import lehr

FLEETS = range(4, 9)


def possible_day(seed: int, vans: int) -> lehr.Routing:
    rng = np.random.default_rng(seed)
    jobs = int(rng.poisson(80))
    points = np.vstack([[0, 0], rng.normal(0, 900, (jobs, 2))])
    day = lehr.Routing(np.linalg.norm(points[:, None] - points, axis=2))
    day.add_vehicles(vans, start=0, end=0, capacity=75, hours=(0, 6 * 3600))
    day.add_jobs(jobs, place=range(1, jobs + 1), delivery=rng.integers(1, 10, jobs), service=600)
    return day


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--scheduler")
    parser.add_argument("--days", type=int, default=20)
    parser.add_argument("--time-ms", type=int, default=500)
    flags = parser.parse_args()
    local = {} if flags.scheduler else {"threads_per_worker": 1, "dashboard_address": None}
    with Client(flags.scheduler, **local) as client:  # type: ignore[no-untyped-call]
        plans = {
            vans: client.map(
                lehr.Routing.solve,
                [possible_day(seed, vans) for seed in range(flags.days)],
                time_limit=flags.time_ms / 1000,
            )
            for vans in FLEETS
        }
        print("vans  days with every job served  hours of driving")
        for vans, futures in plans.items():
            results = client.gather(futures)
            served = np.mean([not result.unassigned for result in results])
            hours = np.mean([result.cost for result in results]) / 3600
            print(f"{vans:4}  {served:26.0%}  {hours:16.1f}")


if __name__ == "__main__":
    main()
