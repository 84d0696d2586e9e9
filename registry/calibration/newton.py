"""A damped Newton search within bounds, run from many starting points at once."""

from dataclasses import dataclass

import numpy as np

from registry.arrays import Floats, Ints
from registry.calibration.forms import Form
from registry.calibration.norms import FLOOR, Norm, evaluate

KEEP_ALL = -1
CELLS_AT_ONCE = 12_000
"""Points × events. Arrays this small stay in the cache, and their memory is reused."""

_MOST_ITERATIONS = 200
_STEP_LENGTHS = np.array([1.0, 0.4, 0.1])
_TOLERANCE = 1e-12
_FEWEST_AT_ONCE = 128


@dataclass(frozen=True)
class Objective:
    """A norm of a form's misfit to observations; `exposure` is events by steps."""

    form: Form
    norm: Norm
    exposure: Floats
    observed: Floats

    def values(self, points: Floats, included: Floats | None) -> Floats:
        rates = self.form.rates(points)
        estimated = rates.reshape(-1, rates.shape[-1]) @ self.exposure.T
        return evaluate(
            self.norm, estimated.reshape(*rates.shape[:-1], -1), self.observed, included
        )

    def slopes(self, points: Floats, included: Floats) -> tuple[Floats, Floats]:
        """The gradient and Hessian at each point, by the chain rule."""
        z, spread = self.form.argument(points), points[:, 1:]
        first, second = self.form.link_derivatives(z)
        by_step = np.stack([self.form.link(z), -first / spread, -first * z / spread], axis=1)
        by_event = (by_step.reshape(-1, z.shape[1]) @ self.exposure.T).reshape(len(z), 3, -1)
        estimated, jacobian = by_event[:, 0], by_event[:, 1:]
        moving = included * (estimated > FLOOR)
        estimated, observed = np.maximum(estimated, FLOOR), np.maximum(self.observed, FLOOR)

        gradient, hessian = np.zeros((len(z), 2)), np.zeros((len(z), 2, 2))
        pull, stiffness = np.zeros_like(estimated), np.zeros_like(estimated)
        count = included.sum(axis=1)
        for term, _, outer_derivatives in self.norm:
            total = np.vecdot(term.value(estimated, observed), included)
            weight, bend = outer_derivatives(total, count)
            slope, curvature = term.derivatives(estimated, observed)
            slope = slope * moving
            inner = np.vecdot(jacobian, slope[:, None])
            gradient += weight[:, None] * inner
            hessian += bend[:, None, None] * inner[:, :, None] * inner[:, None, :]
            pull += weight[:, None] * slope
            stiffness += weight[:, None] * curvature
        hessian += (jacobian * (stiffness * moving)[:, None]) @ jacobian.swapaxes(1, 2)

        pull_by_step = (pull @ self.exposure) / spread**2
        mixed = second * z + first
        cross = np.vecdot(pull_by_step, mixed)
        hessian[:, 0, 0] += np.vecdot(pull_by_step, second)
        hessian[:, 0, 1] += cross
        hessian[:, 1, 0] += cross
        hessian[:, 1, 1] += np.vecdot(pull_by_step, z * (mixed + first))
        return gradient, hessian


def descend(objective: Objective, starts: Floats, left_out: Ints) -> tuple[Floats, Floats]:
    """The local minimum below each start, and its value, with one event left out or KEEP_ALL."""
    size = max(_FEWEST_AT_ONCE, CELLS_AT_ONCE // len(objective.observed))
    chunks = [
        _descend(objective, starts[at : at + size], left_out[at : at + size])
        for at in range(0, len(starts), size)
    ]
    return np.concatenate([c[0] for c in chunks]), np.concatenate([c[1] for c in chunks])


def _descend(objective: Objective, starts: Floats, left_out: Ints) -> tuple[Floats, Floats]:
    form = objective.form
    included = (np.arange(len(objective.observed)) != left_out[:, None]).astype(float)
    points, values = starts.copy(), objective.values(starts, included)
    reach = np.ones(len(points))
    live = np.arange(len(points))
    for _ in range(_MOST_ITERATIONS):
        here, counted = points[live], included[live]
        gradient, hessian = objective.slopes(here, counted)
        step = _step(form, here, gradient, hessian) * reach[live, None]
        trials = np.clip(
            here[:, None] + _STEP_LENGTHS[:, None] * step[:, None], form.lower, form.upper
        )
        tried = objective.values(trials, counted[:, None])
        best = np.arange(len(live)), tried.argmin(axis=1)
        better = tried[best] < values[live]
        points[live[better]], values[live[better]] = trials[best][better], tried[best][better]
        reach[live] = np.where(better, np.minimum(1.0, reach[live] * 5), reach[live] * 0.03)
        promised = -np.vecdot(gradient, step)
        live = live[promised > _TOLERANCE * (1 + np.abs(values[live]))]
        if not len(live):
            break
    return points, values


def _step(form: Form, points: Floats, gradient: Floats, hessian: Floats) -> Floats:
    """Newton's step, along a bound where it would otherwise leave the box."""
    # In these coordinates a step of 1 is long, and the two curvatures are comparable.
    scale = points[:, 1:] * np.array([1.0, 0.25])
    gradient = gradient * scale
    hessian = hessian * scale[:, :, None] * scale[:, None, :]
    # Curvature is taken by its size, so that saddles repel.
    curvatures, axes = np.linalg.eigh(hessian)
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
