"""The tables that come from sweeps. Its arguments are the `allmin` command and a table's name.

`paper-errors.csv` holds the best-value errors that are printed in W. Karunarathne, I. Bala,
D. Chauhan, M. Roughan and L. Mitchell (2024), "Modified CMA-ES Algorithm for Multi-Modal
Optimization".
"""

import csv
import json
import math
import os
import resource
import shutil
import statistics
import subprocess
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Any

ROOT = Path(__file__).parents[1]
RESULTS, RUNS = ROOT / "results", ROOT / "runs/results"
DIMENSIONS = [2, 5, 10, 20]

# Half a unit of the last of the four decimals that the paper prints.
PRINTED_AS_ZERO = 5e-5

# Each times one instance with both releases.
TURNS = 7

Errors = dict[tuple[int, int, int], float]


def allmin(*words: object, command: str = sys.argv[1]) -> None:
    subprocess.run([command, *map(str, words)], check=True, stdout=subprocess.DEVNULL)


def sweep(name: str, *words: object, command: str = sys.argv[1]) -> Any:
    """The scores of a fresh sweep."""
    shutil.rmtree(RUNS / name, ignore_errors=True)
    allmin("sweep", *words, "--out", RUNS / name, command=command)
    return json.loads((RUNS / name / "scores.json").read_text())


def header(*cells: object) -> None:
    row(*cells)
    print("|---|" + "--:|" * (len(cells) - 1))


def row(*cells: object) -> None:
    print("|", " | ".join(f"{c:.3f}" if isinstance(c, float) else str(c) for c in cells), "|")


def scores() -> None:
    header("sweep", *(f"D = {dim}" for dim in DIMENSIONS), "instances 1-5", "6-15", "score")
    for config in sorted(RESULTS.glob("*/sweep.toml"), key=lambda path: path.parent.name):
        name = config.parent.name
        found = sweep(name, config)
        shutil.copy(RUNS / name / "scores.json", config.parent)
        by_dim = (found["by_dimension"][str(dim)] for dim in DIMENSIONS)
        halves = (found["by_instances"][half]["score"] for half in ("1-5", "6-15"))
        pairs = (f"{part['peak_ratio']:.3f} / {part['f1']:.3f}" for part in by_dim)
        row(name, *pairs, *halves, f"**{found['score']:.3f}**")
    methods = [RUNS / f"gecco2024-{method}" for method in ("allmin", "restart", "paper")]
    allmin("report", *methods, "--out", RUNS / "report.html")
    for name in "peak-ratio-allmin.svg", "progress-dim20.svg", "tests.md":
        shutil.copy(RUNS / "report-files" / name, RESULTS / f"gecco2024-{name}")


def published_errors() -> Errors:
    with (ROOT / "bench/paper-errors.csv").open() as file:
        rows = list(csv.DictReader(file))
    return {(int(r["id"]), int(r["instance"]), int(r["dim"])): float(r["error"]) for r in rows}


def measured_errors(name: str) -> Errors:
    records = [json.loads(path.read_text()) for path in (RUNS / name).glob("records/*.json")]
    return {(r["problem"], r["instance"], r["dim"]): r["best_error"] for r in records}


def readings() -> None:
    def digits(error: float) -> float:
        return math.log10(max(error, PRINTED_AS_ZERO))

    published = published_errors()
    header("reading", "distance from the paper's errors", "score")
    for name in (f"{kind}-{size}" for kind in ("restart", "generation") for size in (4, 10, 20)):
        found = sweep(name, "--method=paper", "--variant", name, "--instances=1-2")
        gaps = [abs(digits(e) - digits(published[run])) for run, e in measured_errors(name).items()]
        row(name, statistics.mean(gaps), found["score"])


def paper() -> None:
    """It reads the sweep that `scores` leaves."""

    def median(errors: Iterable[float]) -> str:
        middle = statistics.median(errors)
        return "0" if middle < PRINTED_AS_ZERO else f"{middle:.2g}"

    if not (RUNS / "gecco2024-paper/scores.json").exists():
        sweep("gecco2024-paper", RESULTS / "gecco2024-paper/sweep.toml")
    both = measured_errors("gecco2024-paper"), published_errors()
    header("problem", *(f"D = {dim}" for dim in DIMENSIONS))
    for problem in range(1, 17):
        cells = (
            " / ".join(median(errors[problem, i, dim] for i in range(1, 16)) for errors in both)
            for dim in DIMENSIONS
        )
        row(problem, *cells)


def ablation() -> None:
    """Each further argument is a variant's name, its cost on each family of problems, and then its
    wrong lists and its cost on the generator's."""
    families = ["classic functions", "systems", "small basins", "hidden funnels", "rippled tips"]
    families += ["sums", "stretched funnels", "generator: wrong lists", "generator"]
    header("variant", "score, D = 20", "rugged problems", *families)
    scopes = [
        ["--dims=20", "--instances=1-4"],
        ["--dims=10,20", "--instances=1-5", "--problems=7,8,15,16"],
    ]
    for name, *costs in (line.split() for line in sys.argv[3:]):
        variant = [] if name == "everything" else ["--variant", name]
        found = (sweep(name, "--suite=cec2026", *scope, *variant) for scope in scopes)
        row(name, *(it["score"] for it in found), *(f"{int(cost):,}" for cost in costs))


def sweep_time() -> None:
    """The further argument is the last release's command."""

    def seconds(*words: str, command: str = sys.argv[1]) -> tuple[float, float]:
        """By the clock, and of the processors."""
        before = os.times()
        sweep("timed", *words, command=command)
        spent = [now - then for now, then in zip(os.times(), before, strict=True)]
        return spent[4], spent[2] + spent[3]

    header("gecco2024 with allmin", "")
    clock, processors = seconds("--jobs=2")
    row("seconds for all 960 runs, with 2 jobs", round(clock))
    row("CPU seconds for each of those", f"{processors / clock:.2f}")
    row("peak memory, MB", resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss // 1024)
    # They take turns, as the machine's own speed drifts.
    turns = [
        [seconds(f"--instances={instance}", command=it)[1] for it in (sys.argv[3], sys.argv[1])]
        for instance in range(1, TURNS + 1)
    ]
    ratios = [theirs / ours for theirs, ours in turns]
    row("speed over the last release's, by CPU time: median", f"{statistics.median(ratios):.2f}")
    row(f"each of the {TURNS} turns", ", ".join(f"{ratio:.2f}" for ratio in ratios))


if __name__ == "__main__":
    tables = [scores, readings, paper, ablation, sweep_time]
    {table.__name__: table for table in tables}[sys.argv[2].replace("-", "_")]()
