"""The examples, and the Python code of the manual."""

import json
import re
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
PYTHON_BLOCK = re.compile(r"^```python\n(.*?)^```", re.MULTILINE | re.DOTALL)
PAGES = [
    it
    for it in [ROOT / "README.md", *ROOT.glob("docs/*.md")]
    if "```python" in it.read_text("utf-8")
]
ROSTER = """SECTION_HORIZON\r\n4\r\nSECTION_SHIFTS\n# a comment\nE,60,\nL,60,E
SECTION_STAFF\nA,E=4|L=1,180,180,3,2,1,1\nSECTION_DAYS_OFF\nA,0
SECTION_SHIFT_ON_REQUESTS\nA,1,L,5\nSECTION_COVER\n2,E,1,100,1\n3,L,1,100,1\n"""


def run(example, case, flags="--iterations 20000"):
    command = [sys.executable, ROOT / "python/examples" / example, *flags.split()]
    return subprocess.run(command, input=case, capture_output=True, text=True, timeout=300)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_code_of_the_manual_runs(page):
    blocks, names = PYTHON_BLOCK.findall(page.read_text("utf-8")), {}
    for block in blocks:
        exec(compile(block, page.name, "exec"), names)
    assert "lehr" in names


def test_roster():
    assert run("roster.py", ROSTER).stdout == "- E E L\n"
    failed = run("roster.py", ROSTER.replace("A,0", "B,0"))
    assert (failed.returncode, failed.stdout) == (2, "") and "line 10" in failed.stderr


def test_jobshop():
    assert run("jobshop.py", "2 2  0 4 1 1  0 1 1 4").stdout == "1 5\n0 1\n"


def test_dispatch():
    day = {
        "vehicles": [{"id": 7, "start_index": 0}],
        "jobs": [{"id": 1, "location_index": 1}],
        "matrices": {"car": {"durations": [[0, 90], [80, 0]]}},
    }
    assert json.loads(run("dispatch.py", json.dumps(day)).stdout)["summary"]["cost"] == 90


def test_scenarios_on_a_local_cluster():
    ran = run("scenarios.py", "", "--days 2 --time-ms 50")
    served = [line.split()[1] for line in ran.stdout.splitlines()[1:]]
    assert len(served) == 5 and (served[0], served[-1]) == ("0%", "100%"), ran.stderr
