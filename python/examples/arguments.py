"""The flags that the examples share."""

import argparse
import sys
import time
from collections.abc import Callable
from typing import Any

# The time counts from the start of the process, which has been busy since.
START = time.monotonic() - time.process_time()
# For writing the answer and exiting.
OVERHEAD_SECONDS = 0.05


def limits() -> dict[str, Any]:
    """The arguments of `solve`, with the time that is left."""
    parser = argparse.ArgumentParser(description="Solves the case on standard input.")
    parser.add_argument("--time-ms", type=int, default=3800)
    parser.add_argument("--iterations", type=int)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--threads", type=int, default=1)
    flags = parser.parse_args()
    left = max(flags.time_ms / 1000 - (time.monotonic() - START) - OVERHEAD_SECONDS, 0)
    limit = {"time_limit": left} if flags.iterations is None else {"iterations": flags.iterations}
    return {"seed": flags.seed, "threads": flags.threads, **limit}


def run(main: Callable[[], None]) -> None:
    """Bad input gets one line, and exit code 2."""
    try:
        main()
    except ValueError as error:
        print("error:", error, file=sys.stderr)
        sys.exit(2)
