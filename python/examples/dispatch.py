"""A day of dispatch work, from VROOM's JSON to VROOM's JSON.

python dispatch.py --time-ms 3800 < day.json
"""

import sys

from arguments import limits, run

import lehr


def main() -> None:
    day = lehr.Routing.from_vroom(sys.stdin.buffer.read())
    result = day.solve(**limits())
    for warning in result.statistics.warnings:
        print("warning:", warning, file=sys.stderr)
    print("cost", result.cost, file=sys.stderr)
    sys.stdout.buffer.write(result.to_vroom().encode())


if __name__ == "__main__":
    run(main)
