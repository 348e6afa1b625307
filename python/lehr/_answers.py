"""Each model's answer under the user's labels. They are worked out when they are first read."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from typing import TYPE_CHECKING, Any

from lehr import _pictures
from lehr._labels import Label
from lehr._result import Slot, Stop

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass
class Assignment:
    items: Sequence[Label]
    options: Sequence[Label]
    numbers: list[int]
    goals: list[float]

    @cached_property
    def choices(self) -> dict[Label, Label]:
        chosen = map([*self.options, None].__getitem__, self.numbers)
        return dict(zip(self.items, chosen, strict=True))

    def columns(self) -> dict[str, list[Any]]:
        return {"item": list(self.items), "option": list(self.choices.values())}

    def draw(self, axes: "Axes") -> None:
        pairs = [it for it in self.items if isinstance(it, tuple) and len(it) == 2]
        if len(pairs) == len(self.items):
            _pictures.grid(axes, [(pair[0], pair[1], self.choices[pair]) for pair in pairs])
        else:
            _pictures.grid(
                axes, [(option, item, "chosen") for item, option in self.choices.items()]
            )


@dataclass
class Plan:
    vroom: str
    labels: dict[str, dict[int, Label]]
    """By the kind of an entry and its id."""
    places: Sequence[Label]

    @cached_property
    def _routes(self) -> list[tuple[Label, list[dict[str, Any]]]]:
        routes = json.loads(self.vroom)["routes"]
        return [(self.labels["vehicle"][route["vehicle"]], route["steps"]) for route in routes]

    def _stop(self, step: dict[str, Any]) -> Stop:
        kind, start = step["type"], step["arrival"] + step["waiting_time"]
        label = self.labels[kind][step["id"]] if kind in self.labels else step.get("id")
        place = tuple(step["location"]) if "location" in step else None
        if self.places and "location_index" in step:
            place = self.places[step["location_index"]]
        end = start + step["setup"] + step["service"]
        return Stop(kind, label, place, step["arrival"], start, end, tuple(step.get("load", ())))

    @cached_property
    def routes(self) -> dict[Label, list[Stop]]:
        return {vehicle: list(map(self._stop, steps)) for vehicle, steps in self._routes}

    @cached_property
    def unassigned(self) -> dict[tuple[str, Label], str]:
        tasks = json.loads(self.vroom)["unassigned"]
        return {(it["type"], self.labels[it["type"]][it["id"]]): it["reason"] for it in tasks}

    def columns(self) -> dict[str, list[Any]]:
        rows = [(vehicle, stop) for vehicle, stops in self.routes.items() for stop in stops]
        columns = {it.name: [getattr(stop, it.name) for _, stop in rows] for it in fields(Stop)}
        return {"vehicle": [vehicle for vehicle, _ in rows]} | columns

    def draw(self, axes: "Axes") -> None:
        lines = {
            vehicle: [it["location"] for it in steps if "location" in it]
            for vehicle, steps in self._routes
        }
        if not any(lines.values()):
            stops = [(vehicle, it) for vehicle, stops in self.routes.items() for it in stops]
            _pictures.bars(axes, [(vehicle, it.arrival, it.end, it.kind) for vehicle, it in stops])
            axes.set_xlabel("time")
            return
        for vehicle, points in lines.items():
            axes.plot(
                [it[0] for it in points],
                [it[1] for it in points],
                ".-",
                label=_pictures.as_text(vehicle),
            )
        left_out = [
            it["location"] for it in json.loads(self.vroom)["unassigned"] if "location" in it
        ]
        if left_out:
            axes.plot(*zip(*left_out, strict=True), "kx", label="left out")
        if len(lines) <= _pictures.MOST_IN_LEGEND:
            axes.legend(loc="upper left", bbox_to_anchor=(1, 1))


@dataclass
class Schedule:
    tasks: Sequence[Label]
    machines: Sequence[Label]
    families: Sequence[Label]
    """By task."""
    rows: list[tuple[int, int | None, int, int]]

    @cached_property
    def slots(self) -> dict[Label, Slot]:
        return {
            task: Slot(start, end, None if machine is None else self.machines[machine], mode)
            for task, (mode, machine, start, end) in zip(self.tasks, self.rows, strict=True)
        }

    def columns(self) -> dict[str, list[Any]]:
        columns = {name: [getattr(it, name) for it in self.slots.values()] for name in Slot._fields}
        return {"task": list(self.tasks)} | columns

    def draw(self, axes: "Axes") -> None:
        """A task without a machine has its own row. Colours go by family, or else by job."""
        spans = []
        for (task, slot), family in zip(self.slots.items(), self.families, strict=True):
            # A label such as (job, step) tells the job.
            group = task[0] if family is None and isinstance(task, tuple) and task else family
            spans.append(
                (task if slot.machine is None else slot.machine, slot.start, slot.end, group)
            )
        ranks = {machine: rank for rank, machine in enumerate(self.machines)}
        _pictures.bars(
            axes, sorted(spans, key=lambda span: (ranks.get(span[0], len(ranks)), span[1]))
        )
        axes.set_xlabel("time")


@dataclass
class OwnState:
    state: object

    def columns(self) -> dict[str, list[Any]]:
        raise TypeError("a result of anneal has no table; read its `state`")

    def draw(self, axes: "Axes") -> None:
        raise TypeError("a result of anneal has no picture; read its `state`")
