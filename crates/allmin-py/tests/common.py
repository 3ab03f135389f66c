import numpy as np

import allmin

BOX = [(-6, 6)] * 2
MINIMA = np.array([[3, 2], [3.584428, -1.848127], [-2.805118, 3.131313], [-3.779310, -3.283186]])


def himmelblau(p):
    return (p[0] ** 2 + p[1] - 11) ** 2 + (p[0] + p[1] ** 2 - 7) ** 2


def find(fun=himmelblau, bounds=BOX, budget=50_000, seed=1, **options):
    return allmin.find_minima(fun, bounds, budget, seed=seed, **options)


def assert_minima(found, expected, within=1e-5):
    assert len(found) == len(expected), found
    for x in expected:
        assert np.abs(found - x).max(axis=1).min() <= within, (x, found)


def assert_same(a, b):
    for field in ("minima", "values", "local_minima", "found_at", "nfev", "warnings"):
        np.testing.assert_array_equal(getattr(a, field), getattr(b, field))


class Recorder:
    """A function that keeps the points that it was called with."""

    def __init__(self, fun=himmelblau):
        self.fun, self.points = fun, []

    def __call__(self, x):
        self.points.append(x.copy())
        return self.fun(x)


def assert_kept_all_but_the_origin(path, batch):
    """The checkpoint has the rest of the first batch of a search that began at the origin."""
    points = allmin.Search(BOX, seed=1, x0=(0, 0), batch=batch).ask()
    assert len(path.read_text().splitlines()) - 1 == points.any(axis=1).sum() > 0
