"""All real solutions of a nonlinear system: the points where a sphere meets two other surfaces.

    x + y + z = 2,    x² + y² + z² = 14,    x·y·z = -6

The solutions are the six orders of (-2, 1, 3).
"""

from itertools import permutations

import numpy as np
from numpy.typing import NDArray

import allmin

BOUNDS = [(-5.0, 5.0)] * 3
ANSWER = np.array(list(permutations([-2.0, 1.0, 3.0])))


def residuals(p: NDArray[np.float64]) -> list[float]:
    x, y, z = p
    return [x + y + z - 2, x * x + y * y + z * z - 14, x * y * z + 6]


if __name__ == "__main__":
    result = allmin.find_roots(residuals, BOUNDS, seed=1)
    print(result)
