"""Rules as functions, plain or compiled."""

import functools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from lehr import _core
from lehr._labels import Label
from lehr._numbers import Array, Data, floats, integers, numeric, real

UserFunction = Callable[..., Any]


class Compiled:
    """A function that the search calls as machine code. Called from Python, it runs as it is."""

    def __init__(self, dispatcher: Any) -> None:  # noqa: ANN401
        # Numba's wrapper can be pickled, even for a closure.
        self._dispatcher = dispatcher
        self._entries: dict[str, tuple[UserFunction, Any]] = {}
        functools.update_wrapper(self, dispatcher.py_func, updated=())

    def __call__(self, *arguments: object) -> Any:  # noqa: ANN401
        return self._dispatcher.py_func(*arguments)

    def __reduce__(self) -> tuple[object, ...]:
        return Compiled, (self._dispatcher,)

    def entry(self, form: str) -> tuple[UserFunction, Any]:
        """The code for a "sum", for "options", or for options with data of the type `form`.

        Returns a function of two arrays that raises, and one for Rust that gives NaN instead.
        """
        if form not in self._entries:
            self._entries[form] = _compile(self._dispatcher.py_func, form)
        return self._entries[form]


def _compile(function: UserFunction, form: str) -> tuple[UserFunction, Any]:
    import numba

    whole, cell = numba.int64, numba.float64 if form == "float64" else numba.int64
    numbers, cells = (numba.types.Array(it, 1, "C", readonly=True) for it in (whole, cell))
    arguments = {"sum": (whole, whole), "options": (numbers,)}.get(form, (numbers, cells))
    checked = numba.njit(numba.float64(*arguments), boundscheck=True, nogil=True)(function)
    adapters: dict[str, UserFunction] = {
        "sum": lambda values, data: checked(values[0], values[1]),
        "options": lambda values, data: checked(values),
    }
    adapted = numba.njit(adapters[form]) if form in adapters else checked

    def guarded(values: object, count: int, data: object, length: int) -> float:
        try:
            return float(adapted(numba.carray(values, count), numba.carray(data, length)))
        except Exception:
            return math.nan

    pointers = numba.types.CPointer(whole), numba.intp, numba.types.CPointer(cell), numba.intp
    return adapted, numba.cfunc(numba.float64(*pointers))(guarded)


def compiled(function: UserFunction) -> Compiled:
    """Marks a rule to be compiled by numba, with bounds checks on. It then runs without the GIL.

    Compiled code has no labels. It gets a read-only array with the number of each option, from 0,
    and -1 for an item that has none. The variables that it captures are frozen when it is compiled.
    """
    try:
        import numba
    except ImportError as error:
        raise ImportError("lehr.compiled needs numba: pip install numba") from error
    if not callable(function):
        raise TypeError(f"function: expected a function, found {function!r}")
    return Compiled(numba.njit(getattr(function, "py_func", function)))


@dataclass
class Call:
    """A user's function, and how to pass it its arguments."""

    rule: str
    function: UserFunction
    labels: Sequence[Label]
    """Of the sums, or of the options and then None."""
    is_of_sum: bool = False
    data: Data = None

    def __post_init__(self) -> None:
        if not callable(self.function):
            raise TypeError(f"function: expected a function, found {self.function!r}")
        if isinstance(self.function, Compiled):
            if self.data is not None:
                convert = floats if numeric("data", self.data).dtype.kind == "f" else integers
                self.data = convert("data", self.data)
                if self.data.ndim != 1:
                    raise ValueError(
                        f"data: expected a flat list, found the shape {self.data.shape}"
                    )
            # Compiling now keeps it out of the time limit, and shows an error where it belongs.
            self.function.entry(self._form())

    def _form(self) -> str:
        return "sum" if self.is_of_sum else "options" if self.data is None else str(self.data.dtype)

    def bind(self, run: _core.Run) -> _core.Function:
        function, labels, name = self.function, self.labels, f"what {self.rule!r} returned"
        more = () if self.data is None else (self.data,)
        least, data = -math.inf if self.is_of_sum else 0.0, np.zeros(0, np.int64)
        if isinstance(function, Compiled):
            cells: Array = data if self.data is None else self.data
            raising, entry = function.entry(self._form())

            def explain(numbers: list[int]) -> float:
                return real(name, raising(np.array(numbers, np.int64), cells), least)

            # The address is good only as long as its code is kept.
            explain.entry = entry  # type: ignore[attr-defined]
            return _core.Function(run, explain, entry.address, cells.view(np.int64)[:, None])

        def of_sum(numbers: list[int]) -> float:
            return real(name, function(labels[numbers[0]], numbers[1]), least)

        def of_options(numbers: list[int]) -> float:
            return real(name, function([labels[it] for it in numbers], *more), least)

        return _core.Function(run, of_sum if self.is_of_sum else of_options, 0, data[:, None])
