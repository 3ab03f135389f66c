"""Whether a list that lacks a minimum comes with a warning, and what `stop_early` costs.

Each problem runs at several shares of the default budget, and once more with `stop_early`.
"""

import statistics
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np
from harness import Array, Distinct, in_parallel, nearest, scope, table, whole
from problems.classics import CLASSICS, Classic
from problems.systems import SYSTEMS

import allmin

SHARES = [0.01, 0.03, 0.1, 0.3, 1]
GECCO = {f"gecco2024, D = {dim}, f{id:02}": (id, dim) for dim in (2, 5, 10) for id in range(1, 17)}
FAMILIES = {"classic functions": [*CLASSICS], "systems": [*SYSTEMS], "gecco2024, D ≤ 10": [*GECCO]}

# The classic functions are cheap, so they get this many seeds for each of the others'.
CLASSIC_SEEDS = 3

# A listed point is a global minimum if its value is within this of the least, and points nearer
# than this share of the box are one.
NEAR = 1e-5
APART = 1e-3


class Listed(NamedTuple):
    is_complete: bool
    has_warning: bool
    has_stopped: bool
    evaluations: int


def sum_of_squares(name: str) -> Classic:
    residuals, bounds, roots = SYSTEMS[name]
    return Classic(lambda x: (r := residuals(x)) @ r, bounds, roots, 0)


def run(name: str, seed: int, share: float, stop_early: bool) -> Listed:
    """The seed is also the instance of a problem of gecco2024."""
    identify: Callable[[Array], int]
    if name in GECCO:
        f = allmin.problem("gecco2024", GECCO[name][0], seed, GECCO[name][1])
        problem, tolerance = Classic(f, f.bounds, len(f.minima), f.optimum), f.tolerance
        identify = lambda x: nearest(f.minima, x)  # noqa: E731
    else:
        problem, tolerance = CLASSICS.get(name) or sum_of_squares(name), None
        identify = Distinct(np.array(problem.bounds), APART)
    budget = round(share * 10_000 * len(problem.bounds))
    result = allmin.find_minima(
        problem.f, problem.bounds, budget, seed=seed, tolerance=tolerance, stop_early=stop_early
    )
    found = set(map(identify, result.minima[result.values <= problem.least + NEAR]))
    has_stopped = result.status == "stopped_early"
    return Listed(len(found) >= problem.minima, bool(result.warnings), has_stopped, result.nfev)


def rate(flags: Iterable[bool]) -> str:
    runs = list(flags)
    return f"{statistics.mean(runs):.0%} of {len(runs)}" if runs else "-"


def column(runs: dict[tuple[str, int, float, bool], Listed]) -> list[str]:
    plain = [run for (*_, stop_early), run in runs.items() if not stop_early]
    default = [
        run for (_, _, share, stop_early), run in runs.items() if share == 1 and not stop_early
    ]
    early = [run for (*_, stop_early), run in runs.items() if stop_early]
    himmelblau = [run.evaluations for key, run in runs.items() if key[::3] == ("himmelblau", True)]
    return [
        rate(not run.has_warning for run in plain if not run.is_complete),
        rate(not run.has_warning for run in default if run.is_complete),
        rate(run.has_stopped for run in early),
        rate(run.is_complete for run in early if run.has_stopped),
        whole(statistics.median(himmelblau)) if himmelblau else "",
    ]


def main() -> None:
    chosen = scope(__doc__, seeds=2)
    ways = [(share, False) for share in SHARES] + [(1, True)]
    jobs = [
        (name, seed, *way)
        for name in chosen.problems([*SYSTEMS, *GECCO, *CLASSICS])
        for seed in range(1, len(chosen.seeds) * (CLASSIC_SEEDS if name in CLASSICS else 1) + 1)
        for way in ways
    ]
    done = in_parallel(run, jobs)
    groups = [{job: done[job] for job in jobs if job[0] in names} for names in FAMILIES.values()]
    titles = [
        "incomplete runs with no warning",
        "complete runs at the default budget with no warning",
        "runs with `stop_early` that stop early",
        "runs that stop early and have every minimum",
        "median evaluations when it stops on Himmelblau's function",
    ]
    table(["", *FAMILIES, "all"], list(zip(titles, *map(column, [*groups, done]), strict=True)))


if __name__ == "__main__":
    main()
