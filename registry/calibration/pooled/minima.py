"""The two searches for a minimum that the Bayesian methods share."""

from collections.abc import Callable

import numpy as np
from scipy.linalg import cho_factor, cho_solve
from scipy.optimize import minimize_scalar

from registry.arrays import Floats

_MOST_STEPS = 60
_MOST_HALVINGS = 30
_LONGEST_MOVE = 1.0


def minimum(
    cost: Callable[[float], float], low: float, high: float, tolerance: float = 1e-5
) -> float:
    """Where a function of one number is least, between two bounds."""
    options = {"xatol": tolerance}
    return float(minimize_scalar(cost, bounds=(low, high), method="bounded", options=options).x)


def descend(
    cost: Callable[[Floats], float],
    slopes: Callable[[Floats], tuple[Floats, Floats]],
    effects: Floats,
    design: Floats,
    tolerance: float,
) -> Floats:
    """Gauss–Newton steps from these effects, halved until they go downhill.

    `slopes` gives the gradient and Hessian. No row of the `design` moves far in one step.
    """
    lowest = cost(effects)
    for _ in range(_MOST_STEPS):
        gradient, hessian = slopes(effects)
        factor = cho_factor(hessian, check_finite=False)
        step = -cho_solve(factor, gradient, check_finite=False).reshape(effects.shape)
        if -gradient @ step.ravel() < tolerance:
            break
        step /= max(1.0, np.abs(design @ step.T).max() / _LONGEST_MOVE)
        for _ in range(_MOST_HALVINGS):
            if (tried := cost(effects + step)) < lowest:
                break
            step /= 2
        else:
            break
        effects, lowest = effects + step, tried
    return effects
