"""Checked numbers and arrays of numbers. Each error starts with the argument's name."""

import math
import numbers
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
# A number, a list, a dict, an array, or a Series or DataFrame of pandas.
Data: TypeAlias = Any

LARGEST_AMOUNT = 10**15
NO_LIMIT = 2**63 - 1


def whole(name: str, value: object, least: int = 0, most: int = 10**12) -> int:
    if type(value) is not int:
        number = real(name, value, -math.inf)
        if not number.is_integer():
            raise ValueError(f"{name}: expected a whole number, found {value}")
        value = int(value) if isinstance(value, numbers.Integral) else int(number)
    if not least <= value <= most:
        raise ValueError(f"{name}: expected {least} to {most}, found {value}")
    return value


def real(name: str, value: object, least: float = 0.0) -> float:
    if not isinstance(value, float | int | numbers.Real | np.bool_):
        raise TypeError(f"{name}: expected a number, found {value!r}")
    try:
        number = float(value)
    except OverflowError:
        number = math.inf
    if not math.isfinite(number):
        raise ValueError(f"{name}: expected a finite number, found {number}")
    if number < least:
        raise ValueError(f"{name}: expected at least {least:g}, found {value}")
    return number


def flag(name: str, value: object) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise TypeError(f"{name}: expected True or False, found {value!r}")
    return bool(value)


def text(name: str, value: object) -> str:
    if not isinstance(value, str):
        raise TypeError(f"{name}: expected a string, found {value!r}")
    return value


def listed(name: str, values: Data) -> list[Any]:
    """The entries as Python's own objects. A string is not taken for a list of letters."""
    if isinstance(values, np.ndarray) and values.dtype.kind in "mM" and values.ndim == 1:
        return list(values)
    entries = values.tolist() if hasattr(values, "tolist") else values
    if isinstance(entries, str | bytes) or not hasattr(entries, "__iter__"):
        raise TypeError(f"{name}: expected a list, found {values!r}")
    return list(entries)


def period(name: str, value: Data) -> tuple[int, int]:
    times = [whole(name, time) for time in listed(name, value)]
    if len(times) != 2 or times[0] > times[1]:
        raise ValueError(f"{name}: expected a start and then an end, found {value!r}")
    return times[0], times[1]


def periods(name: str, values: Data) -> list[tuple[int, int]]:
    """One pair of times, or a list of them."""
    entries = listed(name, values)
    is_single = bool(entries) and isinstance(entries[0], numbers.Real)
    return [period(name, entry) for entry in ([entries] if is_single else entries)]


def numeric(name: str, values: Data) -> Array:
    try:
        array = np.asarray(values)
    except ValueError:
        raise ValueError(f"{name}: expected rows of equal length") from None
    if array.dtype == object and not any(isinstance(it, str | bytes) for it in array.flat):
        try:
            array = array.astype(np.float64)
        except (TypeError, ValueError, OverflowError) as error:
            raise TypeError(f"{name}: expected numbers; {error}") from None
    if array.dtype.kind not in "biuf":
        raise TypeError(f"{name}: expected numbers, found {array.dtype} values")
    return array


def require(name: str, array: Array, holds: Array, expected: str) -> None:
    if not holds.all():
        place = np.unravel_index(np.argmin(holds), array.shape)
        where = f" at position {', '.join(map(str, place))}" if place else ""
        raise ValueError(f"{name}: expected {expected}, found {array[place]}{where}")


def floats(name: str, values: Data) -> Array:
    array = numeric(name, values).astype(np.float64, order="C")
    require(name, array, np.isfinite(array), "finite numbers")
    return array


def integers(name: str, values: Data, infinity: float = 0) -> Array:
    """Whole numbers. With `infinity`, that value is allowed too, and stands for no limit."""
    array = numeric(name, values)
    if array.dtype.kind == "f":
        array = array.astype(np.float64)
        require(name, array, array == np.floor(array), "whole numbers")
    is_within = (array >= -LARGEST_AMOUNT) & (array <= LARGEST_AMOUNT)
    require(name, array, is_within | (array == infinity), "numbers of at most 10^15")
    if is_within.all():
        return array.astype(np.int64, order="C")
    finite = np.where(is_within, array, 0).astype(np.int64)
    return np.where(is_within, finite, NO_LIMIT if infinity > 0 else -NO_LIMIT - 1)


def booleans(name: str, values: Data) -> Array:
    array = numeric(name, values)
    if array.dtype != bool:
        require(name, array, (array == 0) | (array == 1), "True or False")
    return array.astype(bool, order="C")
