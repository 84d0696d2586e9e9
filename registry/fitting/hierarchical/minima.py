"""The two searches for a minimum that the hierarchical methods use."""

from collections.abc import Callable

import numpy as np
from scipy.optimize import minimize_scalar

from registry.arrays import Floats

_MOST_STEPS = 60
_MOST_HALVINGS = 30
_LONGEST_MOVE = 1.0

Slopes = Callable[[Floats], tuple[Floats, Floats]]


def minimum(
    cost: Callable[[float], float], low: float, high: float, tolerance: float = 1e-5
) -> float:
    """Find where a function of one number is least, between two bounds."""
    return float(minimize_scalar(cost, bounds=(low, high), options={"xatol": tolerance}).x)


def descend(
    cost: Callable[[Floats], float],
    newton: Slopes,
    effects: Floats,
    design: Floats,
    tolerance: float,
) -> Floats:
    """Gauss–Newton steps from these effects, halved until they go downhill.

    `newton` gives the gradient and the full step. No row of the `design` moves far in one step.
    """
    lowest = cost(effects)
    for _ in range(_MOST_STEPS):
        gradient, step = newton(effects)
        if -np.vdot(gradient, step) < tolerance:
            break
        step /= max(1.0, np.abs(design @ step.T).max() / _LONGEST_MOVE)
        for _ in range(_MOST_HALVINGS):
            moved = effects + step
            if (tried := cost(moved)) < lowest:
                break
            step /= 2
        else:
            break
        effects, lowest = moved, tried
    return effects
