"""The two searches for a minimum that the Bayesian methods share."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from registry.arrays import Floats

_MOST_STEPS = 60
_MOST_HALVINGS = 30
_LONGEST_MOVE = 1.0

_GOLDEN_SECTION = (3 - math.sqrt(5)) / 2
_RESOLUTION = math.sqrt(2.2e-16)

Slopes = Callable[[Floats], tuple[Floats, Floats]]


class _Trial(NamedTuple):
    x: float
    cost: float


def minimum(
    cost: Callable[[float], float], low: float, high: float, tolerance: float = 1e-5
) -> float:
    """Where a function of one number is least, between two bounds: Brent 1973, chapter 5.

    Stored versions reproduce only if it stops where SciPy's bounded search does, so it tries the
    same points. Importing that search would take longer than a whole fit.
    """
    start = low + _GOLDEN_SECTION * (high - low)
    best = second = third = _Trial(start, cost(start))
    step = earlier_step = 0.0
    while True:
        middle, least_step = (low + high) / 2, _RESOLUTION * abs(best.x) + tolerance / 3
        if not abs(best.x - middle) > 2 * least_step - (high - low) / 2:
            return float(best.x)
        leap = _to_vertex(best, second, third) if abs(earlier_step) > least_step else math.inf
        if abs(leap) < abs(earlier_step) / 2 and low < best.x + leap < high:
            earlier_step, step = step, leap
            if min(best.x + leap - low, high - best.x - leap) < 2 * least_step:
                step = math.copysign(least_step, middle - best.x)
        else:
            earlier_step = (low if best.x >= middle else high) - best.x
            step = _GOLDEN_SECTION * earlier_step
        x = best.x + (max(step, least_step) if step >= 0 else min(step, -least_step))
        trial = _Trial(x, cost(x))
        if trial.cost <= best.cost:
            low, high = (low, best.x) if x < best.x else (best.x, high)
            best, second, third = trial, best, second
        else:
            low, high = (x, high) if x < best.x else (low, x)
            if trial.cost <= second.cost or second.x == best.x:
                second, third = trial, second
            elif trial.cost <= third.cost or third.x in (best.x, second.x):
                third = trial


def _to_vertex(best: _Trial, second: _Trial, third: _Trial) -> float:
    """From the best point to the vertex of the parabola through all three."""
    to_second, to_third = best.x - second.x, best.x - third.x
    near, far = to_second * (best.cost - third.cost), to_third * (best.cost - second.cost)
    return (to_third * far - to_second * near) / (2 * (near - far)) if near != far else math.inf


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
