"""All poses of a robot arm that reach a target.

The arm turns on its base, and has a shoulder and an elbow. It can face the target or reach over
backwards, each with the elbow up or down, which makes four poses.
"""

from math import acos, atan2, cos, hypot, pi, sin

import numpy as np
from numpy.typing import NDArray

import allmin

UPPER_ARM, FOREARM = 1.0, 0.8
TARGET = (0.9, 0.6, 0.5)
BOUNDS = [allmin.Periodic(-pi, pi)] * 3


def residuals(angles: NDArray[np.float64]) -> NDArray[np.float64]:
    base, shoulder, elbow = angles
    reach = UPPER_ARM * cos(shoulder) + FOREARM * cos(shoulder + elbow)
    height = UPPER_ARM * sin(shoulder) + FOREARM * sin(shoulder + elbow)
    return np.asarray(np.subtract((reach * cos(base), reach * sin(base), height), TARGET))


def closed_form(facing: int, bend: int) -> list[float]:
    """The textbook solution, which exists for this arm but not for most."""
    x, y, z = TARGET
    elbow = bend * acos((hypot(x, y, z) ** 2 - UPPER_ARM**2 - FOREARM**2) / 2 / UPPER_ARM / FOREARM)
    lift = atan2(FOREARM * sin(elbow), UPPER_ARM + FOREARM * cos(elbow))
    shoulder = (atan2(z, facing * hypot(x, y)) - lift + pi) % (2 * pi) - pi
    return [atan2(facing * y, facing * x), shoulder, elbow]


ANSWER = np.array([closed_form(facing, bend) for facing in (1, -1) for bend in (1, -1)])

if __name__ == "__main__":
    result = allmin.find_roots(residuals, BOUNDS, seed=1)
    print(result)
