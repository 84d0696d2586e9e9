"""The baseline for fits: SciPy's Nelder–Mead on the L2G norm, one fit after another."""

import math
from collections.abc import Iterable, Sequence
from itertools import product

import numpy as np
from scipy.optimize import OptimizeResult, minimize
from scipy.special import ndtr

from registry.domain.curves import STEPS
from registry.fitting.forms import BETA_BOUNDS, THETA_BOUNDS
from registry.fitting.norms import FLOOR

_LOG_STEPS = np.log(STEPS)
_GRID = product((-3.5, -4.5, -2.5, -5.5, -1.5), (0.2, 0.11, 0.4, 0.15, 0.28, 0.6, 0.95))
STARTS = [(min(8 * math.exp(-z * beta), 0.95 * THETA_BOUNDS[1]), beta) for z, beta in _GRID]
"""θ and β, the likeliest first: each puts the rate at intensity 8 at Φ(z)."""


class Problem:
    def __init__(self, exposure: np.ndarray, observed: np.ndarray) -> None:
        self.exposure, self.observed = exposure, np.maximum(observed, FLOOR)

    def without(self, event: int) -> "Problem":
        return Problem(np.delete(self.exposure, event, axis=0), np.delete(self.observed, event))

    def l2g(self, point: np.ndarray) -> float:
        rates = ndtr((_LOG_STEPS - math.log(point[0])) / point[1])
        estimated = np.maximum(self.exposure @ rates, FLOOR)
        error, log_error = estimated - self.observed, np.log(estimated / self.observed)
        squares, count = max(error @ error, 1e-20), len(error)
        return 0.5 * math.log(squares / count) + math.sqrt(log_error @ log_error / count)

    def descend(self, start: tuple[float, float]) -> OptimizeResult:
        bounds = THETA_BOUNDS, BETA_BOUNDS
        return minimize(self.l2g, start, method="Nelder-Mead", bounds=bounds)

    def best_of(self, starts: Iterable[tuple[float, float]]) -> OptimizeResult:
        return min(map(self.descend, starts), key=lambda result: result.fun)

    def starts_needed(self, starts: Iterable[tuple[float, float]], goal: float) -> int | None:
        """How far down the list one must go to get as low as `goal`."""
        values = (self.descend(start).fun for start in starts)
        return next((count for count, value in enumerate(values, 1) if value <= goal), None)


def fit_with_jackknife(
    problem: Problem, starts: int, refit_starts: Sequence[int]
) -> tuple[OptimizeResult, list[OptimizeResult]]:
    """The fit, then from it a refit without each event, each with its count of starts."""
    fit = problem.best_of(STARTS[:starts])
    warm = [fit.x, *STARTS]
    return fit, [problem.without(at).best_of(warm[:count]) for at, count in enumerate(refit_starts)]
