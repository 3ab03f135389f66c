"""Very many known points. `bench/large.py` has the times."""

import signal
import threading

import numpy as np
import pytest
from common import assert_same, find

import allmin

BOX = [(-1, 1)] * 10
POINTS = np.random.default_rng(1).uniform(-1, 1, (30_000, 10))


def bowl(x):
    return np.square(x).sum(-1)


def test_arrays_and_lists_give_the_same_result(tmp_path, recwarn):
    values = np.where(POINTS[:, 0] > 0.9, np.nan, bowl(POINTS))
    arrays = find(bowl, BOX, 50, known=(np.asfortranarray(POINTS), values))
    lists = POINTS.tolist(), values.tolist()
    assert_same(find(bowl, BOX, 50, known=lists, checkpoint=tmp_path / "run.ckpt"), arrays)
    assert not recwarn


@pytest.mark.parametrize("solve", [allmin.find_roots, allmin.find_fits])
def test_so_do_residuals(solve):
    points = POINTS[:5_000, :2]
    rows = np.where(points > 0.9, np.inf, points**2 - 0.25)
    a, b = (
        solve(lambda x: x**2 - 0.25, BOX[:2], 50, seed=1, known=(points, residuals))
        for residuals in (rows, list(rows))
    )
    assert_same(a, b)


def test_a_bad_point_is_named_and_leaves_no_checkpoint(tmp_path):
    with pytest.raises(ValueError, match="variable k: a known point is 2"):
        find(bounds={"k": (0, 1)}, known=([2], [0]), checkpoint=tmp_path / "run.ckpt")
    assert not any(tmp_path.iterdir())


def test_another_thread_can_interrupt_the_intake(tmp_path):
    path, points = tmp_path / "run.ckpt", np.random.default_rng(1).uniform(-1, 1, (200_000, 10))

    def interrupt():
        while not (path.exists() and path.stat().st_size):
            pass
        signal.raise_signal(signal.SIGINT)

    threading.Thread(target=interrupt, daemon=True).start()
    with pytest.raises(KeyboardInterrupt) as caught:
        find(bowl, BOX, 50, known=(points, bowl(points)), checkpoint=path)
    assert not hasattr(caught.value, "allmin_result")  # The search hadn't begun.
    assert find(bowl, BOX, 50, checkpoint=path).nfev == 50
