"""What a solve returns."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, Protocol

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from pandas import DataFrame


class Broken(NamedTuple):
    """One place where an answer breaks a hard rule."""

    rule: str
    amount: float
    items: tuple[Hashable, ...]
    """The items or tasks that it is about."""
    sum: Hashable
    """The label of the sum, if the rule limits sums. Otherwise None."""


class Phase(NamedTuple):
    """One part of a solve. The names may change with the method."""

    name: str
    seconds: float
    moves: int
    temperatures: tuple[float, float] | None


@dataclass(frozen=True)
class Statistics:
    """Where the time went, and what kept the search from doing better."""

    phases: tuple[Phase, ...] = ()
    warnings: tuple[str, ...] = ()

    @property
    def seconds(self) -> float:
        """The time of all phases."""
        return sum(phase.seconds for phase in self.phases)

    @property
    def moves(self) -> int:
        """The moves of all phases."""
        return sum(phase.moves for phase in self.phases)

    def __str__(self) -> str:
        lines = [f"{it.name}: {it.seconds:.3f} s, {it.moves} moves" for it in self.phases]
        return "\n".join(lines + [f"warning: {warning}" for warning in self.warnings])


class Slot(NamedTuple):
    """When and how a task of a schedule is done."""

    start: int
    end: int
    machine: Hashable
    mode: int
    """The number of the mode, from 0 in the order in which the task's modes were added."""


@dataclass(frozen=True)
class Stop:
    """A stop on a route. The vehicle arrives, waits until `start`, and leaves at `end`."""

    kind: str
    """One of "start", "job", "pickup", "delivery", "break" and "end"."""
    label: Hashable
    place: Hashable
    arrival: int
    start: int
    end: int
    load: tuple[int, ...]
    """What the vehicle carries when it leaves."""


class Answer(Protocol):
    """The part of a result that depends on the model."""

    def columns(self) -> dict[str, list[Any]]: ...

    def draw(self, axes: "Axes") -> None: ...


@dataclass(frozen=True)
class Result:
    """The best answer that was found, and what is known of it."""

    status: Literal["optimal", "valid", "invalid"]
    """An invalid answer breaks a hard rule. It is the closest that was found."""
    cost: float
    _answer: Answer = field(repr=False, compare=True)
    bound: float | None = None
    """No valid answer costs less."""
    costs: dict[str, float] = field(default_factory=dict)
    """The parts of the cost, by rule."""
    broken: tuple[Broken, ...] = ()
    statistics: Statistics = field(default=Statistics(), repr=False, compare=False)
    interrupted: bool = False
    """Whether Ctrl-C has ended the search."""

    def _part(self, name: str, model: str) -> Any:  # noqa: ANN401
        if not hasattr(self._answer, name):
            raise AttributeError(f"only a result of {model} has `{name}`")
        return getattr(self._answer, name)

    @property
    def choices(self) -> dict[Any, Any]:
        """Of `Choices`: each item's option, or None if it has none."""
        choices: dict[Any, Any] = self._part("choices", "Choices")
        return choices

    @property
    def goals(self) -> list[float]:
        """Of `Choices`: the cost of each priority, from the highest down."""
        return list(self._part("goals", "Choices"))

    @property
    def routes(self) -> dict[Any, list[Stop]]:
        """Of `Routing`: the stops of each vehicle that is used."""
        routes: dict[Any, list[Stop]] = self._part("routes", "Routing")
        return routes

    @property
    def unassigned(self) -> dict[tuple[str, Any], str]:
        """Of `Routing`: by the kind and the label of each task that is left out, the reason."""
        return dict(self._part("unassigned", "Routing"))

    def to_vroom(self) -> str:
        """Of `Routing`: the plan as VROOM's JSON."""
        return str(self._part("vroom", "Routing"))

    @property
    def slots(self) -> dict[Any, Slot]:
        """Of `Scheduling`: when and how each task is done."""
        slots: dict[Any, Slot] = self._part("slots", "Scheduling")
        return slots

    @property
    def makespan(self) -> int:
        """Of `Scheduling`: the end of the last task."""
        return max((slot.end for slot in self.slots.values()), default=0)

    @property
    def state(self) -> Any:  # noqa: ANN401
        """Of `anneal`: the best state."""
        return self._part("state", "anneal")

    def to_frame(self) -> "DataFrame":
        """A table with a row for each item, stop or task. It needs pandas."""
        try:
            import pandas
        except ImportError as error:
            raise ImportError("to_frame needs pandas: pip install pandas") from error
        return pandas.DataFrame(self._answer.columns())

    def plot(self, axes: "Axes | None" = None) -> "Axes":
        """Draws a grid of the choices, a map of the routes or a Gantt chart. It needs matplotlib.

        Items whose labels are pairs, such as a nurse and a day, make a roster's grid. Routes
        without coordinates are drawn against time.
        """
        if axes is None:
            try:
                from matplotlib import pyplot
            except ImportError as error:
                raise ImportError("plot needs matplotlib: pip install matplotlib") from error
            axes = pyplot.subplots(figsize=(10, 5), layout="constrained")[1]
        self._answer.draw(axes)
        return axes
