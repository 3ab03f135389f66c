"""A paid-for evaluation is never lost."""

import os
import signal
import subprocess
import sys

import pytest
from common import BOX, Recorder, assert_same, find, himmelblau

# Each call leaves a byte in a file, and the process kills itself at a given one.
SCRIPT = """
import os, sys
from common import find, himmelblau

def f(p):
    with open(sys.argv[1] + "/calls", "ab") as calls:
        calls.write(b".")
    if os.path.getsize(sys.argv[1] + "/calls") == int(os.environ["KILL_AT"]):
        os.kill(os.getpid(), 9)
    return himmelblau(p)

find(f, budget=1000, batch=8, checkpoint=sys.argv[1] + "/run.ckpt")
"""


def test_only_the_evaluation_in_flight_is_repeated_after_a_kill(tmp_path):
    def run(kill_at):
        command = [sys.executable, "-c", SCRIPT, str(tmp_path)]
        environment = {**os.environ, "KILL_AT": str(kill_at)}
        return subprocess.run(command, cwd=os.path.dirname(__file__), env=environment).returncode

    assert [run(call) for call in (1, 45, 703, 0)] == [-signal.SIGKILL] * 3 + [0]
    assert (tmp_path / "calls").stat().st_size == 1000 + 3
    assert_same(find(budget=1000, checkpoint=tmp_path / "run.ckpt"), find(budget=1000, batch=8))


def test_a_larger_budget_goes_on(tmp_path):
    find(budget=500, checkpoint=tmp_path / "run.ckpt", workers=4)
    f = Recorder()
    result = find(f, budget=2000, seed=None, checkpoint=tmp_path / "run.ckpt")
    assert_same(result, find(budget=2000, batch=4))
    assert len(f.points) == 1500 + 1  # One call checks that the wrapped function is the same.


@pytest.mark.parametrize(
    ("f", "bounds"), [(lambda p: himmelblau(p) + 1, BOX), (himmelblau, [(-6, 7)] * 2)]
)
def test_another_problem_is_refused(tmp_path, f, bounds):
    path = tmp_path / "run.ckpt"
    find(budget=100, checkpoint=path)
    before = path.read_bytes()
    with pytest.raises(ValueError, match="different problem"):
        find(f, bounds, checkpoint=path)
    assert path.read_bytes() == before


def test_a_foreign_file_is_left_alone(tmp_path):
    path = tmp_path / "data.csv"
    path.write_text("x,y\n1,2\n")
    with pytest.raises(ValueError, match="checkpoint"):
        find(checkpoint=path)
    assert path.read_text() == "x,y\n1,2\n"
