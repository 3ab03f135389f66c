"""What very many known points cost in time, and very many rows of data in memory."""

import os
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from harness import table

import allmin

Function = Callable[[Any], Any]

# Each takes points along the last axis, and has its number of variables.
FUNCTIONS: dict[str, tuple[Function, int]] = {
    "a bowl": (lambda x: np.square(x).sum(-1), 10),
    "ripples": (lambda x: (np.square(x) - 0.1 * np.cos(30 * x)).sum(-1), 2),
    "equations": (lambda x: np.square(x) - 0.25, 5),
}
COUNTS = (100_000, 1_000_000)
ROWS = 1_000_000


def taking_in(name: str, count: int) -> Callable[[], object]:
    f, dim = FUNCTIONS[name]
    points = np.random.default_rng(1).uniform(-1, 1, (count, dim))
    known = points, f(points)
    find: Callable[..., object] = allmin.find_roots if known[1].ndim == 2 else allmin.find_minima
    return lambda: find(f, [(-1, 1)] * dim, 100, seed=1, known=known)


def watched(work: Callable[[], object]) -> list[str]:
    """Seconds by the clock and of the processor, and the longest wait of another thread."""
    gaps, done = [0.0], threading.Event()

    def beat() -> None:
        while not done.is_set():
            before = time.monotonic()
            time.sleep(0.01)
            gaps.append(time.monotonic() - before)

    thread = threading.Thread(target=beat)
    thread.start()
    wall, cpu = time.monotonic(), time.process_time()
    work()
    wall, cpu = time.monotonic() - wall, time.process_time() - cpu
    done.set()
    thread.join()
    return [f"{seconds:.2f}" for seconds in (wall, cpu, max(gaps))]


def until_interrupted(work: Callable[[], object]) -> str:
    """Seconds from a Ctrl-C, early in the work, until it is raised."""
    delay, start = 0.05, time.monotonic()
    timer = threading.Timer(delay, signal.raise_signal, [signal.SIGINT])
    try:
        timer.start()
        work()
        timer.cancel()
    except KeyboardInterrupt:
        waited = time.monotonic() - start - delay
        wait_until_idle()
        return f"{waited:.2f}"
    return "-"


def wait_until_idle() -> None:
    """Work that was interrupted finishes in the background."""
    before = -np.inf
    while time.process_time() > before + 0.02:
        before = time.process_time()
        time.sleep(0.5)


def fit(folder: Path) -> list[str]:
    t = np.linspace(0, 10, ROWS)
    y = 3 * np.exp(-0.3 * t) + 2 * np.exp(-2.5 * t) + np.random.default_rng(1).normal(1, 0.05, ROWS)
    data = folder / "data.csv"
    np.savetxt(data, np.column_stack([t, y]), "%.9g", ",", header="t,y", comments="")
    ranges = {"a": "0:9", "b": "0.01:10:log", "c": "0:9", "d": "0.01:10:log", "k": "-5:5"}
    line = ["fit", str(data), "--model", "y = a*exp(-b*t) + c*exp(-d*t) + k", "--seed", "1"]
    line += [word for name, text in ranges.items() for word in ("--var", f"{name}={text}")]
    start = time.monotonic()
    child = subprocess.Popen([sys.executable, "-m", "allmin", *line], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    assert status == 0
    wall, cpu = time.monotonic() - start, usage.ru_utime + usage.ru_stime
    return [f"{wall:.0f}", f"{cpu:.0f}", f"{usage.ru_maxrss * 1024 / 1e6:.0f}"]


def main() -> None:
    signal.signal(signal.SIGINT, signal.default_int_handler)
    # A child's peak memory starts at its parent's, so this comes first.
    with tempfile.TemporaryDirectory() as folder:
        fitted = fit(Path(folder))
    cases = [(name, count) for name in FUNCTIONS for count in COUNTS]
    times = [watched(taking_in(*case)) for case in cases]
    waits = [until_interrupted(taking_in(*case)) for case in cases]
    rows = [
        [f"{name} of {FUNCTIONS[name][1]} variables", f"{count:,}", *seconds, wait]
        for (name, count), seconds, wait in zip(cases, times, waits, strict=True)
    ]
    seconds = ["seconds", "CPU seconds"]
    table(["function", "known points", *seconds, "longest gap", "Ctrl-C"], rows)
    table(["`allmin fit`", *seconds, "peak MB"], [[f"{ROWS:,} rows, 5 variables", *fitted]])


if __name__ == "__main__":
    main()
