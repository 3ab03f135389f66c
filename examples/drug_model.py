"""A model fit whose parameters aren't unique.

A drug is absorbed at one rate and eliminated at another. Swapping the two rates, and scaling the
volume to match, gives the very same concentrations. Pharmacologists call it flip-flop. A local
fit returns one of the two answers, and no sign of the other.
"""

import numpy as np
from numpy.typing import NDArray

import allmin

DOSE = 100.0
HOURS = np.array([0.25, 0.5, 1, 2, 3, 4, 6, 8, 12, 24])
BOUNDS = {"absorption": (0.05, 3.0), "elimination": (0.05, 3.0), "volume": (1.0, 50.0)}
ANSWER = np.array([[1.2, 0.3, 20.0], [0.3, 1.2, 5.0]])


def concentration(absorption: float, elimination: float, volume: float) -> NDArray[np.float64]:
    gap = (absorption - elimination) or 1e-12
    curve = np.exp(-elimination * HOURS) * -np.expm1(-gap * HOURS) / gap
    return np.asarray(DOSE * absorption / volume * curve)


DATA = concentration(*ANSWER[0])  # Simulated, so that the answer is known.


def residuals(p: dict[str, float]) -> NDArray[np.float64]:
    return concentration(**p) - DATA


if __name__ == "__main__":
    result = allmin.find_fits(residuals, BOUNDS, seed=1)
    print(result)
