"""Staff rosters: give each employee a shift or a day off, for every day.

    python roster.py --time-ms 3800 < Instance8.txt

The input has the format of Curtois and Qu's shift scheduling cases. The output has a line for each
employee, with a shift or `-` for each day.
"""

import sys
from itertools import product

import numpy as np
from arguments import limits, run
from roster_case import Case

import lehr


def model(case: Case) -> lehr.Choices:
    """An item is one employee's day. Its options are the shifts, and a day off is none of them."""
    shifts, days = list(case.minutes), range(case.days)
    roster = lehr.Choices(items=list(product(case.staff, days)), options=shifts)
    person_of, day_of = np.divmod(np.arange(len(case.staff) * case.days), case.days)
    staff = list(case.staff.values())

    # These two have a row for each item, and a column for each shift.
    missed = case.wanted.sum(axis=1)
    roster.cost("requests", missed[:, None] - case.wanted + case.unwanted)
    roster.optional("requests", cost=missed)
    most_shifts = np.array(
        [[it.most_shifts.get(shift, np.inf) for shift in shifts] for it in staff]
    )
    roster.forbid("not available", case.is_off[:, None] | (most_shifts[person_of] == 0))

    cover = roster.sums("cover", by=day_of, per_option=True)
    cover.cost_below(case.needed, case.cost_under).cost_above(case.needed, case.cost_over)
    roster.sums("shifts", by=person_of, per_option=True).at_most(most_shifts)
    minutes = roster.sums("minutes", by=person_of, amounts=case.minutes)
    minutes.at_least([it.least_minutes for it in staff]).at_most([it.most_minutes for it in staff])

    for name, person in case.staff.items():
        row = [(name, day) for day in days]
        roster.runs("work", row, shifts, person.shortest_work, person.longest_work, open_ended=True)
        roster.runs("rest", row, [None], person.shortest_rest, open_ended=True)
        roster.successions("succession", row, case.barred)
        weekends = [row[saturday : saturday + 2] for saturday in days[5::7]]
        roster.groups_with("weekends", weekends, shifts, most=person.most_weekends)
    return roster


def main() -> None:
    case = Case(sys.stdin.read())
    result = model(case).solve(**limits())
    if result.broken:
        raise ValueError(f"no valid roster was found; the closest breaks {result.broken[0].rule}")
    print("cost", result.cost, result.costs, file=sys.stderr)
    for name in case.staff:
        print(*(result.choices[name, day] or "-" for day in range(case.days)))


if __name__ == "__main__":
    run(main)
