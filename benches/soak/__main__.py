"""Many short runs of every problem and command: no answer may be invalid, and nothing may panic.

    python benches/soak target/release/lehr --runs 20000

The runs at the limits come first, and need some GiB of memory.
"""

import argparse
import random
import tempfile
from pathlib import Path

import fleets
import problems
from tally import Tally

FLEET_SHARE = 0.3
TOOL_SHARE = 0.02


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("lehr", type=Path)
    parser.add_argument("--runs", type=int, default=20_000)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--skip-limits", action="store_true")
    args = parser.parse_args()
    rng = random.Random(args.seed)
    with tempfile.TemporaryDirectory() as folder:
        tally = Tally(args.lehr.resolve(), Path(folder))
        if not args.skip_limits:
            problems.at_limits(tally, rng)
            fleets.at_limits(tally, rng)
        while tally.runs.total() < args.runs:
            draw = rng.random()
            if draw < TOOL_SHARE:
                problems.use_tools(tally, rng)
            elif draw < FLEET_SHARE:
                fleets.at_random(tally, rng)
            else:
                problems.at_random(tally, rng)
    print(tally.summary())
    raise SystemExit(bool(tally.failures))


if __name__ == "__main__":
    main()
