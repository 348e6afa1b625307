"""A job shop at the least makespan.

    python jobshop.py --time-ms 3800 < case.txt

The input has JSPLIB's format: `jobs machines`, and then each job's pairs of `machine duration`.
The output has a line for each job, with its operations' starts.
"""

import sys

from arguments import limits, run

import lehr


def read(text: str) -> list[list[tuple[int, int]]]:
    """For each job, the machine and the duration of each operation."""
    jobs, machines, *numbers = map(int, text.split())
    if len(numbers) != 2 * jobs * machines:
        raise ValueError(f"expected {jobs * machines} pairs of a machine and a duration")
    pairs = list(zip(numbers[::2], numbers[1::2], strict=True))
    return [pairs[job * machines : (job + 1) * machines] for job in range(jobs)]


def model(jobs: list[list[tuple[int, int]]]) -> lehr.Scheduling:
    shop = lehr.Scheduling()
    for machine in range(max(map(len, jobs), default=0)):
        shop.add_machine(machine)
    for job, operations in enumerate(jobs):
        for step, (machine, duration) in enumerate(operations):
            shop.add_task((job, step), duration, machine, after=[(job, step - 1)] if step else [])
    return shop


def main() -> None:
    jobs = read(sys.stdin.read())
    result = model(jobs).solve(**limits())
    print("cost", result.makespan, file=sys.stderr)
    for job, operations in enumerate(jobs):
        print(*(result.slots[job, step].start for step in range(len(operations))))


if __name__ == "__main__":
    run(main)
