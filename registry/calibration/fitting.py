"""Fit one curve to observations: the global minimum of a norm, and its jackknife errors."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from registry.arrays import Floats, Ints
from registry.calibration.diagnostics import dispersion, with_diagnostics
from registry.calibration.forms import FORMS, Form
from registry.calibration.newton import CELLS_AT_ONCE, KEEP_ALL, Objective, descend
from registry.calibration.norms import STAGES, Norm, evaluate_without_each
from registry.calibration.sample import Fit, Sample
from registry.domain.curves import Curve
from registry.progress import Progress, track

_DIPS_PER_SPREAD = 3
_DOMINANT_EVENTS = 3
_RIVAL_MINIMA = 2


def fit_curves(
    sample: Sample,
    pools: Sequence[tuple[str, Ints]],
    progress: Progress | None = None,
    *,
    form: str = "lognormal",
    norm: str = "l2g",
    errors: bool = True,
) -> list[Fit]:
    """A curve for each pool, which is a name and rows of the sample."""
    return [
        fit_curve(name, sample, rows, form=form, norm=norm, errors=errors)
        for name, rows in track(pools, "Fitting curves", progress)
    ]


def fit_curve(
    name: str,
    sample: Sample,
    rows: Ints,
    *,
    form: str = "lognormal",
    norm: str = "l2g",
    errors: bool = True,
) -> Fit:
    """The curve that minimises the norm on these rows, the same on every run.

    With `errors` it is also refitted without each row (Jaiswal and Wald 2011, equations 9 to 12).
    """
    search = Search(FORMS[form], STAGES[norm], sample.exposure[rows], sample.observed[rows])
    point, value, refits = search.run(jackknife=errors and len(rows) > 2)
    shape = search.form
    estimated = search.exposure @ shape.rates(point)
    figures: dict[str, Any] = {key: float(x) for key, x in shape.parameters(point).items()}
    curve = Curve(
        name,
        form,
        zeta=dispersion(search.observed, estimated),
        objective=value,
        on_bound=bool(np.isclose(point, [shape.lower, shape.upper], rtol=1e-7).any()),
        **figures,
    )
    if errors:
        curve = with_diagnostics(curve, search.observed, estimated)
    if refits is None:
        return Fit(curve, rows, estimated)
    figures = {
        f"{key}_se": float(np.std(x) * np.sqrt(len(rows) - 1))
        for key, x in shape.parameters(refits).items()
    }
    influence = np.log10(shape.rate_at_8(point) / shape.rate_at_8(refits))
    return Fit(replace(curve, **figures), rows, estimated, influence)


class Search:
    """A coarse grid finds the valleys; Newton's method follows each to its floor."""

    def __init__(
        self, form: Form, stages: tuple[Norm, ...], exposure: Floats, observed: Floats
    ) -> None:
        self.form, self.stages, self.exposure, self.observed = form, stages, exposure, observed

    def run(self, *, jackknife: bool) -> tuple[Floats, float, Floats | None]:
        """The best point, its value, and the best point without each event."""
        # Without one of the largest events the landscape is another, and is searched afresh.
        dominant = np.argsort(-self.observed, kind="stable")[: _DOMINANT_EVENTS * jackknife]
        cases = [KEEP_ALL, *dominant]
        landscapes, best_on_grid = self._scan_grid(cases)
        starts = [self.form.grid[_dips(landscape)] for landscape in landscapes]
        left_out = np.repeat(cases, [len(points) for points in starts])
        minima, values = self._descend(np.concatenate(starts), left_out)
        best = np.where(left_out == KEEP_ALL, values, np.inf).argmin()
        refits = self._refit_without_each(minima, best_on_grid) if jackknife else None
        return minima[best], float(values[best]), refits

    def _scan_grid(self, cases: list[int]) -> tuple[Floats, Floats]:
        """The norm on the grid for each case; and the grid's best point without each event."""
        rates = self.form.grid_rates.reshape(-1, len(self.form.x))
        landscapes, lowest, places = [], [], []
        size = max(1, CELLS_AT_ONCE // len(self.observed))
        for start in range(0, len(rates), size):
            values = self._promise(rates[start : start + size])
            landscapes.append(values[:, cases])
            lowest.append(values.min(axis=0))
            places.append(start + values.argmin(axis=0))
        best = np.take_along_axis(np.array(places), np.argmin(lowest, axis=0)[None], axis=0)[0]
        grid = self.form.grid
        by_case = np.concatenate(landscapes).T.reshape(len(cases), *grid.shape[:2])
        return by_case, grid.reshape(-1, 2)[best[:-1]]

    def _refit_without_each(self, minima: Floats, best_on_grid: Floats) -> Floats:
        """Follow the likeliest known minima, and the grid's best, without each event in turn."""
        _, distinct = np.unique(minima.round(3), axis=0, return_index=True)
        known = minima[distinct]
        ranked = np.argsort(self._promise(self.form.rates(known))[:, :-1], axis=0, kind="stable")
        starts = np.stack([*known[ranked[:_RIVAL_MINIMA]], best_on_grid])
        events = np.arange(len(self.observed))
        points, values = self._descend(starts.reshape(-1, 2), np.tile(events, len(starts)))
        winner = values.reshape(len(starts), -1).argmin(axis=0)
        return np.asarray(points.reshape(starts.shape)[winner, events])

    def _promise(self, rates: Floats) -> Floats:
        return evaluate_without_each(self.stages[0], rates @ self.exposure.T, self.observed)

    def _descend(self, points: Floats, left_out: Ints) -> tuple[Floats, Floats]:
        for norm in self.stages:
            objective = Objective(self.form, norm, self.exposure, self.observed)
            points, values = descend(objective, points, left_out)
        return points, values


def _dips(landscape: Floats) -> tuple[Ints, Ints]:
    """The deepest few local minima along each spread's row of levels."""
    padded = np.pad(landscape, ((0, 0), (1, 1)), constant_values=np.inf)
    depth = np.where((landscape < padded[:, :-2]) & (landscape <= padded[:, 2:]), landscape, np.inf)
    deepest = np.argsort(depth, axis=1, kind="stable")[:, :_DIPS_PER_SPREAD]
    spread, rank = np.nonzero(np.isfinite(np.take_along_axis(depth, deepest, axis=1)))
    return spread, deepest[spread, rank]
