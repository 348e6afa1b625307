"""What every solve shares: its limits, its listeners and Ctrl-C."""

import sys
import threading
import time
import warnings
from collections.abc import Callable, Sequence
from concurrent.futures import Future, wait
from dataclasses import dataclass
from typing import Any, Generic, TypeAlias, TypeVar

from lehr import _core
from lehr._labels import Label
from lehr._numbers import real, whole
from lehr._result import Answer, Broken, Phase, Result, Statistics

OnBetter: TypeAlias = Callable[[Result], object] | None
Progress: TypeAlias = bool | Callable[[float, float | None], object]
Report: TypeAlias = dict[str, Any]
Start = TypeVar("Start")

DEFAULT_SECONDS = 5.0
# How often the calling thread looks for Ctrl-C, and reports the progress.
POLL_SECONDS = 0.05
MOST_THREADS = 256
LARGEST_COUNT = 2**64 - 1


@dataclass
class Job:
    """A search that is ready to run."""

    search: Callable[[_core.Run], tuple[Any, Report]]
    answer: Callable[[Any], Answer]
    """It labels what the search returns."""
    items: Sequence[Label] = ()
    sum_label: Callable[[str, int], Label] = lambda rule, number: number
    reword: Callable[[str], str] = str
    """It puts the user's labels into an error of the library."""


def _show_progress(seconds: float, cost: float | None) -> None:
    best = "no valid answer yet" if cost is None else f"cost {cost:.10g}"
    print(f"\r{seconds:7.1f} s  {best:30}", end="", file=sys.stderr, flush=True)


def _search_on_thread(
    job: Job, run: _core.Run, progress: Progress, begin: float
) -> tuple[Future[tuple[Any, Report]], bool]:
    """Returns the finished search, and whether Ctrl-C has ended it."""
    future: Future[tuple[Any, Report]] = Future()

    def work() -> None:
        if future.set_running_or_notify_cancel():
            try:
                future.set_result(job.search(run))
            except BaseException as error:
                future.set_exception(error)

    tell, is_done = _show_progress if progress is True else progress, False
    try:
        threading.Thread(target=work, name="lehr").start()
        while not is_done:
            is_done = bool(wait([future], POLL_SECONDS).done)
            if tell:
                tell(time.monotonic() - begin, run.best_cost())
    except KeyboardInterrupt:
        # A search that has not begun has no answer to keep.
        if future.cancel():
            raise
        return future, True
    finally:
        run.stop()
        if not future.cancel():
            wait([future])
        if progress is True:
            print(file=sys.stderr)
    return future, False


def solve(
    prepare: Callable[[], Job],
    limits: tuple[float | None, int | None],
    seed: int = 0,
    threads: int = 1,
    on_better: OnBetter = None,
    progress: Progress = False,
    closing_seconds: float = 0.0,
) -> Result:
    """Runs a search on another thread, so that this one can take signals.

    `closing_seconds` are kept back for turning the answer into Python's objects.
    """
    begin, (seconds, iterations) = time.monotonic(), limits
    if limits == (None, None):
        seconds = DEFAULT_SECONDS
    if on_better is not None and not callable(on_better):
        raise TypeError(f"on_better: expected a function, found {on_better!r}")
    if not isinstance(progress, bool) and not callable(progress):
        raise TypeError(f"progress: expected True, False or a function, found {progress!r}")

    def pass_on(raw: object, cost: float) -> bool:
        """Returns whether to stop."""
        result = Result("valid", cost, job.answer(raw))
        return on_better is not None and on_better(result) is True

    run = _core.Run(
        None if seconds is None else max(real("time_limit", seconds) - closing_seconds, 0.0),
        LARGEST_COUNT
        if iterations is None
        else whole("iterations", iterations, most=LARGEST_COUNT),
        whole("seed", seed, most=LARGEST_COUNT),
        whole("threads", threads, 1, MOST_THREADS),
        on_better is not None or progress is not False,
        None if on_better is None else pass_on,
    )
    job = prepare()
    future, interrupted = _search_on_thread(job, run, progress, begin)
    try:
        raw, report = future.result()
    except _core.ModelError as error:
        raise ValueError(job.reword(str(error))) from None
    if interrupted:
        warnings.warn("interrupted; this is the best answer so far", RuntimeWarning, stacklevel=3)
    broken = (
        Broken(
            rule,
            amount,
            tuple(job.items[it] for it in items),
            None if at is None else job.sum_label(rule, at),
        )
        for rule, amount, items, at in report["broken"]
    )
    statistics = Statistics(tuple(Phase(*it) for it in report["phases"]), tuple(report["warnings"]))
    figures = report["bound"], report["costs"], tuple(broken), statistics, interrupted
    return Result(report["status"], report["cost"], job.answer(raw), *figures)


class Model(Generic[Start]):
    """What the three models have in common."""

    def _job(self, start: Result | Start | None) -> Job:
        raise NotImplementedError

    def _closing_seconds(self) -> float:
        raise NotImplementedError

    def solve(
        self,
        time_limit: float | None = None,
        *,
        iterations: int | None = None,
        seed: int = 0,
        threads: int = 1,
        start: Result | Start | None = None,
        on_better: OnBetter = None,
        progress: Progress = False,
    ) -> Result:
        """Searches until a limit is reached, or the answer is proven to be the best.

        Ctrl-C ends the search, with a warning and the best answer so far.

        Args:
            time_limit: Seconds from this call on. With neither limit, it is 5.
            iterations: The moves for each thread. With this limit alone, the same seed and
                threads give the same answer.
            seed: For the random numbers.
            threads: The number of searches that work together.
            start: An earlier result or an answer. If it is valid, the new one is no worse.
            on_better: It gets each better valid answer, on another thread. Only the cost and the
                answer of that result are filled in. If it returns True, the search ends.
            progress: True shows the best cost on standard error. A function gets the seconds and
                the best cost, or None, about 20 times a second.
        """
        limits, closing = (time_limit, iterations), self._closing_seconds()
        return solve(lambda: self._job(start), limits, seed, threads, on_better, progress, closing)
