"""The hierarchical methods' block solver, against the whole Hessian."""

import numpy as np
import pytest

from registry.fitting.hierarchical.curvature import Curvature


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
