"""Search a lehr search space with Optuna. Workers that share a storage URL share the study."""

import argparse
import json
import random
import subprocess
import sys
import time
import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import optuna
from optuna.distributions import (
    BaseDistribution,
    CategoricalDistribution,
    FloatDistribution,
    IntDistribution,
)
from optuna.trial import TrialState
from sqlalchemy.exc import DatabaseError

SPACE_VERSION = 1
Space = dict[str, BaseDistribution]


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


def objective(trial: optuna.Trial, space: Space, bench: list[str]) -> float:
    for key, axis in space.items():
        if isinstance(axis, FloatDistribution):
            trial.suggest_float(key, axis.low, axis.high, log=axis.log)
        elif isinstance(axis, IntDistribution):
            trial.suggest_int(key, axis.low, axis.high)
        elif isinstance(axis, CategoricalDistribution):
            trial.suggest_categorical(key, axis.choices)
    command = [*bench, *assignments(trial.params)]
    run = json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)
    trial.set_user_attr("scores", {case["name"]: case["score"] for case in run["cases"]})
    return float(run["mean_score"])


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--problem", required=True)
    parser.add_argument("--trials", type=int, required=True, help="in all, over every worker")
    parser.add_argument("--lehr", default="lehr", help="the binary: lehr, or your own crate's")
    parser.add_argument("--space", type=Path, help="default: PROBLEM.toml beside this file")
    parser.add_argument("--storage", default="sqlite:///lehr-tuning.db", help="a SQLAlchemy URL")
    parser.add_argument("--study", help="default: the problem's name")
    parser.add_argument("--sampler", choices=["tpe", "random"], default="tpe")
    parser.add_argument("--seed", type=int, help="of the sampler; give each worker its own")
    parser.add_argument("--heartbeat", type=int, default=30, help="seconds between signs of life")
    parser.add_argument("bench", nargs="+", help="after --, the flags of `lehr bench`")
    return parser.parse_args()


def join_study(args: argparse.Namespace) -> optuna.Study:
    # A trial whose worker has missed two heartbeats is marked as failed by another worker.
    storage = optuna.storages.RDBStorage(args.storage, heartbeat_interval=args.heartbeat)
    samplers = {"tpe": optuna.samplers.TPESampler, "random": optuna.samplers.RandomSampler}
    return optuna.create_study(
        storage=storage,
        study_name=args.study or args.problem,
        sampler=samplers[args.sampler](seed=args.seed),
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

    try:
        study = join_study(args)
    except (DatabaseError, AssertionError):
        # Workers that start together can collide while they create the tables.
        time.sleep(1 + 2 * random.random())
        study = join_study(args)
    bench = [args.lehr, "bench", "--problem", args.problem, "--json", "--quiet", *args.bench]
    try:
        while len(study.get_trials(deepcopy=False, states=[TrialState.COMPLETE])) < args.trials:
            study.optimize(lambda trial: objective(trial, space, bench), n_trials=1)
    except (OSError, subprocess.CalledProcessError) as error:
        sys.exit(f"error: {error}")

    # This is a config that `lehr --config` reads.
    print(f"# Mean score {study.best_value} in trial {study.best_trial.number}.\nversion = 1")
    for key, value in study.best_params.items():
        print(f"{key} = {json.dumps(value)}")


if __name__ == "__main__":
    main()
