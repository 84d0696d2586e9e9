"""The quick solvers of method `pooled`, against SciPy's search and the whole Hessian."""

import math
from collections.abc import Callable

import numpy as np
import pytest
from scipy.optimize import minimize_scalar

from registry.fitting.pooled.curvature import Curvature
from registry.fitting.pooled.minima import minimum

COSTS: dict[str, Callable[[float], float]] = {
    "smooth": lambda x: math.exp(x) - 2 * x,
    "corner": lambda x: abs(x - 0.3),
    "at the lower bound": lambda x: x,
    "at the upper bound": lambda x: (x - 5) ** 2,
    "several dips": lambda x: math.sin(7 * x) + x * x / 4,
    "flat": lambda x: 1.0,
}


@pytest.mark.parametrize("tolerance", [1e-5, 1e-2])
@pytest.mark.parametrize("shape", COSTS)
def test_the_search_stops_where_scipys_does(shape: str, tolerance: float) -> None:
    options = {"xatol": tolerance}
    expected = minimize_scalar(COSTS[shape], bounds=(-2, 1.5), method="bounded", options=options)
    assert minimum(COSTS[shape], -2, 1.5, tolerance) == pytest.approx(expected.x, abs=1e-10)


def test_curvature_answers_as_the_whole_hessian_would() -> None:
    random = np.random.default_rng(0)
    shared, roots = random.normal(size=(6, 4)), random.normal(size=(6, 3, 2))
    stiffness, precision = roots @ roots.mT, random.uniform(0.5, 20, (3, 10))
    design = np.hstack([shared, np.eye(6)])
    hessian = np.einsum("cab,ci,cj->aibj", stiffness, design, design).reshape(30, 30)
    inverse = np.linalg.inv(hessian + np.diag(precision.ravel())).reshape(3, 10, 3, 10)
    curvature = Curvature(shared, stiffness, precision)

    gradient, shares = random.normal(size=(3, 10)), random.normal(size=10)
    assert curvature.solve(gradient) == pytest.approx(np.tensordot(inverse, gradient))
    across = np.einsum("i,aibj,cj->cab", shares, inverse, design)
    assert curvature.covariance(shares, design) == pytest.approx(across)
