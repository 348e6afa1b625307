"""Search a lehr search space with Optuna. Workers that share a storage URL share the study."""

import argparse
import contextlib
import json
import random
import re
import subprocess
import sys
import time
import tomllib
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import optuna
from optuna.distributions import (
    BaseDistribution,
    CategoricalDistribution,
    FloatDistribution,
    IntDistribution,
    distribution_to_json,
)
from optuna.samplers import BaseSampler, PartialFixedSampler, RandomSampler, TPESampler
from optuna.trial import TrialState
from sqlalchemy.exc import DatabaseError

SPACE_VERSION = 1
Space = dict[str, BaseDistribution]
# What `lehr bench --json` prints.
Run = dict[str, Any]
SAMPLERS: dict[str, Callable[..., BaseSampler]] = {"tpe": TPESampler, "random": RandomSampler}


def distributions(
    table: dict[str, Any], prefix: str = ""
) -> Iterator[tuple[str, BaseDistribution]]:
    """The ranges in a table, whose keys may be dotted or nested."""
    for name, entry in table.items():
        key = prefix + name
        match entry:
            case {"type": "linear" | "log" as kind, "low": low, "high": high}:
                yield key, FloatDistribution(low, high, log=kind == "log")
            case {"type": "integer", "low": low, "high": high}:
                yield key, IntDistribution(low, high)
            case {"type": "categorical", "choices": [*choices]}:
                yield key, CategoricalDistribution(choices)
            case dict() if all(isinstance(inner, dict) for inner in entry.values()):
                yield from distributions(entry, key + ".")
            case _:
                raise ValueError(f"`{key}`: expected a linear, log, integer or categorical range")


def read_space(path: Path) -> Space:
    document = tomllib.loads(path.read_text(encoding="utf-8-sig"))
    if document.get("version", SPACE_VERSION) != SPACE_VERSION:
        raise ValueError(f"expected `version` to be {SPACE_VERSION}, found {document['version']}")
    space = dict(distributions(document.get("parameters", {})))
    if not space:
        raise ValueError("expected at least one entry in `parameters`, found none")
    return space


def assignments(params: dict[str, Any]) -> list[str]:
    """JSON and TOML spell numbers, flags and words alike."""
    return [f"--set={key}={json.dumps(value)}" for key, value in params.items()]


def literal(text: str) -> str:
    """A value as TOML spells it: a number or a flag as it is, and the rest in quotes."""
    is_plain = re.fullmatch(r"true|false|-?(0|[1-9]\d{0,17})(\.\d+)?([eE][-+]?\d+)?", text)
    return text if is_plain else json.dumps(text, ensure_ascii=False)


class Refusal(Exception):
    """The study cannot go on, for a reason that the user must fix."""


def setup_of(run: Run, space: Space, relative: bool) -> dict[str, Any]:
    """All that makes trials comparable with each other."""
    setup = {key: run[key] for key in ("problem", "command", "scorer", "seed", "threads")}
    return setup | {
        "budget": run["limit"],
        "config": {key: value for key, value in run["settings"].items() if key not in space},
        "set of cases": [[case["name"], case["input_crc32"]] for case in run["cases"]],
        "search space": {key: distribution_to_json(axis) for key, axis in space.items()},
        "aim": {"relative": relative, "minimise": run["minimise"]},
    }


def current_params(run: Run, space: Space) -> dict[str, Any]:
    """The values that a run had, as far as they are points of the space."""
    params: dict[str, Any] = {}
    for key, axis in space.items():
        text = run["settings"].get(key)
        if isinstance(axis, CategoricalDistribution):
            spellings = {str(c) if isinstance(c, str) else json.dumps(c): c for c in axis.choices}
            if text in spellings:
                params[key] = spellings[text]
        elif isinstance(axis, FloatDistribution | IntDistribution):
            with contextlib.suppress(TypeError, ValueError):
                value = int(text) if isinstance(axis, IntDistribution) else float(text)
                if axis.low <= value <= axis.high:
                    params[key] = value
    return params


def suggest(trial: optuna.Trial, space: Space) -> None:
    for key, axis in space.items():
        if isinstance(axis, FloatDistribution):
            trial.suggest_float(key, axis.low, axis.high, log=axis.log)
        elif isinstance(axis, IntDistribution):
            trial.suggest_int(key, axis.low, axis.high)
        elif isinstance(axis, CategoricalDistribution):
            trial.suggest_categorical(key, axis.choices)


def values_of(run: Run) -> list[float | None]:
    """What each case is ranked by, or None for a failure."""
    key = "result" if run["ranking"] == "low_result" else "score"
    return [case[key] if case["verdict"] == "ok" else None for case in run["cases"]]


def merit(run: Run, current: list[float], relative: bool) -> float:
    """More is better. A failure scores 0, or costs twice what the current config does."""
    merits = []
    for value, usual in zip(values_of(run), current, strict=True):
        sign = -1 if run["ranking"] == "low_result" else 1
        own = sign * usual - abs(usual) if value is None else sign * value
        merits.append(own / (abs(usual) or 1) if relative else own)
    return sum(merits) / len(merits)


@dataclass
class Search:
    """One worker's part in a study."""

    study: optuna.Study
    space: Space
    args: argparse.Namespace

    def bench(self, *flags: str) -> Run:
        problem = [f"--problem={self.args.problem}"] if self.args.problem else []
        command = [self.args.lehr, "bench", *problem, "--json", "--quiet", "--no-keep"]
        command += [*self.args.bench, *flags]
        run: Run = json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)
        return run

    def hold_to_setup(self, run: Run) -> None:
        setup = setup_of(run, self.space, self.args.relative)
        for part, stored in self.study.user_attrs.get("setup", setup).items():
            if setup[part] != stored:
                name = self.study.study_name
                raise Refusal(f"the study {name!r} has another {part}; give a new --study")
        self.study.set_user_attr("setup", setup)

    def finished(self) -> list[optuna.trial.FrozenTrial]:
        states = [TrialState.COMPLETE, TrialState.PRUNED]
        return self.study.get_trials(deepcopy=False, states=states)

    def try_current(self, trial: optuna.Trial) -> float:
        run = self.bench()
        for case in run["cases"]:
            if case["verdict"] != "ok":
                raise Refusal(f"the current config fails on {case['name']}: {case['detail']}")
        self.hold_to_setup(run)
        params = current_params(run, self.space)
        self.study.sampler = PartialFixedSampler(params, RandomSampler())
        suggest(trial, {key: self.space[key] for key in params})
        current = [value for value in values_of(run) if value is not None]
        trial.set_user_attr("current", current)
        trial.set_user_attr("scores", {case["name"]: case["score"] for case in run["cases"]})
        return merit(run, current, self.args.relative)

    def objective(self, trial: optuna.Trial) -> float:
        finished = self.finished()
        currents = [old.user_attrs["current"] for old in finished if "current" in old.user_attrs]
        if not currents:
            return self.try_current(trial)
        # Each trial has its own seed, so a resumed study does not draw its first trials again.
        seed = None if self.args.seed is None else (self.args.seed * 1_000_003 + trial.number)
        self.study.sampler = SAMPLERS[self.args.sampler](seed=seed and seed % 2**32)
        suggest(trial, self.space)
        for old in finished:
            if old.params == trial.params and old.value is not None:
                return old.value
        run = self.bench(*assignments(trial.params))
        self.hold_to_setup(run)
        if any(case["killed"] for case in run["cases"]):
            raise optuna.TrialPruned("a run was killed, so its score is not known")
        trial.set_user_attr("scores", {case["name"]: case["score"] for case in run["cases"]})
        return merit(run, currents[0], self.args.relative)

    def run(self) -> None:
        if "setup" in self.study.user_attrs:
            self.hold_to_setup(self.bench("--dry-run"))
        while len(self.finished()) < self.args.trials:
            self.study.optimize(self.objective, n_trials=1)


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--problem", help="leave it out for a solver that --command names")
    parser.add_argument("--trials", type=int, required=True, help="in all, over every worker")
    parser.add_argument("--lehr", default="lehr", help="the binary: lehr, or your own crate's")
    parser.add_argument("--space", type=Path, help="default: PROBLEM.toml beside this file")
    parser.add_argument("--storage", default="sqlite:///lehr-tuning.db", help="a SQLAlchemy URL")
    parser.add_argument("--study", help="default: the problem's name, or else the space's")
    parser.add_argument("--sampler", choices=list(SAMPLERS), default="tpe", type=str.lower)
    parser.add_argument("--seed", type=int, help="of the sampler")
    parser.add_argument("--relative", action="store_true", help="weigh all cases alike")
    parser.add_argument("--heartbeat", type=int, default=30, help="seconds between signs of life")
    parser.add_argument("bench", nargs="*", help="after --, the flags of `lehr bench`")
    args = parser.parse_args()
    if not args.problem and not args.space:
        parser.error("give --problem, or --space for an outside solver")
    return args


def join_study(args: argparse.Namespace) -> optuna.Study:
    # A trial whose worker has missed two heartbeats is marked as failed by another worker.
    storage = optuna.storages.RDBStorage(args.storage, heartbeat_interval=args.heartbeat)
    return optuna.create_study(
        storage=storage,
        study_name=args.study or args.problem or args.space.stem,
        # Each trial then puts its own sampler in place.
        sampler=RandomSampler(),
        direction="maximize",
        load_if_exists=True,
    )


def main() -> None:
    args = parse_arguments()
    path = args.space or Path(__file__).with_name(f"{args.problem}.toml")
    try:
        space = read_space(path)
    except (OSError, TypeError, ValueError) as error:
        sys.exit(f"error: {path}: {error}")

    warnings.simplefilter("ignore", optuna.exceptions.ExperimentalWarning)
    try:
        study = join_study(args)
    except (DatabaseError, AssertionError):
        # Workers that start together can collide while they create the tables.
        time.sleep(1 + 2 * random.random())
        study = join_study(args)
    search = Search(study, space, args)
    try:
        search.run()
        current = search.bench("--dry-run")["settings"]
    except (OSError, Refusal, subprocess.CalledProcessError) as error:
        sys.exit(f"error: {error}")

    # This is a config that `lehr --config` reads.
    print(f"# Mean merit {study.best_value} in trial {study.best_trial.number}.\nversion = 1")
    for key, text in current.items():
        if key not in study.best_params:
            print(f"{key} = {literal(text)}")
    for key, value in study.best_params.items():
        print(f"{key} = {json.dumps(value)}")


if __name__ == "__main__":
    main()
