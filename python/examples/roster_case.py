"""Curtois and Qu's format: sections of comma-separated lines."""

from dataclasses import dataclass

import numpy as np


@dataclass
class Employee:
    most_shifts: dict[str, int]
    most_minutes: int
    least_minutes: int
    longest_work: int
    shortest_work: int
    shortest_rest: int
    most_weekends: int


class Case:
    def __init__(self, text: str) -> None:
        self.days = 0
        self.minutes: dict[str, int] = {}
        self.barred: set[tuple[str, str]] = set()
        self.staff: dict[str, Employee] = {}
        self._allocate()
        section = ""
        for number, line in enumerate(text.removeprefix("\ufeff").splitlines(), 1):
            fields = [field.strip() for field in line.split(",")]
            try:
                if fields[0].startswith("SECTION_"):
                    if section in ("HORIZON", "SHIFTS", "STAFF"):
                        self._allocate()
                    section = fields[0].removeprefix("SECTION_")
                elif line.strip() and not fields[0].startswith("#"):
                    self._add(section, fields)
            except (LookupError, TypeError, ValueError) as error:
                raise ValueError(f"line {number} does not fit SECTION_{section}: {error}") from None
        if not self.wanted.size:
            raise ValueError("expected SECTION_HORIZON, SECTION_SHIFTS, SECTION_STAFF and more")

    def _allocate(self) -> None:
        items, shifts = len(self.staff) * self.days, len(self.minutes)
        self._first_items = {name: at * self.days for at, name in enumerate(self.staff)}
        self._shifts = {name: at for at, name in enumerate(self.minutes)}
        self.is_off = np.zeros(items, bool)
        self.wanted, self.unwanted = np.zeros((2, items, shifts), int)
        self.needed, self.cost_under, self.cost_over = np.zeros((3, self.days, shifts), int)

    def _day(self, field: str) -> int:
        if not 0 <= int(field) < self.days:
            raise ValueError(f"there is no day {field}")
        return int(field)

    def _add(self, section: str, fields: list[str]) -> None:
        match section, fields:
            case "HORIZON", [days]:
                self.days = int(days)
            case "SHIFTS", [name, minutes, barred]:
                self.minutes[name] = int(minutes)
                self.barred |= {(name, later) for later in barred.split("|") if later}
            case "STAFF", [name, caps, *limits]:
                pairs = (cap.split("=") for cap in caps.split("|") if cap)
                self.staff[name] = Employee(
                    {it: int(most) for it, most in pairs}, *map(int, limits)
                )
            case "DAYS_OFF", [name, *off]:
                self.is_off[[self._first_items[name] + self._day(day) for day in off if day]] = True
            case "SHIFT_ON_REQUESTS" | "SHIFT_OFF_REQUESTS", [name, day, shift, weight]:
                requests = self.wanted if section == "SHIFT_ON_REQUESTS" else self.unwanted
                requests[self._first_items[name] + self._day(day), self._shifts[shift]] += int(
                    weight
                )
            case "COVER", [day, shift, people, under, over]:
                at = self._day(day), self._shifts[shift]
                self.needed[at], self.cost_under[at], self.cost_over[at] = map(
                    int, (people, under, over)
                )
            case _:
                raise ValueError(f"it has {len(fields)} fields")
