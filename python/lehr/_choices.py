"""Assignment problems."""

import functools
import re
from collections.abc import Mapping, Set
from typing import Any, TypeAlias

import numpy as np

from lehr import _core
from lehr._answers import Assignment
from lehr._functions import Call, UserFunction
from lehr._labels import Convert, Label, Labels, is_label, is_pandas, table
from lehr._numbers import (
    Array,
    Data,
    booleans,
    flag,
    floats,
    integers,
    listed,
    numeric,
    text,
    whole,
)
from lehr._result import Result
from lehr._rules import Rule, Sums
from lehr._solving import Job, Model, Report, solve

Options: TypeAlias = Data
LONGEST = 2**31 - 1
CLOSING_SECONDS_PER_ITEM = 1e-7


class Choices(Model[Options]):
    """A problem in which each item takes one option, at the least cost.

    `items` and `options` are lists of labels, or counts. None stands for no option. Each rule has
    a name for the result, which many rules may share. Amounts and limits are whole numbers.

    A value *by item* or *by option* is one number, a list, an array, a dict or a Series. A *table*
    has a row for each item and a column for each option. It is an array, a DataFrame, a set or a
    dict of pairs, or a dict of dicts. A value by option holds for every row.

    Where a rule takes a list of items, a two-dimensional array gives one rule for each row.
    """

    def __init__(self, items: Data, options: Data) -> None:
        self._items = Labels("items", "item", items)
        self._options = Labels("options", "option", options)
        if None in self._options:
            raise ValueError("options: None stands for no option, and cannot be a label")
        # The calls that state the model in Rust.
        self._calls: list[tuple[Any, ...]] = []

    def _add(self, method: str, name: str, *arguments: object) -> None:
        self._calls.append((method, text("name", name), *arguments))

    def _add_rule(self, method: str, name: str, *arguments: object) -> Rule:
        self._add(method, name, *arguments, rule := Rule())
        return rule

    def _add_sums(self, method: str, sums: Sums, *arguments: object) -> Sums:
        self._add(method, sums._name, *arguments, sums)
        return sums

    @functools.cached_property
    def _options_or_none(self) -> Labels:
        return self._options.with_none()

    def _option_numbers(self, name: str, options: Data) -> Array:
        """None becomes -1."""
        numbers = self._options_or_none.numbers(name, options)
        return np.where(numbers == len(self._options), -1, numbers)

    def _assignment(self, name: str, options: Result | Options) -> Array:
        """An item that a dict leaves out has no option."""
        if isinstance(options, Result):
            options = {item: it for item, it in options.choices.items() if item in self._items}
        if not isinstance(options, Mapping):
            return self._option_numbers(name, self._items.each(name, options))[:, None]
        numbers = np.full((len(self._items), 1), -1)
        numbers[self._items.numbers(name, options), 0] = self._option_numbers(
            name, options.values()
        )
        return numbers

    def _rows(self, name: str, items: Data) -> Array:
        if isinstance(items, np.ndarray) and items.ndim == 2:
            return self._items.numbers(name, items.ravel()).reshape(items.shape)
        return self._items.numbers(name, items)[None, :]

    def _pairs(self, pairs: Data) -> Array:
        if is_pandas(pairs, "DataFrame"):
            pairs = pairs.to_numpy()
        if not isinstance(pairs, np.ndarray):
            rows = [listed("pairs", pair) for pair in listed("pairs", pairs)]
            if all(len(row) == 2 for row in rows):
                return self._items.numbers("pairs", [it for row in rows for it in row]).reshape(
                    -1, 2
                )
        elif pairs.shape[1:] == (2,):
            return self._rows("pairs", pairs)
        raise ValueError("pairs: expected two items in each")

    def _table(self, name: str, values: Data, convert: Convert) -> Array:
        return table(name, values, self._items, self._options, convert)

    def _counted(self, options: Data) -> Array:
        counted = np.zeros((len(self._options) + 1, 1), bool)
        counted[self._options_or_none.numbers("options", options)] = True
        return counted

    def cost(self, name: str, costs: Data) -> None:
        """Adds a table of costs. It does not hold for an item that has no option."""
        self._add("cost", name, self._table("costs", costs, floats))

    def forbid(self, name: str, forbidden: Data) -> None:
        """Forbids the choices that are true in a table."""
        self._add("forbid", name, self._table("forbidden", forbidden, booleans))

    def pin(self, item: Label, option: Label) -> None:
        """Gives an item this option and no other."""
        number = int(self._option_numbers("option", [option])[0])
        self._calls.append(("pin", self._items.number("item", item), number))

    def optional(self, name: str, cost: Data = 0, items: Data = None) -> None:
        """Lets some items, or all, stay without an option, at a cost by item of those."""
        chosen = self._items if items is None else Labels("items", "item", listed("items", items))
        numbers = (
            np.arange(len(chosen)) if items is None else self._items.numbers("items", chosen.values)
        )
        costs = np.zeros((len(self._items), 1))
        costs[numbers] = chosen.column("cost", cost, floats)
        self._add("optional", name, numbers[:, None], costs)

    def charge_for_use(self, name: str, charge: Data) -> None:
        """Adds a cost by option, for each one that any item takes."""
        self._add("charge_for_use", name, self._options.column("charge", charge, floats))

    def change_cost(self, name: str, present: Result | Options, cost: Data) -> None:
        """Adds a cost by item for leaving its present option. The search starts from those."""
        costs = self._items.column("cost", cost, floats)
        self._add("change_cost", name, self._assignment("present", present), costs)

    def set_priority(self, name: str, priority: int) -> None:
        """Ranks the costs of this name. No gain makes up for a loss at a higher priority."""
        self._add("set_priority", name, whole("priority", priority, -LONGEST, LONGEST))

    def load(self, name: str, sizes: Data) -> Sums:
        """Adds a sum for each option: the size of its items. `sizes` is by item, or a table."""
        sums = Sums(name, self._options)
        if _is_table(sizes, self._items):
            groups = len(sums), np.zeros((1, 1), np.int64), True
            return self._add_sums("sums", sums, groups, self._table("sizes", sizes, integers), None)
        return self._add_sums("load", sums, self._items.column("sizes", sizes, integers))

    def capacity(self, name: str, sizes: Data, limit: Data) -> Sums:
        """A `load` with a hard upper limit by option."""
        checked = Sums(name, self._options).at_most(limit)
        sums = self.load(name, sizes)
        sums._limits = checked._limits
        return sums

    def sums(
        self,
        name: str,
        by: Data,
        amounts: Data = 1,
        *,
        per_option: bool = False,
        unassigned: Data = None,
    ) -> Sums:
        """Adds a sum for each group of items, or for each group and option.

        Args:
            name: For the result.
            by: Each item's group. Groups are in the order in which they first appear, but whole
                numbers are sorted.
            amounts: A table of what each choice adds.
            per_option: Whether each group has a sum for each option.
            unassigned: By item, what it adds if it has no option.
        """
        groups, numbers = _grouped("by", self._items.each("by", by))
        sums = Sums(name, groups, self._options if flag("per_option", per_option) else None)
        if unassigned is not None:
            if per_option:
                raise ValueError("unassigned: there is no sum for it where each option has its own")
            unassigned = self._items.column("unassigned", unassigned, integers)
        first = numbers[:, None] * (len(self._options) if per_option else 1)
        cells = self._table("amounts", amounts, integers)
        return self._add_sums("sums", sums, (len(sums), first, per_option), cells, unassigned)

    def sums_from(
        self, name: str, items: Data, options: Data, sums: Data, amounts: Data = 1
    ) -> Sums:
        """Adds sums from lists of equal length. A choice may add to many.

        If an item takes the option beside it, which may be None, the amount is added to the sum
        of that label. Sums are in the order of the groups of `sums`.
        """
        numbers = self._items.numbers("items", items)
        terms = Labels("items", "term", len(numbers))
        groups, places = _grouped("sums", terms.each("sums", listed("sums", sums)))
        chosen = self._option_numbers("options", terms.each("options", listed("options", options)))
        sizes = terms.column("amounts", numeric("amounts", amounts), integers)[:, 0]
        rows = np.stack(np.broadcast_arrays(numbers, chosen, places, sizes), axis=1)
        return self._add_sums("sums_from", Sums(name, groups), len(groups), rows)

    def sum(self, name: str, amounts: Data) -> Sums:
        """Adds one sum, from a table of what each choice adds."""
        shape = len(self._items), len(self._options)
        cells = np.broadcast_to(self._table("amounts", amounts, integers), shape)
        items, options = cells.nonzero()
        rows = np.stack([items, options, np.zeros_like(items), cells[items, options]], axis=1)
        return self._add_sums("sums_from", Sums(name, Labels("sums", "sum", 1)), 1, rows)

    def windows(
        self, name: str, row: Data, length: int, amounts: Data = 1, unassigned: int = 0
    ) -> Sums:
        """Adds a sum for each `length` items in a row, under the label of the first.

        Each item adds an amount by option, or else `unassigned`.
        """
        numbers, length = self._items.numbers("row", row), whole("length", length, 1, LONGEST)
        firsts = [self._items.values[it] for it in numbers[: max(len(numbers) - length, 0) + 1]]
        cells = np.full((len(self._options) + 1, 1), whole("unassigned", unassigned, -(10**12)))
        cells[:-1] = self._options.column("amounts", amounts, integers)
        distinct = firsts if len(set(firsts)) == len(firsts) > 0 else max(len(firsts), 1)
        sums = Sums(name, Labels("row", "window", distinct))
        return self._add_sums("windows", sums, numbers[:, None], length, cells)

    def pair_costs(self, name: str, pairs: Data, costs: Data, weights: Data = 1) -> None:
        """For each pair of items, adds its weight times an entry of a table of option by option."""
        numbers = self._pairs(pairs)
        factors = Labels("pairs", "pair", len(numbers)).column(
            "weights", numeric("weights", weights), floats
        )
        cells = table("costs", costs, self._options, self._options, floats)
        self._add("pair_costs", name, numbers, factors, cells)

    def forbid_pairs(self, name: str, pairs: Data, forbidden: Data) -> None:
        """For each pair of items, forbids what is true in a table of option by option."""
        cells = table("forbidden", forbidden, self._options, self._options, booleans)
        self._add("forbid_pairs", name, self._pairs(pairs), cells)

    def all_different(self, name: str, items: Data) -> Rule:
        """No two of the items take the same option. Each pair that does breaks it by one unit."""
        return self._add_rule("all_different", name, self._rows("items", items))

    def same_option(self, name: str, items: Data) -> Rule:
        """All of the items take the same option. Each pair that differs breaks it by one unit."""
        return self._add_rule("same_option", name, self._rows("items", items))

    def runs(
        self,
        name: str,
        row: Data,
        options: Data,
        least: int = 1,
        most: int | None = None,
        *,
        open_ended: bool = False,
    ) -> Rule:
        """Limits the length of each run in a row of items that take any of these options.

        With `open_ended`, a run at an end of the row may be shorter than `least`.
        """
        lengths = (*_counts(least, most), flag("open_ended", open_ended))
        return self._add_rule("runs", name, self._rows("row", row), self._counted(options), lengths)

    def successions(self, name: str, row: Data, forbidden: Data) -> Rule:
        """Forbids some options right after others in a row of items.

        `forbidden` is a table of option by next option, which says how far each breaks the rule.
        Its pairs may have None.
        """
        if isinstance(forbidden, Mapping | Set):
            cells = table(
                "forbidden", forbidden, self._options_or_none, self._options_or_none, floats
            )
        else:
            cells = np.zeros((len(self._options) + 1,) * 2)
            cells[:-1, :-1] = table("forbidden", forbidden, self._options, self._options, floats)
        return self._add_rule("successions", name, self._rows("row", row), cells)

    def groups_with(
        self, name: str, groups: Data, options: Data, least: int = 0, most: int | None = None
    ) -> Rule:
        """Limits the number of groups, such as weekends, that have any of the options."""
        rows = [self._items.numbers("groups", it).tolist() for it in listed("groups", groups)]
        return self._add_rule(
            "groups_with", name, rows, self._counted(options), _counts(least, most)
        )

    def rule(self, name: str, items: Data, function: UserFunction, data: Data = None) -> Rule:
        """Any rule. `function(options)` returns how far the items' options break it, or 0.

        With `data`, it is called as `function(options, data)`. So one `compiled` function can serve
        many rules, each with its own list of numbers.
        """
        call = Call(name, function, self._options_or_none.values, data=data)
        return self._add_rule("rule", name, self._rows("items", items), call)

    def evaluate(self, choices: Result | Options) -> Result:
        """The cost of any assignment, and the rules that it breaks."""
        return solve(lambda: self._job(None, self._assignment("choices", choices)), (None, 0))

    def _closing_seconds(self) -> float:
        return CLOSING_SECONDS_PER_ITEM * len(self._items)

    def _job(self, start: Result | Options | None, given: Array | None = None) -> Job:
        items, options, calls = self._items.values, self._options.values, list(self._calls)
        first = None if start is None else self._assignment("start", start)

        def search(run: _core.Run) -> tuple[Any, Report]:
            builder = _core.ChoicesBuilder(len(items), len(options))
            try:
                for method, *arguments in calls:
                    getattr(builder, method)(*(_plain(argument, run) for argument in arguments))
                if first is not None:
                    builder.start_from(first)
                return builder.solve(run, given)
            finally:
                # It must be freed on this thread, and a traceback would keep it.
                del builder

        def sum_label(rule: str, number: int) -> Label:
            """Rules may share a name. The label is known if they agree on it."""
            found = {it.labels[number] for it in sums_by_name[rule] if number < len(it)}
            return found.pop() if len(found) == 1 else number

        def relabel(found: re.Match[str]) -> str:
            labels = items if found[1] == "item" else options
            return (
                f"{found[1]} {labels[int(found[2])]!r}"
                if found[1] and int(found[2]) < len(labels)
                else found[0]
            )

        sums_by_name: dict[str, list[Sums]] = {}
        for *_, last in calls:
            if isinstance(last, Sums):
                sums_by_name.setdefault(last._name, []).append(last)
        return Job(
            search,
            lambda raw: Assignment(items, options, raw[0].tolist(), raw[1]),
            items,
            functools.cache(sum_label),
            lambda error: re.sub(r"`[^`]*`|(item|option) (\d+)", relabel, error),
        )


def _plain(argument: object, run: _core.Run) -> object:
    if isinstance(argument, Sums):
        return [(*rest, _plain(call, run)) for *rest, call in argument._limits]
    if isinstance(argument, Call):
        return argument.bind(run)
    return argument._unit_cost if isinstance(argument, Rule) else argument


def _is_table(values: Data, items: Labels) -> bool:
    if is_pandas(values, "Series"):
        return (
            len(values) > 0 and isinstance(values.index[0], tuple) and values.index[0] not in items
        )
    if isinstance(values, Mapping):
        key, value = next(iter(values.items()), (None, None))
        return isinstance(value, Mapping) or (isinstance(key, tuple) and key not in items)
    return numeric("sizes", values).ndim > 1


def _grouped(name: str, keys: list[Any]) -> tuple[Labels, Array]:
    try:
        distinct = list(dict.fromkeys(keys))
    except TypeError as error:
        raise TypeError(f"{name}: expected labels such as strings or tuples; {error}") from None
    if not all(key is None or is_label(key) for key in distinct):
        raise ValueError(f"{name}: expected labels, found a missing value")
    is_numbered = all(isinstance(key, int | np.integer) for key in distinct)
    groups = Labels(name, "group", sorted(distinct) if is_numbered else distinct)
    return groups, groups.numbers(name, keys)


def _counts(least: int, most: int | None) -> tuple[int, int]:
    least = whole("least", least, most=LONGEST)
    return least, LONGEST if most is None else whole("most", most, least, LONGEST)
