"""From the catalog's observations to curves, for any kind and method. Nothing is written."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import partial
from math import isinf
from typing import NamedTuple

import numpy as np
from threadpoolctl import ThreadpoolController

from registry.arrays import Ints, reuse_scratch_memory
from registry.catalog.snapshot import Snapshot
from registry.domain.countries import countries, with_stand_ins
from registry.domain.curves import HIGHEST_INTENSITY, STEPS
from registry.domain.facts import Observation
from registry.domain.models import UNCALIBRATED, CountryCurve, FittedEvent, Model
from registry.domain.reference import WealthFactor
from registry.estimation.hindcast import Hindcasts
from registry.fitting.anchored.method import fit_anchored
from registry.fitting.anchored.tolls import Tolls
from registry.fitting.bias import fit_bias, fit_biases
from registry.fitting.fallback import Job, fit_jobs
from registry.fitting.fitting import fit_curves
from registry.fitting.pooled import fit_pooled
from registry.fitting.sample import WORLD, Assignment, Calibration, Geography, Sample
from registry.progress import Progress, track
from registry.training.anchors import Anchor
from registry.training.sampling import geography, observations
from registry.training.settings import ANCHORED, Settings

_BLAS = ThreadpoolController()
_FITS_AT_ONCE = 2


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
    tolls: Tolls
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
        tolls = _as_tolls(Hindcasts(found, catalog.gdp), base, alphas, anchor)
        covered = ~np.isnan(tolls.total(tolls.exposure.sum(axis=1)))
        left_out += Counter({"no building inventory": int(np.count_nonzero(~covered))})
        return cls(
            base=base,
            observations=[one for one, keep in zip(found, covered, strict=True) if keep],
            left_out=left_out,
            tolls=tolls.take(covered),
            geography=geography(catalog, kind),
            alphas=alphas,
            anchor=anchor,
        )

    @property
    def sample(self) -> Sample:
        """For the methods that take figures, each of one country."""
        tolls = self.tolls
        return Sample(tolls.event, tolls.country, tolls.exposure, tolls.exposed, tolls.low)

    def fit(
        self, settings: Settings, *, errors: bool = True, progress: Progress | None = None
    ) -> Calibration:
        job = Job(np.arange(len(self.tolls)), settings.countries or tuple(countries()))
        return self._run([job], settings, errors, progress)[0]

    def fit_folds(
        self, settings: Settings, folds: Sequence[Fold], progress: Progress | None = None
    ) -> list[dict[str, CountryCurve]]:
        """For each fold, the curves that are fitted without its events; none if nothing is left."""
        jobs = [Job(self.rows_without(fold.events), fold.countries) for fold in folds]
        possible = [at for at, job in enumerate(jobs) if self._can_fit(job.rows)]
        results = self._run([jobs[at] for at in possible], settings, False, progress)
        curves = dict(zip(possible, map(self.curves, results), strict=True))
        return [curves.get(at, {}) for at in range(len(folds))]

    def rows_without(self, events: Collection[str]) -> Ints:
        return np.flatnonzero([event not in events for event in self.tolls.event.tolist()])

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

    def _can_fit(self, rows: Ints) -> bool:
        return bool(self.tolls.total(self.tolls.exposure.sum(axis=1))[rows].any())

    def _run(
        self, jobs: Sequence[Job], settings: Settings, errors: bool, progress: Progress | None
    ) -> list[Calibration]:
        reuse_scratch_memory()
        # The matrices are small. On a busy machine, BLAS threads make a fit many times slower.
        with _BLAS.limit(limits=1):
            if settings.method not in ("pooled", ANCHORED):
                return self._fit_apart(jobs, settings, errors, progress)
            with ThreadPoolExecutor(_FITS_AT_ONCE) as workers:
                started = [workers.submit(self._fit_jointly, job, errors) for job in jobs]
                try:
                    return [fit.result() for fit in track(started, "Fitting curves", progress)]
                finally:
                    workers.shutdown(cancel_futures=True)

    def _fit_jointly(self, job: Job, errors: bool) -> Calibration:
        """All countries in one model."""
        deaths = self.base.kind.unit.whole_numbers
        if self.anchor is None:
            sample = self.sample.take(job.rows)
            return fit_pooled(
                sample, self.geography, job.countries, whole_numbers=deaths, errors=errors
            )
        tolls = self.tolls.take(np.isin(np.arange(len(self.tolls)), job.rows))
        curves = {code: entry.curve for code, entry in self.anchor.model.countries.items()}
        return fit_anchored(
            tolls, self.geography, curves, job.countries, whole_numbers=deaths, errors=errors
        )

    def _fit_apart(
        self, jobs: Sequence[Job], settings: Settings, errors: bool, progress: Progress | None
    ) -> list[Calibration]:
        """Each country or region by itself."""
        fit = (
            partial(fit_biases, norm=settings.norm, errors=errors)
            if settings.method == "bias"
            else partial(fit_curves, form=settings.form, norm=settings.norm, errors=errors)
        )
        results = fit_jobs(
            self.sample,
            self.geography,
            jobs,
            fit,
            min_events=settings.min_events,
            progress=progress,
        )
        if settings.method != "bias":
            return results
        pairs = zip(results, jobs, strict=True)
        return [self._with_world(result, job, settings, errors) for result, job in pairs]

    def _with_world(
        self, result: Calibration, job: Job, settings: Settings, errors: bool
    ) -> Calibration:
        """An uncalibrated country would have no probabilities, so it takes the world's factor."""
        rest = set(job.countries) - result.countries.keys()
        if not rest or np.count_nonzero(self.tolls.low[job.rows]) < settings.min_events:
            return result
        world = fit_bias(WORLD, self.sample, job.rows, norm=settings.norm, errors=errors)
        assigned = dict.fromkeys(rest, Assignment(WORLD, "region", WORLD))
        return Calibration({**result.fits, WORLD: world}, {**result.countries, **assigned})


def _as_tolls(
    hindcasts: Hindcasts, base: Model, alphas: dict[str, float], anchor: Anchor | None
) -> Tolls:
    found, rows, unit = hindcasts.observations, hindcasts.rows, base.kind.unit.size
    at_steps = rows.people @ (np.minimum(rows.mmi, HIGHEST_INTENSITY)[:, None] == STEPS)
    exposure = at_steps
    if base.kind.of_wealth:
        exposure = at_steps * hindcasts.wealth_per_person(alphas)[:, None] / unit
    elif not base.kind.empirical:
        raw = replace(base, countries=dict.fromkeys(base.countries, UNCALIBRATED))
        exposure = hindcasts.estimates(raw).reshape(-1, 1)
    return Tolls(
        event=np.array([one.origin.event for one in found], dtype=str),
        low=np.array([one.loss for one in found], dtype=float) / unit,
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
