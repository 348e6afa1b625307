"""The driver against the real binary, SQLite, and a PostgreSQL that the test starts."""

import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
import tomllib
from pathlib import Path

import optuna
import pytest
from optuna.trial import TrialState
from optuna_dashboard import wsgi

ROOT = Path(__file__).parents[2]
LEHR = os.environ.get("LEHR", str(ROOT / "target/debug/lehr"))
BENCH = ["--", "--seeds=0..2", "--size=200", "--iterations=500"]


def driver(*flags, lehr=LEHR):
    script = str(ROOT / "tuning/optuna_driver.py")
    return [sys.executable, script, "--problem=messages", f"--lehr={lehr}", *flags, *BENCH]


@pytest.fixture
def postgres():
    found = shutil.which("initdb") or max(Path("/usr/lib/postgresql").glob("*/bin/initdb"))
    tools = Path(found).resolve().parent
    # PostgreSQL refuses to run as root.
    user = "postgres" if os.geteuid() == 0 else None
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    with tempfile.TemporaryDirectory() as folder:
        if user:
            shutil.chown(folder, user)

        def run(tool, *flags):
            command = [tools / tool, "-D", f"{folder}/data", *flags]
            subprocess.run(command, check=True, user=user, cwd=folder)

        run("initdb", "--auth=trust", "--username=lehr", "--encoding=UTF8", "--no-sync")
        options = f"-h 127.0.0.1 -p {port} -k {folder}"
        run("pg_ctl", "-o", options, "-l", f"{folder}/log", "--wait", "start")
        yield f"postgresql+psycopg://lehr@127.0.0.1:{port}/postgres"
        run("pg_ctl", "--mode=immediate", "stop")


def test_sqlite_is_the_default_and_the_result_is_a_config(tmp_path):
    best = subprocess.run(driver("--trials=3"), cwd=tmp_path, check=True, capture_output=True)
    (tmp_path / "best.toml").write_bytes(best.stdout)
    bench = [LEHR, "bench", "--problem=messages", "--json", "--config=best.toml", *BENCH[1:]]
    run = subprocess.run(bench, cwd=tmp_path, check=True, capture_output=True, text=True)
    study = optuna.load_study(study_name="messages", storage=f"sqlite:///{tmp_path}/lehr-tuning.db")
    assert f'"mean_score":{study.best_value}' in run.stdout


def test_an_outside_solver_is_minimised_resumed_and_never_mixed(tmp_path):
    (tmp_path / "in").mkdir()
    (tmp_path / "in/1.txt").write_text("1")
    (tmp_path / "s.toml").write_text("[parameters]\nknob = { type = 'log', low = 1, high = 99 }")

    def search(trials, *flags, command="echo Score = {knob}"):
        own = [f"--lehr={LEHR}", "--space=s.toml", "--seed=1", f"--trials={trials}", "--"]
        bench = ["--cases=in", f"--command={command}", "--set=knob=90", "--minimise", *flags]
        bench += ["--set=width=7", "--set=order=up"]
        words = [sys.executable, ROOT / "tuning/optuna_driver.py", *own, *bench]
        return subprocess.run(words, cwd=tmp_path, check=False, capture_output=True, text=True)

    assert "fails on 1.txt: exit status: 3: oh" in search(3, command="echo oh >&2; exit 3").stderr
    assert search(3).returncode == 0
    best = search(6).stdout
    study = optuna.load_study(study_name="s", storage=f"sqlite:///{tmp_path}/lehr-tuning.db")
    knobs = [trial.params["knob"] for trial in study.get_trials(states=[TrialState.COMPLETE])]
    assert knobs[0] == 90
    assert len(set(knobs)) == 6
    assert tomllib.loads(best) == {"version": 1, "knob": min(knobs), "width": 7, "order": "up"}

    assert "another budget" in search(6, "--time-ms=9000").stderr
    (tmp_path / "in/1.txt").write_text("2")
    assert "another set of cases" in search(7).stderr
    assert len(study.trials) == 7


def test_a_bad_space_is_named(tmp_path):
    (tmp_path / "space.toml").write_text("[parameters]\nguide.noise = { type = 'normal' }")
    command = driver("--trials=1", "--space=space.toml")
    run = subprocess.run(command, cwd=tmp_path, check=False, capture_output=True, text=True)
    assert run.returncode == 1
    assert "space.toml: `guide.noise`" in run.stderr


def test_a_study_survives_a_killed_worker(postgres, tmp_path):
    # This worker's solver never answers, so it is sure to be killed in mid-trial.
    stuck, started = tmp_path / "stuck", tmp_path / "started"
    stuck.write_text(f"#!/bin/sh\ntouch {started}\nexec sleep 120\n")
    stuck.chmod(0o755)
    shared = [f"--storage={postgres}", "--heartbeat=1"]
    doomed = subprocess.Popen(driver(*shared, "--trials=4", lehr=stuck), start_new_session=True)
    try:
        deadline = time.monotonic() + 100
        while not started.exists():
            assert doomed.poll() is None
            assert time.monotonic() < deadline
            time.sleep(0.1)
        subprocess.run(driver(*shared, "--trials=4"), check=True)
    finally:
        os.killpg(doomed.pid, 9)
        doomed.wait()
    time.sleep(3.5)
    subprocess.run(driver(*shared, "--trials=8"), check=True)

    states = [t.state for t in optuna.load_study(study_name="messages", storage=postgres).trials]
    assert states == [TrialState.FAIL] + [TrialState.COMPLETE] * 8

    request = {"REQUEST_METHOD": "GET", "PATH_INFO": "/api/studies", "wsgi.errors": sys.stderr}
    assert b'"messages"' in b"".join(wsgi(postgres)(request, lambda *_: None))
