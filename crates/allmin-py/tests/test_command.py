"""The command that comes with the package. The tests under tests/command cover what it does."""

import json
import os
import signal
import subprocess
import sys

import pytest

COMMAND = [sys.executable, "-m", "allmin"]
WELLS = ["solve", "--expr", "(x^2 - 1)^2", "--var", "x=-2:2"]
on_unix = pytest.mark.skipif(os.name != "posix", reason="it sends signals, or uses a shell")


def test_the_status_and_the_output_are_the_commands():
    assert len(json.loads(subprocess.check_output([*COMMAND, *WELLS, "--json"]))["minima"]) == 2
    refused = subprocess.run([*COMMAND, "solve", "--expr", "x"], capture_output=True, text=True)
    assert refused.returncode == 2 and "no variables" in refused.stderr


def interrupt(words):
    """Sends Ctrl-C after the first line of the log that follows a result."""
    with subprocess.Popen(
        [*COMMAND, *words],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as child:
        child.stderr.readline()
        child.send_signal(signal.SIGINT)
        stdout, stderr = child.communicate()
    assert "Traceback" not in stderr
    return child.returncode, stdout


@on_unix
def test_ctrl_c_ends_a_search_with_its_result():
    status, stdout = interrupt([*WELLS, "--budget", "1000000000000", "--json", "-vv"])
    assert (status, json.loads(stdout)["status"]) == (0, "interrupted")


@on_unix
def test_ctrl_c_ends_a_sweep(tmp_path):
    assert interrupt(["sweep", "--jobs", "1", "--out", str(tmp_path)])[0] == -signal.SIGINT


@on_unix
def test_a_closed_stream_spoils_no_checkpoint(tmp_path):
    words = [*COMMAND, *WELLS, "--budget", "50", "--checkpoint", str(tmp_path / "run.ckpt")]
    for _ in range(2):
        subprocess.run(["sh", "-c", '"$@" >&- 2>&-', "sh", *words], check=True)
    text = (tmp_path / "run.ckpt").read_text()
    assert "global" not in text and "resuming" not in text


@on_unix
def test_a_program_that_touches_the_terminal_is_not_stopped():
    program = "sh -c 'stty sane < /dev/tty; read reply < /dev/tty; echo $0'"
    line = [*COMMAND, "solve", "--command", program, "--var", "x=0:1", "--budget", "3"]
    script = "import pty, sys; pty.spawn(sys.argv[1:])"
    in_terminal = [sys.executable, "-c", script, *line, "--timeout", "10", "--json"]
    shown = subprocess.check_output(in_terminal, stdin=subprocess.DEVNULL)
    assert json.loads(shown)["failed_evaluations"] == 0
