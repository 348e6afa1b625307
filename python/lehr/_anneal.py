"""Simulated annealing on a state of the user's."""

import copy
import math
import random
from types import SimpleNamespace
from typing import Any, Protocol

from lehr import _core
from lehr._answers import OwnState
from lehr._numbers import listed, real, whole
from lehr._result import Result
from lehr._solving import LARGEST_COUNT, Job, OnBetter, Progress, solve


class Annealable(Protocol):
    """A state for `anneal`. If it has a method `copy`, that is used in place of `copy.deepcopy`."""

    def cost(self) -> float:
        """The cost, computed from scratch. It is seldom called."""

    def propose(self, rng: random.Random, /) -> tuple[Any, float] | None:
        """Draws a move, and returns it with its change of cost. The state stays as it is."""

    def apply(self, move: Any, /) -> None:  # noqa: ANN401
        """Carries out the move that was just proposed."""


def anneal(
    state: Annealable,
    time_limit: float | None = None,
    *,
    iterations: int | None = None,
    seed: int = 0,
    temperatures: tuple[float, float] | None = None,
    on_better: OnBetter = None,
    progress: Progress = False,
) -> Result:
    """Anneals a copy of `state` toward the least cost. The result's `state` is the best one.

    Without a first and a last temperature, it finds its own. The other arguments are those of
    `Choices.solve`. If the changes of cost are wrong, the result's statistics have a warning.
    """
    for method in ("cost", "propose", "apply"):
        if not callable(getattr(state, method, None)):
            raise TypeError(f"state: expected a method `{method}`")
    rng, ends = random.Random(whole("seed", seed, most=LARGEST_COUNT)), None
    if temperatures is not None:
        given = [real("temperatures", it) for it in listed("temperatures", temperatures)]
        if len(given) != 2:
            raise ValueError("temperatures: expected a first and a last")
        ends = given[0], given[1]

    def cost(state: Annealable) -> float:
        value = state.cost()
        return math.inf if value == math.inf else real("what cost returned", value, -math.inf)

    def propose(state: Annealable) -> tuple[Any, float] | None:
        found = state.propose(rng)
        if found is None:
            return None
        if type(found) is not tuple or len(found) != 2:
            raise TypeError(f"propose: expected a move and its change of cost, found {found!r}")
        if type(found[1]) is not int and found[1] not in (math.inf, -math.inf):
            real("propose: the change of cost", found[1], -math.inf)
        return found

    duplicate = getattr(type(state), "copy", copy.deepcopy)
    methods = SimpleNamespace(
        cost=cost, propose=propose, apply=lambda state, move: state.apply(move), copy=duplicate
    )

    def prepare() -> Job:
        first = duplicate(state)
        if type(first) is not type(state):
            raise TypeError(f"state: its `copy` must return a {type(state).__name__}")
        return Job(lambda run: _core.anneal(run, first, methods, ends), OwnState)

    return solve(prepare, (time_limit, iterations), seed, 1, on_better, progress)
