"""A norm's value and slopes at many points at once, each on a pool of events of its own."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from registry.arrays import Floats, Ints
from registry.fitting.forms import Form
from registry.fitting.norms import FLOOR, Norm, evaluate

KEEP_ALL = -1
CELLS_AT_ONCE = 12_000
"""Points × events. Arrays this small stay in the cache, and their memory is reused."""

_FEWEST_AT_ONCE = 48
"""More than the starts of one curve, so that a pool searched alone is never cut in two."""


class Pool(NamedTuple):
    """The events that one curve is fitted to; `exposure` is events by steps."""

    exposure: Floats
    observed: Floats


class Cases(NamedTuple):
    """For each point, its pool and the event left out of it, or KEEP_ALL. In order of pool."""

    pool: Ints
    left_out: Ints

    def take(self, points: Ints | slice) -> "Cases":
        return Cases(self.pool[points], self.left_out[points])


@dataclass(frozen=True)
class _Block:
    """Neighbouring points by their pools' events, padded to the largest pool."""

    points: slice
    runs: list[tuple[slice, Floats]]
    """The block's points that share a pool, and that pool's exposure."""
    observed: Floats
    included: Floats

    def by_event(self, by_step: Floats) -> Floats:
        """From points × figures × steps to points × figures × events."""
        count, figures, steps = by_step.shape
        flat, result = by_step.reshape(-1, steps), np.zeros((count * figures, self.width))
        for run, exposure in self.runs:
            rows = slice(run.start * figures, run.stop * figures)
            np.matmul(flat[rows], exposure.T, out=result[rows, : len(exposure)])
        return result.reshape(count, figures, -1)

    def by_step(self, by_event: Floats) -> Floats:
        return np.concatenate(
            [by_event[run, : len(exposure)] @ exposure for run, exposure in self.runs]
        )

    @property
    def width(self) -> int:
        return len(self.observed[0])


class Objective:
    """A norm of a form's misfit to pools. Pools in order of size need the least padding."""

    def __init__(self, form: Form, norm: Norm, pools: Sequence[Pool]) -> None:
        self.form, self._norm, self._pools = form, norm, pools
        self._sizes = np.array([len(pool.observed) for pool in pools])
        real = np.arange(self._sizes.max()) < self._sizes[:, None]
        self._included, self._observed = real.astype(float), np.full(real.shape, FLOOR)
        self._observed[real] = np.maximum(np.concatenate([p.observed for p in pools]), FLOOR)

    def values(self, rates: Floats, cases: Cases) -> Floats:
        """The norm for several trials of each point; `rates` is points × trials × steps."""
        values = np.empty(rates.shape[:2])
        for block in self._blocks(cases):
            estimated = block.by_event(rates[block.points])
            observed, included = block.observed[:, None], block.included[:, None]
            values[block.points] = evaluate(self._norm, estimated, observed, included)
        return values

    def slopes(self, points: Floats, rates: Floats, cases: Cases) -> tuple[Floats, Floats]:
        """The gradient and Hessian at each point, by the chain rule."""
        z, spread = self.form.argument(points), points[:, 1:]
        first, second = self.form.link_derivatives(z)
        by_step = np.stack([rates, -first / spread, -first * z / spread], axis=1)
        parts = [self._through_events(b, by_step[b.points]) for b in self._blocks(cases)]
        gradient, hessian, pull = map(np.concatenate, zip(*parts, strict=True))

        pull /= spread**2
        mixed = second * z + first
        cross = np.vecdot(pull, mixed)
        hessian[:, 0, 0] += np.vecdot(pull, second)
        hessian[:, 0, 1] += cross
        hessian[:, 1, 0] += cross
        hessian[:, 1, 1] += np.vecdot(pull, z * (mixed + first))
        return gradient, hessian

    def _through_events(self, block: _Block, by_step: Floats) -> tuple[Floats, Floats, Floats]:
        """The gradient, the Hessian but for the rates' own curvature, and the pull on each rate."""
        by_event = block.by_event(by_step)
        estimated, jacobian = np.maximum(by_event[:, 0], FLOOR), by_event[:, 1:]
        moving = block.included * (estimated > FLOOR)
        count = block.included.sum(axis=1)

        gradient, hessian = np.zeros((len(count), 2)), np.zeros((len(count), 2, 2))
        pull, stiffness = np.zeros_like(estimated), np.zeros_like(estimated)
        for term, _, outer_derivatives in self._norm:
            value, slope, curvature = term.with_derivatives(estimated, block.observed)
            weight, bend = outer_derivatives(np.vecdot(value, block.included), count)
            slope *= moving
            inner = np.vecdot(jacobian, slope[:, None])
            gradient += weight[:, None] * inner
            hessian += bend[:, None, None] * inner[:, :, None] * inner[:, None, :]
            pull += weight[:, None] * slope
            stiffness += weight[:, None] * curvature
        hessian += (jacobian * (stiffness * moving)[:, None]) @ jacobian.swapaxes(1, 2)
        return gradient, hessian, block.by_step(pull)

    def _blocks(self, cases: Cases) -> Iterator[_Block]:
        start = 0
        while start < len(cases.pool):
            count = max(_FEWEST_AT_ONCE, CELLS_AT_ONCE // int(self._sizes[cases.pool[start]]))
            points = slice(start, start + count)
            pool, left_out = cases.take(points)
            edges = [0, *(np.flatnonzero(pool[1:] != pool[:-1]) + 1).tolist(), len(pool)]
            runs = [(slice(a, b), self._pools[pool[a]].exposure) for a, b in pairwise(edges)]
            width = max(len(exposure) for _, exposure in runs)
            included = self._included[pool, :width]
            (short,) = np.nonzero(left_out != KEEP_ALL)
            included[short, left_out[short]] = 0.0
            yield _Block(points, runs, self._observed[pool, :width], included)
            start += count
