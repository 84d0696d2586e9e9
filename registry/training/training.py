"""From the catalog's observations to curves, for any kind and method. Nothing is written."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from math import isinf
from typing import NamedTuple

import numpy as np

from registry.arrays import Ints
from registry.catalog.snapshot import Snapshot
from registry.domain.countries import countries, with_stand_ins
from registry.domain.curves import HIGHEST_INTENSITY, STEPS
from registry.domain.facts import Observation
from registry.domain.models import UNCALIBRATED, CountryCurve, FittedEvent, Model
from registry.domain.reference import WealthFactor
from registry.estimation.hindcast import Hindcasts
from registry.fitting.sample import Calibration, Geography, Job, Problem, Sample
from registry.progress import Progress
from registry.training.anchors import Anchor
from registry.training.blas import single_threaded_blas
from registry.training.sampling import geography, observations
from registry.training.settings import Settings


class Fold(NamedTuple):
    """Events to leave out of a fit, and the countries whose curves are wanted from it."""

    events: Collection[str]
    countries: Collection[str]


@dataclass(frozen=True)
class Training:
    """All that a fit depends on, taken from one catalog revision."""

    base: Model
    observations: list[Observation]
    left_out: Counter[str]
    sample: Sample
    geography: Geography
    alphas: dict[str, float]
    anchor: Anchor | None = None

    @classmethod
    def gather(
        cls, catalog: Snapshot, base: Model, settings: Settings, anchor: Anchor | None = None
    ) -> "Training":
        """`base` gives the kind, and a building-based model's tables."""
        kind = base.kind
        found, left_out = observations(catalog, kind, settings.selection)
        alphas = (
            with_stand_ins(dict(catalog.facts(WealthFactor).values())) if kind.of_wealth else {}
        )
        sample = _as_sample(Hindcasts(found, catalog.gdp), base, alphas, anchor)
        covered = ~np.isnan(sample.total(sample.exposure.sum(axis=1)))
        left_out += Counter({"no building inventory": int(np.count_nonzero(~covered))})
        return cls(
            base=base,
            observations=[one for one, keep in zip(found, covered, strict=True) if keep],
            left_out=left_out,
            sample=sample.take(covered),
            geography=geography(catalog, kind),
            alphas=alphas,
            anchor=anchor,
        )

    def fit(
        self, settings: Settings, *, errors: bool = True, progress: Progress | None = None
    ) -> Calibration:
        job = Job(np.arange(len(self.sample)), settings.countries or tuple(countries()))
        return self._run([job], settings, errors, progress)[0]

    def fit_folds(
        self, settings: Settings, folds: Sequence[Fold], progress: Progress | None = None
    ) -> list[dict[str, CountryCurve]]:
        """For each fold, the curves that are fitted without its events; none if nothing is left."""
        jobs = [Job(self.rows_without(fold.events), fold.countries) for fold in folds]
        informative = self.sample.informative
        possible = [at for at, job in enumerate(jobs) if informative[job.rows].any()]
        results = self._run([jobs[at] for at in possible], settings, False, progress)
        curves = dict(zip(possible, map(self.curves, results), strict=True))
        return [curves.get(at, {}) for at in range(len(folds))]

    def rows_without(self, events: Collection[str]) -> Ints:
        return np.flatnonzero([event not in events for event in self.sample.event.tolist()])

    def curves(self, result: Calibration) -> dict[str, CountryCurve]:
        return {
            code: CountryCurve(result.fits[name].curve, source, region, self.alphas.get(code))
            for code, (name, source, region) in result.countries.items()
        }

    def events(self, result: Calibration, curve: str) -> Iterator[FittedEvent]:
        fit = result.fits[curve]
        influence = [None] * len(fit.rows) if fit.influence is None else fit.influence.tolist()
        estimates = (fit.estimated * self.base.kind.unit.size).tolist()
        for row, estimate, pull in zip(fit.rows.tolist(), estimates, influence, strict=True):
            one = self.observations[row]
            yield FittedEvent(
                curve=curve,
                event=one.origin.event,
                country=one.country,
                area=one.exposure.area,
                observed=one.loss if one.high is None else None,
                estimated=estimate,
                influence=pull,
                low=None if one.high is None else one.loss,
                high=None if one.high is None or isinf(one.high) else one.high,
            )

    def _run(
        self, jobs: Sequence[Job], settings: Settings, errors: bool, progress: Progress | None
    ) -> list[Calibration]:
        anchor = self.anchor.model.countries if self.anchor else {}
        problem = Problem(
            sample=self.sample,
            geography=self.geography,
            whole_numbers=self.base.kind.unit.whole_numbers,
            errors=errors,
            anchor={code: entry.curve for code, entry in anchor.items()},
        )
        method = settings.row
        options = {name: getattr(settings, name) for name in method.settings}
        with single_threaded_blas:
            return method.fit(problem, jobs, progress, **options)


def _as_sample(
    hindcasts: Hindcasts, base: Model, alphas: dict[str, float], anchor: Anchor | None
) -> Sample:
    found, rows, unit = hindcasts.observations, hindcasts.rows, base.kind.unit.size
    at_steps = rows.people @ (np.minimum(rows.mmi, HIGHEST_INTENSITY)[:, None] == STEPS)
    exposure = at_steps
    if base.kind.of_wealth:
        exposure = at_steps * hindcasts.wealth_per_person(alphas)[:, None] / unit
    elif not base.kind.empirical:
        raw = replace(base, countries=dict.fromkeys(base.countries, UNCALIBRATED))
        exposure = hindcasts.estimates(raw).reshape(-1, 1)
    return Sample(
        event=np.array([one.origin.event for one in found], dtype=str),
        observed=np.array([one.loss for one in found], dtype=float) / unit,
        high=np.array([one.loss if one.high is None else one.high for one in found]) / unit,
        silent=np.array([one.silent for one in found], dtype=bool),
        known_to_anchor=(
            anchor.fitted_on.by_any_curve(found) if anchor else np.zeros(len(found), dtype=bool)
        ),
        exposed=rows.by_event(at_steps.sum(axis=1)),
        toll_of_part=rows.event,
        country=np.array(rows.countries, dtype=str)[rows.country],
        exposure=exposure,
    )
