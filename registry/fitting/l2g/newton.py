"""A damped Newton search within bounds, run from many starting points at once."""

from collections.abc import Callable

import numpy as np

from registry.arrays import Bools, Floats, Ints
from registry.fitting.forms import Form
from registry.fitting.l2g.objective import KEEP_ALL, Cases, Objective

_MOST_ITERATIONS = 200
_STEP_LENGTHS = np.array([1.0, 0.4, 0.1])
_TOLERANCE = 1e-12
_MERGED = 0.001
"""Two starts this near, in units of the spread, are on their way to the same minimum."""

Eigen = Callable[[Floats], tuple[Floats, Floats]]


def eigen_by_angle(matrices: Floats) -> tuple[Floats, Floats]:
    """As `np.linalg.eigh` for symmetric 2 × 2 matrices, but faster, and the larger value first."""
    a, b, c = matrices[:, 0, 0], matrices[:, 1, 0], matrices[:, 1, 1]
    angle = 0.5 * np.arctan2(2 * b, a - c)
    cos, sin = np.cos(angle), np.sin(angle)
    middle, radius = (a + c) / 2, np.sqrt(((a - c) / 2) ** 2 + b**2)
    values = np.stack([middle + radius, middle - radius], axis=1)
    return values, np.stack([cos, -sin, sin, cos], axis=1).reshape(-1, 2, 2)


def descend(
    objective: Objective, starts: Floats, cases: Cases, eigen: Eigen
) -> tuple[Floats, Floats]:
    """The local minimum below each start, and its value. The starts of one case lie together.

    Among refits, a start that joins a better one is dropped, and its value is infinite. A fit to
    all events keeps every start, since their agreement shows that its minimum is a clear one.
    """
    form = objective.form
    points, rates = starts.copy(), form.rates(starts)
    values = objective.values(rates[:, None], cases)[:, 0]
    refitting = (cases.left_out != KEEP_ALL).all()
    case = np.append(0, np.cumsum(np.diff(cases).any(axis=0)))
    reach = np.ones(len(points))
    live = np.arange(len(points))
    for _ in range(_MOST_ITERATIONS):
        here, their = points[live], cases.take(live)
        gradient, hessian = objective.slopes(here, rates[live], their)
        step = _step(form, here, gradient, hessian, eigen) * reach[live, None]
        trials = np.clip(
            here[:, None] + _STEP_LENGTHS[:, None] * step[:, None], form.lower, form.upper
        )
        trial_rates = form.rates(trials)
        tried = objective.values(trial_rates, their)
        length = tried.argmin(axis=1)
        better = tried[np.arange(len(live)), length] < values[live]
        moved, best = live[better], (np.flatnonzero(better), length[better])
        points[moved], rates[moved], values[moved] = trials[best], trial_rates[best], tried[best]
        reach[live] = np.where(better, np.minimum(1.0, reach[live] * 5), reach[live] * 0.03)
        promised = -np.vecdot(gradient, step)
        live = live[promised > _TOLERANCE * (1 + np.abs(values[live]))]
        if refitting:
            merged = _merged(points, values, case, live)
            values[live[merged]], live = np.inf, live[~merged]
        if not len(live):
            break
    return points, values


def _merged(points: Floats, values: Floats, case: Ints, live: Ints) -> Bools:
    """Which live starts have come to the best point of their case, which is numbered in order."""
    firsts = np.flatnonzero(np.diff(case, prepend=-1))
    lowest = np.flatnonzero(values == np.minimum.reduceat(values, firsts)[case])
    leader = lowest[np.searchsorted(lowest, firsts[case[live]])]
    apart = np.abs(points[live] - points[leader]) / points[leader, 1:]
    return np.asarray((np.maximum(apart[:, 0], apart[:, 1]) < _MERGED) & (leader != live))


def _step(form: Form, points: Floats, gradient: Floats, hessian: Floats, eigen: Eigen) -> Floats:
    """Newton's step, along a bound where it would otherwise leave the box."""
    # In these coordinates a step of 1 is long, and the two curvatures are comparable.
    scale = points[:, 1:] * np.array([1.0, 0.25])
    gradient = gradient * scale
    hessian = hessian * scale[:, :, None] * scale[:, None, :]
    # Curvature is taken by its size, so that saddles repel.
    curvatures, axes = eigen(hessian)
    along = np.vecdot(axes.swapaxes(1, 2), gradient[:, None]) / (np.abs(curvatures) + 1e-30)
    step = -np.vecdot(axes, along.clip(-4, 4)[:, None, :])

    margin = 1e-9 * scale
    at_lower, at_upper = points <= form.lower + margin, points >= form.upper - margin
    blocked = ((at_lower & (step < 0)) | (at_upper & (step > 0))).any(axis=1, keepdims=True)
    alone = np.clip(-gradient / (np.abs(hessian[:, (0, 1), (0, 1)]) + 1e-30), -1, 1)
    alone[(at_lower & (alone < 0)) | (at_upper & (alone > 0))] = 0.0
    # Of the two axes take the one that promises more: together they would overshoot.
    alone *= np.arange(2) == (gradient * alone).argmin(axis=1)[:, None]
    step = np.where(blocked, alone, step) * scale

    # Stop at the first bound met, so that the step stays on the ridge.
    room = np.where(step < 0, points - form.lower, form.upper - points)
    fraction = np.divide(room, np.abs(step), out=np.ones_like(step), where=np.abs(step) > room)
    return np.asarray(step * np.minimum(1.0, fraction.min(axis=1, keepdims=True) * (1 + 1e-12)))
