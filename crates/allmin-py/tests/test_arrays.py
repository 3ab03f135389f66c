"""Arrays, however they lie in memory."""

import numpy as np
import pytest
from common import assert_same

import allmin
from allmin._evaluation import Whole


def in_a_record(array):
    records = np.zeros(len(array), [("done", bool), ("x", float, array.shape[1:])])
    records["x"] = array
    return records["x"]


def unaligned(array):
    return np.frombuffer(b" " + array.tobytes(), offset=1).reshape(array.shape)


LAYOUTS = [
    in_a_record,
    unaligned,
    np.asfortranarray,
    lambda array: array[::-1].copy()[::-1],
    lambda array: array.astype(">f8"),
]


@pytest.mark.parametrize("lay_out", LAYOUTS)
def test_a_benchmark_reads_any_layout(lay_out):
    problem = allmin.problem("gecco2024", 1)
    points = problem.minima[:5]
    assert problem.score(lay_out(points)) == problem.score(points)
    assert (problem(lay_out(points)) == problem(points)).all()
    assert problem(lay_out(points[0])) == problem(points[0])


@pytest.mark.parametrize("lay_out", LAYOUTS[:2])
def test_answers_may_come_from_workers_in_any_layout(lay_out):
    def relay(call, tasks):
        for number, [answer] in map(call, tasks):
            yield number, [Whole(answer.value, lay_out(answer.residuals))]

    def solve(**options):
        return allmin.find_roots(lambda x: x**2 - 1, [(-2, 2)] * 2, 100, seed=1, batch=2, **options)

    assert_same(solve(workers=relay), solve())
