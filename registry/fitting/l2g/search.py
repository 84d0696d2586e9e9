"""The global minimum of a norm for many pools at once, and without each of their events."""

from collections.abc import Mapping, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from registry.arrays import Floats
from registry.fitting.forms import Form
from registry.fitting.l2g.newton import Eigen, descend, eigen_by_angle
from registry.fitting.l2g.objective import Cases, Objective, Pool
from registry.fitting.l2g.valleys import Starts, scan_grid, scan_together
from registry.fitting.norms import Norm, evaluate_by_case

_RIVAL_MINIMA = 2
_FEWEST_FOR_JACKKNIFE = 3
_SAME_VALUE = 1e-9
_SAME_PARAMETERS = 4e-7
"""Relative. `model reproduce` allows 1e-6."""


class Minimum(NamedTuple):
    point: Floats
    value: float
    refits: Floats | None
    """The best point without each event."""


class _Ends(NamedTuple):
    """Where one pool's starts came to rest."""

    points: Floats
    values: Floats


class Minimiser:
    """A coarse grid finds the valleys; Newton's method follows each to its floor."""

    def __init__(self, form: Form, stages: tuple[Norm, ...], pools: Sequence[Pool]) -> None:
        self._form, self._stages, self._pools = form, stages, pools
        self._objectives = [Objective(form, norm, pools) for norm in stages]

    def run(self, *, jackknife: bool) -> list[Minimum]:
        if not jackknife:
            starts = scan_together(self._form, self._stages[0], self._pools)
            return _minima(self._fit(dict(enumerate(starts))), {})
        refitted = [len(pool.observed) >= _FEWEST_FOR_JACKKNIFE for pool in self._pools]
        valleys = [
            scan_grid(self._form, self._stages[0], pool, jackknife=refit)
            for pool, refit in zip(self._pools, refitted, strict=True)
        ]
        fits = self._fit({at: found.with_all for at, found in enumerate(valleys)})
        others = self._descend(
            {at: found.without_dominant for at, found in enumerate(valleys) if refitted[at]}
        )
        rivals = {
            at: self._rivals(self._pools[at], [fits[at], ends], valleys[at].best_without_each)
            for at, ends in others.items()
        }
        refits = {at: _winners(rivals[at], ends) for at, ends in self._descend(rivals).items()}
        return _minima(fits, refits)

    def _fit(self, starts: Mapping[int, Starts]) -> dict[int, _Ends]:
        """Minimiser with all events, so that the winner does not depend on the rest of the batch.

        On a flat ridge, between equal minima or in a corner, rounding picks the winner, and
        rounding depends on a pool's neighbours. Such a pool is searched alone, with the very
        arithmetic that stored versions were fitted with: do not reorder its operations.
        """
        has_corners = len(self._stages) > 1
        together = {} if has_corners else self._descend(starts)
        fits = {at: ends for at, ends in together.items() if self._is_clear(ends)}
        for at in starts.keys() - fits.keys():
            alone = scan_grid(self._form, self._stages[0], self._pools[at], jackknife=False)
            fits |= self._descend({at: alone.with_all}, np.linalg.eigh)
        return fits

    def _is_clear(self, ends: _Ends) -> bool:
        """Whether several starts reached the lowest value, and all at the same place."""
        lowest = ends.values.min()
        tied = ends.points[ends.values <= lowest + _SAME_VALUE * (1 + abs(lowest))]
        parameters = self._form.parameters(tied).values()
        return len(tied) > 1 and all(np.ptp(x) <= _SAME_PARAMETERS * x[0] for x in parameters)

    def _rivals(self, pool: Pool, found: Sequence[_Ends], best_on_grid: Floats) -> Starts:
        """Without each event in turn: the likeliest known minima, and the grid's best."""
        minima = np.concatenate([points[np.isfinite(values)] for points, values in found])
        _, distinct = np.unique(minima.round(3).view(complex), return_index=True)
        known = minima[distinct]
        estimated = pool.exposure @ self._form.rates(known).T
        promise = evaluate_by_case(self._stages[0], estimated, pool.observed, jackknife=True)[:-1]
        ranked = np.argsort(promise, axis=1, kind="stable")[:, :_RIVAL_MINIMA]
        starts = np.concatenate([known[ranked], best_on_grid[:, None]], axis=1)
        return Starts(starts.reshape(-1, 2), np.arange(len(starts)).repeat(starts.shape[1]))

    def _descend(
        self, starts: Mapping[int, Starts], eigen: Eigen = eigen_by_angle
    ) -> dict[int, _Ends]:
        """From the starts of each numbered pool, in one batch."""
        if not starts:
            return {}
        counts = [len(own.points) for own in starts.values()]
        points, left_out = map(np.concatenate, zip(*starts.values(), strict=True))
        cases, values = Cases(np.repeat(list(starts), counts), left_out), np.zeros(len(points))
        for objective in self._objectives:
            kept = np.flatnonzero(np.isfinite(values))
            points[kept], values[kept] = descend(objective, points[kept], cases.take(kept), eigen)
        edges = pairwise(accumulate(counts, initial=0))
        return {
            at: _Ends(points[a:b], values[a:b]) for at, (a, b) in zip(starts, edges, strict=True)
        }


def _minima(fits: Mapping[int, _Ends], refits: Mapping[int, Floats]) -> list[Minimum]:
    return [
        Minimum(points[values.argmin()], float(values.min()), refits.get(at))
        for at, (points, values) in sorted(fits.items())
    ]


def _winners(starts: Starts, ends: _Ends) -> Floats:
    """The best point without each event. Each has as many starts."""
    values = ends.values.reshape(starts.left_out[-1] + 1, -1)
    return np.asarray(ends.points[np.arange(0, values.size, values.shape[1]) + values.argmin(1)])
