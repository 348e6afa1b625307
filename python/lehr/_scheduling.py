"""Scheduling."""

import copy
from collections.abc import Mapping
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from lehr import _core
from lehr._answers import Schedule
from lehr._labels import Label, Labels, add_each, is_label, is_pandas, table
from lehr._numbers import Array, Data, flag, integers, listed, numeric, period, periods, real, whole
from lehr._result import Result, Slot
from lehr._solving import Job, Model, solve

Mode: TypeAlias = tuple[int, int | None, list[tuple[int, int]], float]
Starts: TypeAlias = Mapping[Any, Any]
CLOSING_SECONDS_PER_TASK = 1e-6


class _Task(NamedTuple):
    name: str
    modes: tuple[Mode, ...]
    family: int
    release: int
    due: int | None
    deadline: int | None
    weight: float
    may_pause: bool
    present: tuple[int, int] | None = None
    is_frozen: bool = False


class Scheduling(Model[Starts]):
    """Tasks on machines and resources. The arguments weigh the parts of the cost.

    Times are whole numbers from 0, in any unit. A period `(start, end)` ends just before `end`.
    Flow time counts for the tasks that have no successor, from the earliest release date of the
    first tasks that lead to each.

    A `start` for `solve` has, by task, a start, a pair of a start and a mode's number, or a `Slot`.
    """

    def __init__(
        self,
        *,
        makespan: float = 1,
        tardiness: float = 1,
        flow_time: float = 0,
        mode_costs: float = 1,
    ) -> None:
        weights = {
            "makespan": makespan,
            "tardiness": tardiness,
            "flow_time": flow_time,
            "mode_costs": mode_costs,
        }
        self._goal = tuple(real(name, weight) for name, weight in weights.items())
        self._task_labels = Labels("tasks", "task")
        self._machine_labels = Labels("machines", "machine")
        self._resource_labels = Labels("resources", "resource")
        self._families = Labels("families", "family", [None])
        self._tasks: list[_Task] = []
        self._machines: list[tuple[tuple[Labels, Array] | None, list[tuple[int, int]]]] = []
        self._resources: list[tuple[Any, ...]] = []
        self._precedences: list[tuple[int, int, int, bool]] = []
        self._now = 0

    def add_machine(self, label: Label, *, setups: Data = None, unavailable: Data = ()) -> None:
        """Adds something that does one task at a time.

        Args:
            label: For tasks and results.
            setups: The least time between two tasks, by the earlier one's family and the later's.
                It is a dict of pairs or of dicts, a DataFrame, or a matrix for families from 0.
                A task without a family needs no set-up.
            unavailable: The periods in which it does no work.
        """
        machine = (
            None if setups is None else _setup_table(setups),
            periods("unavailable", unavailable),
        )
        self._machine_labels.add("label", label)
        self._machines.append(machine)

    def add_resource(
        self,
        label: Label,
        capacity: int,
        *,
        unavailable: Data = (),
        shortages: Mapping[tuple[int, int], int] | None = None,
    ) -> None:
        """Adds something that tasks share, such as workers.

        `shortages` has a lower capacity for each of some periods.
        """
        most = whole("capacity", capacity)
        lower = [
            (period("shortages", it), whole("shortages", left, most=most))
            for it, left in _entries("shortages", shortages)
        ]
        resource = str(label), most, periods("unavailable", unavailable), lower
        self._resource_labels.add("label", label)
        self._resources.append(resource)

    def add_task(
        self,
        label: Label,
        duration: int | None = None,
        machine: Label = None,
        *,
        demands: Mapping[Any, int] | None = None,
        cost: float = 0,
        after: Data = (),
        family: Label = None,
        release: int = 0,
        due: int | None = None,
        deadline: int | None = None,
        weight: float = 1,
        may_pause: bool = False,
    ) -> None:
        """Adds a task. With a `duration` it has a first mode, and `add_mode` gives it more.

        Args:
            label: For precedences and results.
            duration: Its working time.
            machine: The machine that it occupies.
            demands: By resource, the amount that it needs throughout.
            cost: What it costs to choose this mode.
            after: The tasks that must end before it starts.
            family: For set-up times.
            release: It does not start before this.
            due: Its tardiness counts from this.
            deadline: It must end by this.
            weight: The factor for its tardiness and its flow time.
            may_pause: Whether it may pause while its machine or a resource is unavailable.
        """
        if duration is None and (machine is not None or demands is not None or real("cost", cost)):
            raise TypeError("duration: a machine, demands and a cost need one")
        if family is not None and not is_label(family):
            raise TypeError(f"family: expected a label such as a string, found {family!r}")
        task = _Task(
            str(label),
            () if duration is None else (self._mode(duration, machine, demands, cost),),
            self._families.number("family", family)
            if family in self._families
            else self._families.add("family", family),
            whole("release", release),
            None if due is None else whole("due", due),
            None if deadline is None else whole("deadline", deadline),
            real("weight", weight),
            flag("may_pause", may_pause),
        )
        labels = (
            [after]
            if isinstance(after, str) or after in self._task_labels
            else listed("after", after)
        )
        earlier = [self._task_labels.number("after", it) for it in labels]
        number = self._task_labels.add("label", label)
        self._tasks.append(task)
        self._precedences += [(before, number, 0, False) for before in earlier]

    def add_mode(
        self,
        task: Label,
        duration: int,
        machine: Label = None,
        *,
        demands: Mapping[Any, int] | None = None,
        cost: float = 0,
    ) -> None:
        """Adds another way to do a task."""
        number = self._task_labels.number("task", task)
        modes = (*self._tasks[number].modes, self._mode(duration, machine, demands, cost))
        self._tasks[number] = self._tasks[number]._replace(modes=modes)

    def add_precedence(
        self, before: Label, after: Label, lag: int = 0, *, from_start: bool = False
    ) -> None:
        """Lets `after` start at least `lag` after the end of `before`, or after its start."""
        tasks = self._task_labels.number("before", before), self._task_labels.number("after", after)
        self._precedences.append((*tasks, whole("lag", lag), flag("from_start", from_start)))

    def add_tasks(self, labels: Data, **columns: Data) -> None:
        """Calls `add_task` for each label, or for a count. It adds all or none.

        A list, an array, a dict or a Series has a value for each. Anything else holds for all.
        `demands` has such a value for each resource.
        """
        tasks, draft = Labels("labels", "task", labels), copy.copy(self)
        needs = dict(_entries("demands", columns.pop("demands", None)))
        if needs:
            amounts = [
                np.broadcast_to(tasks.column("demands", it, integers)[:, 0], len(tasks))
                for it in needs.values()
            ]
            columns["demands"] = [
                dict(zip(needs, row, strict=True)) for row in np.stack(amounts, axis=1).tolist()
            ]
        draft._task_labels = Labels("tasks", "task", self._task_labels.values)
        draft._tasks, draft._precedences = list(self._tasks), list(self._precedences)
        add_each(draft.add_task, tasks, columns)
        self.__dict__ |= draft.__dict__

    def freeze(self, task: Label, start: int, mode: int = 0) -> None:
        """Keeps a task at this start, and in the mode of this number."""
        number = self._task_labels.number("task", task)
        present = self._present("start", self._tasks[number], (start, mode))
        self._tasks[number] = self._tasks[number]._replace(present=present, is_frozen=True)

    def continue_from(self, result: Result | Starts, now: int) -> None:
        """Takes a schedule as it runs at the time `now`.

        The tasks that have started are frozen, and no other starts before `now`.
        """
        now, tasks = whole("now", now), self._with_present("result", result)
        self._tasks = [
            it._replace(is_frozen=True) if it.present and it.present[1] < now else it
            for it in tasks
        ]
        self._now = now

    def evaluate(self, starts: Result | Starts) -> Result:
        """The cost of any schedule of all tasks, and the rules that it breaks."""
        given = self._task_labels.each(
            "starts", starts.slots if isinstance(starts, Result) else starts
        )
        pairs = [self._present("starts", *pair) for pair in zip(self._tasks, given, strict=True)]
        return solve(lambda: self._job(None, pairs), (None, 0))

    def _mode(self, duration: int, machine: Label, demands: Data, cost: float) -> Mode:
        return (
            whole("duration", duration),
            None if machine is None else self._machine_labels.number("machine", machine),
            [
                (self._resource_labels.number("demands", it), whole("demands", amount))
                for it, amount in _entries("demands", demands)
            ],
            real("cost", cost),
        )

    @staticmethod
    def _present(name: str, task: _Task, slot: Data) -> tuple[int, int]:
        if isinstance(slot, Slot):
            slot = slot.start, slot.mode
        start, mode = slot if isinstance(slot, tuple) and len(slot) == 2 else (slot, 0)
        return whole(f"{name}: the mode of {task.name}", mode, most=len(task.modes) - 1), whole(
            name, start
        )

    def _with_present(self, name: str, starts: Result | Starts) -> list[_Task]:
        if isinstance(starts, Result):
            starts = {task: it for task, it in starts.slots.items() if task in self._task_labels}
        tasks = list(self._tasks)
        for label, slot in _entries(name, starts):
            number = self._task_labels.number(name, label)
            if not tasks[number].is_frozen:
                tasks[number] = tasks[number]._replace(
                    present=self._present(name, tasks[number], slot)
                )
        return tasks

    def _setups(self) -> list[Array | None]:
        """Each machine's set-up times, by the numbers of the tasks' families."""
        families, matrices = self._families.values, list[Array | None]()
        used = {
            (mode[1], task.family) for task in self._tasks if task.family for mode in task.modes
        }
        for machine, (setups, _) in enumerate(self._machines):
            if setups is None:
                matrices.append(None)
                continue
            (known, cells), name = setups, f"setups of {self._machine_labels.values[machine]!r}"
            rows = [
                known.number(name, it) if (machine, at) in used else -1
                for at, it in enumerate(families)
            ]
            matrices.append(np.pad(cells, (0, 1))[np.ix_(rows, rows)])
        return matrices

    def _closing_seconds(self) -> float:
        return CLOSING_SECONDS_PER_TASK * len(self._tasks)

    def _job(
        self, start: Result | Starts | None, given: list[tuple[int, int]] | None = None
    ) -> Job:
        tasks, machines = list(self._task_labels.values), list(self._machine_labels.values)
        stated = zip(machines, self._setups(), self._machines, strict=True)
        statement = {
            "tasks": self._with_present("start", {} if start is None else start),
            "machines": [(str(label), setups, machine[1]) for label, setups, machine in stated],
            "resources": self._resources,
            "precedences": self._precedences,
            "goal": self._goal,
            "now": self._now,
        }
        families = [self._families.values[task.family] for task in self._tasks]
        return Job(
            lambda run: _core.schedule(run, statement, given),
            lambda rows: Schedule(tasks, machines, families, rows),
            tasks,
        )


def _entries(name: str, values: Data) -> list[tuple[Any, Any]]:
    if values is not None and not hasattr(values, "items"):
        raise TypeError(f"{name}: expected a dict, found {values!r}")
    return [] if values is None else list(values.items())


def _setup_table(setups: Data) -> tuple[Labels, Array]:
    labels: Data
    if is_pandas(setups, "DataFrame"):
        labels = setups.index
    elif isinstance(setups, Mapping):
        inner = [it for row in setups.values() if isinstance(row, Mapping) for it in row]
        outer = [
            it
            for key, row in setups.items()
            for it in ([key] if isinstance(row, Mapping) else listed("setups", key))
        ]
        labels = dict.fromkeys(outer + inner)
    else:
        labels = len(np.atleast_1d(numeric("setups", setups)))
    families = Labels("setups", "family", labels)
    cells = table("setups", setups, families, families, integers)
    if (
        cells.shape != (len(families),) * 2
        or not len(families)
        or (cells < 0).any()
        or isinstance(setups, int)
    ):
        raise ValueError("setups: expected a square table of times of at least 0")
    return families, cells
