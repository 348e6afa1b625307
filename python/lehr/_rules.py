"""The rules of a choices model, as the handles on which they get their limits and costs."""

import functools
import math
from typing import Self

import numpy as np

from lehr._functions import Call, UserFunction
from lehr._labels import Convert, Label, Labels, table
from lehr._numbers import Array, Data, floats, integers, real


class Rule:
    """A rule over some items. It is hard unless it is made `soft`."""

    def __init__(self) -> None:
        self._unit_cost: float | None = None

    def soft(self, cost: float) -> None:
        """Allows the rule to be broken, at a cost for each unit."""
        self._unit_cost = real("cost", cost)


class Sums:
    """Sums of whole amounts, to which these methods give limits and costs.

    A limit or a cost is one number, or one for each sum. Where each group has a sum for each
    option, it is a table of groups and options. An infinite hard limit is none.

    A second call of a method replaces the first, with a warning in the result's statistics. Only
    the methods that start with `also` add up.
    """

    def __init__(self, name: str, groups: Labels, options: Labels | None = None) -> None:
        self._name, self._groups, self._options = name, groups, options
        self._limits: list[tuple[str, Array, Array, Call | None]] = []

    def __len__(self) -> int:
        return len(self._groups) * (1 if self._options is None else len(self._options))

    @functools.cached_property
    def labels(self) -> list[Label]:
        """The labels of the sums, in order."""
        if self._options is None:
            return list(self._groups.values)
        return [(group, it) for group in self._groups.values for it in self._options.values]

    def _column(self, name: str, values: Data, convert: Convert) -> Array:
        if self._options is None:
            return self._groups.column(name, values, convert)
        cells = table(name, values, self._groups, self._options, convert)
        shape = len(self._groups), len(self._options)
        return cells if cells.size == 1 else np.broadcast_to(cells, shape).reshape(-1, 1)

    def _add(self, method: str, limit: Data = 0, cost: Data = 0, call: Call | None = None) -> Self:
        infinity = {"at_least": -math.inf, "at_most": math.inf}.get(method, 0)
        limits = self._column("limit", limit, functools.partial(integers, infinity=infinity))
        self._limits.append((method, limits, self._column("cost", cost, floats), call))
        return self

    def at_least(self, limit: Data) -> Self:
        """A hard lower limit."""
        return self._add("at_least", limit)

    def at_most(self, limit: Data) -> Self:
        """A hard upper limit."""
        return self._add("at_most", limit)

    def cost_below(self, limit: Data, cost: Data) -> Self:
        """A soft lower limit, and the cost of each unit below it."""
        return self._add("cost_below", limit, cost)

    def cost_above(self, limit: Data, cost: Data) -> Self:
        """A soft upper limit, and the cost of each unit above it."""
        return self._add("cost_above", limit, cost)

    def also_cost_below(self, limit: Data, cost: Data) -> Self:
        """A further soft lower limit, whose cost comes on top of the others."""
        return self._add("also_cost_below", limit, cost)

    def also_cost_above(self, limit: Data, cost: Data) -> Self:
        """A further soft upper limit, whose cost comes on top of the others."""
        return self._add("also_cost_above", limit, cost)

    def cost_of_greatest(self, cost: float) -> Self:
        """A cost for each unit of the greatest sum, such as a makespan."""
        return self._add("cost_of_greatest", cost=real("cost", cost))

    def cost_of_spread(self, cost: float) -> Self:
        """A cost for each unit by which the greatest sum is above the least."""
        return self._add("cost_of_spread", cost=real("cost", cost))

    def cost(self, function: UserFunction) -> Self:
        """Any cost, as `function(label, value)` of each sum. Compiled, it gets the sum's number."""
        return self._add("cost", call=Call(self._name, function, self.labels, is_of_sum=True))
