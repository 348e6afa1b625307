"""Vehicle routing. A day is kept in the form of VROOM's JSON, with its matrices as arrays."""

import copy
import json
import numbers
import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self, TypeAlias

import numpy as np

from lehr import _core
from lehr._answers import Plan
from lehr._labels import Label, Labels, add_each, is_label, is_pandas
from lehr._numbers import (
    Array,
    Data,
    floats,
    listed,
    numeric,
    period,
    periods,
    real,
    require,
    text,
    whole,
)
from lehr._result import Result, Stop
from lehr._solving import Job, Model

Entry: TypeAlias = dict[str, Any]
Routes: TypeAlias = Mapping[Any, Sequence[Any]]

KINDS = ("vehicle", "job", "pickup", "delivery")
NO_ROAD = 2**32 - 1
# A label that cannot be an id gets one from here on.
FIRST_FREE_ID = 10**15
CLOSING_SECONDS_PER_TASK = 3e-6


@dataclass(frozen=True)
class Break:
    """A driver's rest, which may interrupt a drive but not a task."""

    duration: int
    windows: Data = None
    """It must begin within one of these pairs of times."""
    max_load: Data = None
    """The greatest load during it."""


class Routing(Model[Routes]):
    """Jobs and shipments, the vehicles that can do them, and the roads between them.

    Times are whole seconds, and distances whole metres. An amount is one whole number, or one for
    each dimension. `windows` are a pair of times or several, within which the work must begin. A
    `setup` or `service` time may be a dict by type of vehicle, with the usual time under None.

    The best plan leaves out the least sum of priorities, then the fewest tasks, and then costs
    least. A `start` for `solve` has a list of tasks for each vehicle. Each is a job's label, or a
    pair such as `("pickup", label)`.

    Args:
        durations: A square matrix or DataFrame. Fractions are rounded, and infinity is no road.
        distances: Likewise. `per_km` and `max_distance` need them.
        costs: Likewise. They take the place of `per_hour` and `per_km`.
        places: The labels of the rows. By default, a DataFrame's index, or else numbers from 0.
        coordinates: By place, x and y for the map. With `speed`, longitude and latitude.
        speed: Without durations, they are estimated by straight lines at this many km/h.
    """

    def __init__(
        self,
        durations: Data = None,
        distances: Data = None,
        costs: Data = None,
        *,
        places: Data = None,
        coordinates: Data = None,
        speed: float | None = None,
    ) -> None:
        self._day: Entry = {"vehicles": [], "jobs": [], "shipments": []}
        self._roads: dict[str, tuple[Array, Array | None, Array | None]] = {}
        self._ids: dict[str, dict[Label, int]] = {kind: {} for kind in KINDS}
        self._skills: dict[Label, int] = {}
        self._speed = None if speed is None else real("speed", speed)
        self._points: list[list[float]] = []
        rows: Any = coordinates if durations is None else durations
        if rows is None:
            raise TypeError("durations: expected a matrix, or else coordinates and a speed")
        if (durations is None) == (speed is None) or (
            durations is None and (distances is not None or costs is not None)
        ):
            raise ValueError("speed: expected either matrices of durations or a speed")
        if places is None:
            is_keyed = isinstance(rows, Mapping) or is_pandas(rows, "DataFrame")
            places = (
                listed("places", getattr(rows, "index", rows))
                if is_keyed
                else len(np.atleast_1d(numeric("durations", rows)))
            )
        self._places = Labels("places", "place", places)
        if coordinates is not None:
            points = floats("coordinates", self._places.in_order("coordinates", coordinates))
            if points.shape != (len(self._places), 2):
                raise ValueError(
                    f"coordinates: expected a pair for each place, found the shape {points.shape}"
                )
            self._points = points.tolist()
        if durations is not None:
            self.add_profile("car", durations, distances, costs)

    @classmethod
    def from_vroom(
        cls, source: str | bytes | os.PathLike[str] | Mapping[str, Any], speed: float | None = None
    ) -> Self:
        """Reads VROOM's JSON from its text, a `Path` or a dict. The ids become the labels.

        A day without matrices needs a `speed` in km/h. Its places are then pairs of coordinates.
        """
        if isinstance(source, os.PathLike):
            with open(source, "rb") as file:
                source = file.read()
        elif isinstance(source, Mapping):
            source = json.dumps(source, default=lambda value: numeric("source", value).tolist())
        if isinstance(source, bytes):
            source = source.decode(json.detect_encoding(source))
        data = text("source", source).removeprefix("\ufeff").encode()
        model = cls(np.zeros((0, 0)))
        try:
            rest, roads, _ = _core.split_day(data, None if speed is None else real("speed", speed))
        except _core.ModelError as error:
            raise ValueError(f"source: {error}".replace("--speed KMH", "speed=")) from None
        model._day |= {key: value for key, value in json.loads(rest).items() if value is not None}
        model._roads = {name: tuple(matrices) for name, *matrices in roads}
        model._places = Labels("places", "place", max((len(it[1]) for it in roads), default=0))
        model._speed = None if roads else speed
        ends = {
            kind: [it[kind] for it in model._day["shipments"]] for kind in ("pickup", "delivery")
        }
        for kind, entries in (
            {"vehicle": model._day["vehicles"], "job": model._day["jobs"]} | ends
        ).items():
            model._ids[kind] = {int(entry["id"]): int(entry["id"]) for entry in entries}
        return model

    def add_profile(
        self, name: str, durations: Data, distances: Data = None, costs: Data = None
    ) -> None:
        """Adds the roads for another way to travel. Those of the constructor are named "car"."""
        if text("name", name) in self._roads or self._speed is not None:
            raise ValueError(f"name: the profile {name!r} has its roads already")
        self._roads[name] = (
            self._matrix("durations", durations),
            None if distances is None else self._matrix("distances", distances),
            None if costs is None else self._matrix("costs", costs),
        )

    def add_vehicle(
        self,
        label: Label,
        start: Label = None,
        end: Label = None,
        *,
        capacity: Data = None,
        hours: Data = None,
        breaks: Break | Sequence[Break] = (),
        skills: Data = (),
        type: str | None = None,
        profile: str = "car",
        speed_factor: float = 1.0,
        max_tasks: int | None = None,
        max_travel_time: int | None = None,
        max_distance: int | None = None,
        fixed_cost: float = 0.0,
        per_hour: float = 3600.0,
        per_task_hour: float = 0.0,
        per_km: float = 0.0,
    ) -> None:
        """Adds a vehicle. Without a `start` or an `end`, its route begins or ends at a task."""
        if self._roads and profile not in self._roads:
            raise ValueError(f"profile: there is no profile {profile!r}")
        limits = {
            "max_tasks": max_tasks,
            "max_travel_time": max_travel_time,
            "max_distance": max_distance,
        }
        rates = {"per_hour": per_hour, "per_task_hour": per_task_hour, "per_km": per_km}
        rests = [breaks] if isinstance(breaks, Break) else listed("breaks", breaks)
        entry = {
            **({} if start is None else self._place("start", "start", start)),
            **({} if end is None else self._place("end", "end", end)),
            **{name: whole(name, limit) for name, limit in limits.items() if limit is not None},
            "capacity": _amounts("capacity", capacity),
            "time_window": None if hours is None else period("hours", hours),
            "breaks": [_break(number, rest) for number, rest in enumerate(rests)],
            "skills": self._skill_numbers(skills),
            "type": None if type is None else text("type", type),
            "profile": text("profile", profile),
            "speed_factor": real("speed_factor", speed_factor),
            "costs": {"fixed": real("fixed_cost", fixed_cost)}
            | {name: real(name, rate) for name, rate in rates.items()},
        }
        self._day["vehicles"].append(entry | self._identity(label, "vehicle"))

    def add_job(
        self,
        label: Label,
        place: Label,
        *,
        delivery: Data = None,
        pickup: Data = None,
        windows: Data = None,
        service: Data = 0,
        setup: Data = 0,
        skills: Data = (),
        priority: int = 0,
    ) -> None:
        """Adds a job. Its `delivery` comes from the start, and its `pickup` goes to the end."""
        entry = self._task("", place, windows, service, setup) | self._demands(skills, priority)
        entry["delivery"], entry["pickup"] = (
            _amounts("delivery", delivery),
            _amounts("pickup", pickup),
        )
        self._day["jobs"].append(entry | self._identity(label, "job"))

    def add_shipment(
        self,
        label: Label,
        pickup_place: Label,
        delivery_place: Label,
        *,
        amount: Data = None,
        pickup_windows: Data = None,
        pickup_service: Data = 0,
        pickup_setup: Data = 0,
        delivery_windows: Data = None,
        delivery_service: Data = 0,
        delivery_setup: Data = 0,
        skills: Data = (),
        priority: int = 0,
    ) -> None:
        """Adds goods that one vehicle takes from one place to another."""
        pickup = self._task("pickup_", pickup_place, pickup_windows, pickup_service, pickup_setup)
        delivery = self._task(
            "delivery_", delivery_place, delivery_windows, delivery_service, delivery_setup
        )
        entry = self._demands(skills, priority) | {"amount": _amounts("amount", amount)}
        identity = self._identity(label, "pickup", "delivery")
        self._day["shipments"].append(
            entry | {"pickup": pickup | identity, "delivery": delivery | identity}
        )

    def add_vehicles(self, labels: Data, **columns: Data) -> None:
        """Calls `add_vehicle` for each label, or for a count.

        A list, an array, a dict or a Series has a value for each. Anything else holds for all.
        """
        self._add_each("add_vehicle", Labels("labels", "vehicle", labels), columns)

    def add_jobs(self, labels: Data, **columns: Data) -> None:
        """Calls `add_job` for each label, with columns as in `add_vehicles`."""
        self._add_each("add_job", Labels("labels", "job", labels), columns)

    def add_shipments(self, labels: Data, **columns: Data) -> None:
        """Calls `add_shipment` for each label, with columns as in `add_vehicles`."""
        self._add_each("add_shipment", Labels("labels", "shipment", labels), columns)

    def _add_each(self, method: str, labels: Labels, columns: Mapping[str, Data]) -> None:
        """It adds all or none."""
        draft = copy.copy(self)
        draft._day = {key: copy.copy(entries) for key, entries in self._day.items()}
        draft._ids = {kind: dict(ids) for kind, ids in self._ids.items()}
        add_each(getattr(draft, method), labels, columns)
        self._day, self._ids = draft._day, draft._ids

    def _matrix(self, name: str, values: Data) -> Array:
        if is_pandas(values, "DataFrame"):
            values = values.iloc[
                self._places.order_of(name, values.index),
                self._places.order_of(name, values.columns),
            ]
        cells = numeric(name, values)
        if cells.shape != (len(self._places),) * 2:
            raise ValueError(
                f"{name}: expected a row and a column for each place ({len(self._places)}), "
                f"found the shape {cells.shape}"
            )
        is_road = cells != np.inf
        require(
            name,
            cells,
            (cells >= 0) & ((cells < NO_ROAD - 1) | ~is_road),
            "0 to 4 * 10^9, or infinity",
        )
        rounded = (
            np.floor(cells.astype(np.float64) + 0.5).clip(max=NO_ROAD)
            if cells.dtype.kind == "f"
            else cells
        )
        return rounded.astype(np.uint32, order="C")

    def _place(self, name: str, key: str, place: Data) -> Entry:
        if not self._roads and not self._points:
            return {key: [real(name, it, -180) for it in listed(name, place)]}
        number = self._places.number(name, place)
        return {f"{key}_index": number} | ({key: self._points[number]} if self._points else {})

    def _task(self, prefix: str, place: Label, windows: Data, service: Data, setup: Data) -> Entry:
        entry = self._place(prefix + "place", "location", place)
        if windows is not None:
            entry["time_windows"] = periods(prefix + "windows", windows)
        for key, time in (("service", service), ("setup", setup)):
            if isinstance(time, dict):
                by_type = {
                    text(prefix + key, it): whole(prefix + key, time[it])
                    for it in time
                    if it is not None
                }
                entry[key + "_per_type"], time = by_type, time.get(None, 0)
            entry[key] = whole(prefix + key, time)
        return entry

    def _demands(self, skills: Data, priority: int) -> Entry:
        return {
            "skills": self._skill_numbers(skills),
            "priority": whole("priority", priority, most=100),
        }

    def _skill_numbers(self, skills: Data) -> list[int]:
        labels: list[Any] = (
            [skills] if isinstance(skills, str | numbers.Integral) else listed("skills", skills)
        )
        return [_id_for("skills", it, self._skills) for it in labels]

    def _identity(self, label: Label, *kinds: str) -> Entry:
        number = _id_for("label", label, self._ids[kinds[0]], keeps=False)
        if any(label in self._ids[kind] for kind in kinds):
            raise ValueError(f"label: the {kinds[0]} {label!r} is given twice")
        for kind in kinds:
            self._ids[kind][label] = number
        return {"id": number} if number == label else {"id": number, "description": str(label)}

    def _steps(self, tasks: Sequence[Any], is_strict: bool) -> list[Entry]:
        steps = []
        for task in listed("start", tasks):
            kind, label = "job", task
            if isinstance(task, Stop):
                kind, label = task.kind, task.label
            elif (
                isinstance(task, tuple)
                and len(task) == 2
                and task[0] in KINDS[1:]
                and task not in self._ids["job"]
            ):
                kind, label = task
            if label in self._ids.get(kind, ()):
                steps.append({"type": kind, "id": self._ids[kind][label]})
            elif is_strict and kind in KINDS:
                raise ValueError(f"start: there is no {kind} {label!r}")
        return steps

    def _closing_seconds(self) -> float:
        return CLOSING_SECONDS_PER_TASK * sum(map(len, self._ids.values()))

    def _job(self, start: Result | Routes | None) -> Job:
        day = self._day
        if start is not None:
            # An earlier result may have tasks and vehicles that are gone.
            is_strict, ids = not isinstance(start, Result), self._ids["vehicle"]
            routes = start.routes if isinstance(start, Result) else start
            if not isinstance(routes, Mapping):
                raise TypeError(f"start: expected a result, or a dict by vehicle, found {start!r}")
            for vehicle in routes:
                if is_strict and vehicle not in ids:
                    raise ValueError(f"start: there is no vehicle {vehicle!r}")
            steps = {
                ids.get(vehicle): self._steps(tasks, is_strict) for vehicle, tasks in routes.items()
            }
            day = day | {
                "vehicles": [it | {"steps": steps.get(it["id"], [])} for it in day["vehicles"]]
            }
        statement, roads = json.dumps(day), [(name, *it) for name, it in self._roads.items()]
        labels = {
            kind: {number: label for label, number in ids.items()}
            for kind, ids in self._ids.items()
        }

        def relabel(found: re.Match[str]) -> str:
            return f"{found[1]} {labels[found[1]].get(int(found[2]), int(found[2]))!r}"

        return Job(
            lambda run: _core.route(run, statement, roads, self._speed),
            lambda raw: Plan(raw, labels, self._places.values),
            reword=lambda error: re.sub(rf"({'|'.join(KINDS)}) (\d+)", relabel, error),
        )


def _id_for(name: str, label: Label, ids: dict[Label, int], keeps: bool = True) -> int:
    """A small whole number is its own id."""
    if isinstance(label, int | np.integer) and 0 <= label < FIRST_FREE_ID:
        return int(label)
    if not is_label(label):
        raise TypeError(f"{name}: expected a label such as a string, found {label!r}")
    return ids.setdefault(label, FIRST_FREE_ID + len(ids)) if keeps else FIRST_FREE_ID + len(ids)


def _amounts(name: str, values: Data) -> list[int] | None:
    if values is None:
        return None
    return [
        whole(name, it)
        for it in (
            [values] if isinstance(values, int | float | numbers.Real) else listed(name, values)
        )
    ]


def _break(number: int, rest: Break) -> Entry:
    if not isinstance(rest, Break):
        raise TypeError(f"breaks: expected lehr.Break, found {rest!r}")
    return {
        "id": number,
        "service": whole("breaks: duration", rest.duration),
        "time_windows": None if rest.windows is None else periods("breaks: windows", rest.windows),
        "max_load": _amounts("breaks: max_load", rest.max_load),
    }
