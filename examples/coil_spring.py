"""The lightest compression spring that can be wound from stock wire (Sandgren, 1990).

The wire comes from a catalogue, the number of coils is whole, and their diameter is free. The
spring must bear its load, fit its space, and travel far enough. Units are inches and pounds.
"""

from math import pi
from typing import Any

import allmin

MAX_LOAD, PRELOAD = 1000.0, 300.0
SHEAR_MODULUS, MAX_STRESS = 11.5e6, 189e3
MAX_LENGTH, MAX_PRELOAD_TRAVEL, MIN_WORKING_TRAVEL = 14.0, 6.0, 1.25

WIRES = [0.207, 0.225, 0.244, 0.263, 0.283, 0.307, 0.331, 0.362, 0.394, 0.4375, 0.5]
BOUNDS = {"wire": allmin.Choice(WIRES), "coils": allmin.Integer(1, 70), "diameter": (0.6, 3.0)}


def spring(p: dict[str, Any]) -> allmin.Evaluation:
    """The volume of the wire, and five quantities that must be at most 0."""
    wire, coils, diameter = p["wire"], p["coils"], p["diameter"]
    index = diameter / wire
    wahl_factor = (4 * index - 1) / (4 * index - 4) + 0.615 / index
    stiffness = SHEAR_MODULUS * wire / (8 * coils * index**3)
    stress = 8 * wahl_factor * MAX_LOAD * diameter / (pi * wire**3)
    free_length = MAX_LOAD / stiffness + 1.05 * (coils + 2) * wire
    return allmin.Evaluation(
        pi**2 * diameter * wire**2 * (coils + 2) / 4,
        inequalities=[
            stress - MAX_STRESS,
            free_length - MAX_LENGTH,
            3 - index,
            PRELOAD / stiffness - MAX_PRELOAD_TRAVEL,
            MIN_WORKING_TRAVEL - (MAX_LOAD - PRELOAD) / stiffness,
        ],
    )


if __name__ == "__main__":
    result = allmin.find_minima(spring, BOUNDS, seed=1)
    print(result)
