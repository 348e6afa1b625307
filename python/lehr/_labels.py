"""The user's labels, and data that is keyed by them."""

import numbers
import sys
from collections.abc import Callable, Hashable, Mapping, Sequence, Set
from typing import Any, TypeAlias

import numpy as np

from lehr._numbers import Array, Data, integers, listed, whole

Label: TypeAlias = Hashable
Convert: TypeAlias = Callable[[str, Data], Array]

MOST_LABELS = 100_000_000


def is_pandas(value: object, kind: str) -> bool:
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(value, getattr(pandas, kind))


def is_label(value: object) -> bool:
    """Missing values are none: NaN, and NA and NaT of pandas."""
    return isinstance(value, Hashable) and value is not None and _equals_itself(value)


def _equals_itself(value: object) -> bool:
    try:
        return bool(value == value)
    except TypeError:
        return False


class Labels:
    """Distinct labels, numbered from 0."""

    def __init__(self, name: str, kind: str, labels: Data = ()) -> None:
        self.kind = kind
        # Other columns of the same table are in the same order, whatever their index is.
        self._source = labels.index if is_pandas(labels, "Series") else None
        self._numbers: dict[Label, int] = {}
        self.values: Sequence[Label]
        if isinstance(labels, numbers.Real):
            self.values = range(whole(name, labels, most=MOST_LABELS))
            return
        self.values = listed(name, labels)
        try:
            self._numbers = dict(zip(self.values, range(len(self.values)), strict=True))
        except TypeError as error:
            raise TypeError(f"{name}: expected labels such as strings or tuples; {error}") from None
        if len(self._numbers) < len(self.values):
            twice = next(it for at, it in enumerate(self.values) if self._numbers[it] != at)
            raise ValueError(f"{name}: the {kind} {twice!r} is given twice")

    def __len__(self) -> int:
        return len(self.values)

    def __contains__(self, label: object) -> bool:
        if isinstance(self.values, range):
            return (
                isinstance(label, numbers.Real) and label % 1 == 0 and 0 <= float(label) < len(self)
            )
        try:
            return label in self._numbers
        except TypeError:
            return False

    def add(self, name: str, label: Label) -> int:
        if not is_label(label):
            raise TypeError(f"{name}: expected a label such as a string, found {label!r}")
        if label in self:
            raise ValueError(f"{name}: the {self.kind} {label!r} is given twice")
        assert isinstance(self.values, list)
        self._numbers[label] = len(self.values)
        self.values.append(label)
        return len(self.values) - 1

    def with_none(self) -> "Labels":
        """These labels, and then None."""
        return Labels("options", self.kind, [*self.values, None])

    def number(self, name: str, label: Data) -> int:
        if label not in self:
            raise ValueError(f"{name}: there is no {self.kind} {label!r}")
        return int(label) if isinstance(self.values, range) else self._numbers[label]

    def numbers(self, name: str, labels: Data) -> Array:
        if isinstance(self.values, range) and getattr(labels, "dtype", None) == np.int64:
            array = np.array(labels)
            if array.ndim == 1 and ((array >= 0) & (array < len(self))).all():
                return array
        entries = listed(name, labels)
        try:
            if not isinstance(self.values, range):
                return np.fromiter(map(self._numbers.__getitem__, entries), np.int64, len(entries))
            array = integers(name, entries)
            if array.ndim == 1 and ((array >= 0) & (array < len(self))).all():
                return array
        except (KeyError, TypeError, ValueError):
            pass
        return np.array([self.number(name, label) for label in entries], np.int64)

    def order_of(self, name: str, keys: Data) -> Array | slice:
        """For each label, its position among `keys`. A table's default index goes by position."""
        if is_pandas(keys, "Index"):
            is_default = is_pandas(keys, "RangeIndex") and keys.start == 0 and keys.step == 1
            if is_default or (self._source is not None and keys.equals(self._source)):
                return slice(None)
        order = np.full(len(self), -1)
        order[self.numbers(name, keys)] = np.arange(len(keys))
        if (order < 0).any():
            raise ValueError(
                f"{name}: the {self.kind} {self.values[int(order.argmin())]!r} is missing"
            )
        if len(keys) > len(self):
            raise ValueError(f"{name}: one {self.kind} is given twice")
        return order

    def in_order(self, name: str, values: Data) -> Data:
        """The values of a dict or a Series in the labels' order. Anything else stays as it is."""
        if is_pandas(values, "Series") or is_pandas(values, "DataFrame"):
            return values.iloc[self.order_of(name, values.index)]
        if isinstance(values, Mapping):
            entries = list(values.values())
            return [entries[at] for at in np.asarray(self.order_of(name, list(values))).tolist()]
        return values

    def each(self, name: str, values: Data) -> list[Any]:
        """One value of any type for each label."""
        entries = listed(name, self.in_order(name, values))
        if len(entries) != len(self):
            raise ValueError(
                f"{name}: expected {len(self)} values, one for each {self.kind}, "
                f"found {len(entries)}"
            )
        return entries

    def column(self, name: str, values: Data, convert: Convert) -> Array:
        """A number for each label, as one column. A single number stays a single row."""
        array = convert(name, self.in_order(name, values))
        if array.shape not in ((), (len(self),)):
            raise ValueError(
                f"{name}: expected one number, or one for each {self.kind} ({len(self)}), "
                f"found the shape {array.shape}"
            )
        return array.reshape(-1, 1)


def table(name: str, values: Data, rows: Labels, columns: Labels, convert: Convert) -> Array:
    """A number for each row and column. An axis over which it is broadcast has length 1.

    A set of pairs stands for ones, and a dict of pairs or of dicts leaves out its zeros. Any other
    dict, a Series and a flat list are by column.
    """
    cells = _cells(values, columns)
    if cells is not None:
        if not all(isinstance(key, tuple) and len(key) == 2 for key in cells):
            raise ValueError(f"{name}: expected pairs of {rows.kind} and {columns.kind}")
        entries = convert(name, list(cells.values()))
        if entries.ndim != 1:
            raise ValueError(f"{name}: expected one number for each pair")
        array = np.zeros((len(rows), len(columns)), entries.dtype)
        places = [
            axis.numbers(name, [key[at] for key in cells])
            for at, axis in enumerate((rows, columns))
        ]
        array[places[0], places[1]] = entries
        return array
    if is_pandas(values, "DataFrame"):
        values = values.iloc[
            rows.order_of(name, values.index), columns.order_of(name, values.columns)
        ]
    else:
        values = columns.in_order(name, values)
    array = np.atleast_2d(convert(name, values))
    if (
        array.ndim > 2
        or array.shape[0] not in (1, len(rows))
        or array.shape[1] not in (1, len(columns))
    ):
        raise ValueError(
            f"{name}: expected a row for each {rows.kind} ({len(rows)}) and a column for each "
            f"{columns.kind} ({len(columns)}), found the shape {np.shape(values)}"
        )
    return array


def _cells(values: Data, columns: Labels) -> Mapping[Any, Any] | None:
    if isinstance(values, Set):
        return dict.fromkeys(values, True)
    if is_pandas(values, "Series") and values.index.nlevels == 2 and values.index.is_unique:
        values = values.to_dict()
    if not isinstance(values, Mapping):
        return None
    if all(isinstance(row, Mapping) for row in values.values()):
        return {(row, column): it for row, cells in values.items() for column, it in cells.items()}
    first = next(iter(values))
    return values if isinstance(first, tuple) and first not in columns else None


def add_each(add: Callable[..., None], labels: Labels, columns: Mapping[str, Data]) -> None:
    """Calls `add` for each label, with its value of each column.

    A list, an array, a dict or a Series has a value for each. Anything else, such as a tuple, holds
    for all.
    """
    shared, own = {}, {}
    for name, values in columns.items():
        if is_pandas(values, "DataFrame"):
            own[name] = labels.each(name, labels.in_order(name, values).to_numpy())
        elif isinstance(values, list | range | Mapping) or getattr(values, "ndim", 0) > 0:
            own[name] = labels.each(name, values)
        else:
            shared[name] = values
    for label, *row in zip(labels.values, *own.values(), strict=True):
        try:
            add(label, **shared, **dict(zip(own, row, strict=True)))
        except (TypeError, ValueError) as error:
            raise type(error)(f"{error}, for the {labels.kind} {label!r}") from None
