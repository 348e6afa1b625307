"""Running a program, and counting what went wrong or late."""

import random
import subprocess
import sys
import time
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from pathlib import Path

GRACE_MS = 50
HANG_SECONDS = 300
RUNS_PER_CASE = 5


def spread(rng: random.Random, low: int, high: int) -> int:
    """Small and large are equally likely."""
    return round(low * float((high / low) ** rng.random()))


def short_budgets(rng: random.Random) -> list[int]:
    """Milliseconds, on top of the time to a first answer."""
    return [spread(rng, 2, 60) for _ in range(RUNS_PER_CASE)]


@dataclass
class Tally:
    program: Path
    folder: Path
    runs: Counter[str] = field(default_factory=Counter)
    failures: list[str] = field(default_factory=list)
    overshoots: dict[str, list[float]] = field(default_factory=lambda: defaultdict(list))
    # How the current input was made, so that a failure can be repeated.
    origin: str = ""
    standard_input: str = ""
    # Of the last run.
    code: int = 0
    standard_output: str = ""

    def fail(self, what: str) -> None:
        self.failures.append(what)
        print(f"FAILED after {self.origin}: {what}", file=sys.stderr)

    def run(self, kind: str | None, flags: str, codes: tuple[int, ...] = (0,)) -> float:
        """Returns the milliseconds. A run of no kind only serves another, and is not counted."""
        start = time.perf_counter()
        ran = subprocess.run(
            [str(self.program), *flags.split()],
            cwd=self.folder,
            input=self.standard_input,
            capture_output=True,
            encoding="utf-8",
            timeout=HANG_SECONDS,
        )
        taken = 1000 * (time.perf_counter() - start)
        self.code, self.standard_output = ran.returncode, ran.stdout
        self.runs.update([kind] if kind else [])
        if ran.returncode not in codes or "panicked" in ran.stderr:
            self.fail(f"{flags}: exit {ran.returncode}: {ran.stderr[-300:]!r}")
        return taken

    def timed(self, kind: str, flags: str, budget_ms: int, codes: tuple[int, ...] = (0,)) -> None:
        overshoot = self.run(kind, f"{flags} --time-ms {budget_ms}", codes) - budget_ms
        self.overshoots[kind].append(overshoot)
        if overshoot > GRACE_MS:
            late = f"{flags} --time-ms {budget_ms} was {overshoot:.0f} ms late"
            print(f"after {self.origin}: {late}", file=sys.stderr)

    def summary(self) -> str:
        lines = [f"{self.runs.total()} runs, {len(self.failures)} failures"]
        for kind, count in sorted(self.runs.items()):
            lines.append(f"{kind}: {count} runs")
            if overshoots := self.overshoots.get(kind):
                late = sum(overshoot > GRACE_MS for overshoot in overshoots)
                lines[-1] += f"; of {len(overshoots)} timed, {late} late"
                lines[-1] += f", the worst by {max(overshoots):.0f} ms"
        return "\n".join(lines)
