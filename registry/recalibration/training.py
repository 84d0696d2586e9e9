"""From the catalog's observations to curves, for any kind and method. Nothing is written."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from threadpoolctl import ThreadpoolController

from registry.calibration.bias import fit_bias
from registry.calibration.fallback import fit_by_country_or_region
from registry.calibration.fitting import fit_curve
from registry.calibration.pooled import fit_pooled
from registry.calibration.sample import WORLD, Assignment, Calibration, Geography, Sample
from registry.catalog.snapshot import Snapshot
from registry.domain.countries import countries, with_stand_ins
from registry.domain.curves import HIGHEST_INTENSITY, STEPS
from registry.domain.facts import Observation
from registry.domain.models import UNCALIBRATED, CountryCurve, FittedEvent, Model
from registry.domain.reference import WealthFactor
from registry.estimation.hindcast import hindcast, wealth_per_person
from registry.estimation.rows import as_matrix
from registry.progress import Progress
from registry.recalibration.sampling import geography, observations
from registry.recalibration.settings import Settings

_THREADS = ThreadpoolController()


@dataclass(frozen=True)
class Training:
    """All that a fit depends on, taken from one catalog revision."""

    base: Model
    observations: list[Observation]
    left_out: Counter[str]
    sample: Sample
    geography: Geography
    alphas: dict[str, float]

    @classmethod
    def gather(cls, catalog: Snapshot, base: Model, settings: Settings) -> "Training":
        """`base` gives the kind, and a building-based model's tables."""
        kind, gdp = base.kind, catalog.gdp
        seen, left_out = observations(catalog, kind, settings.selection)
        alphas = (
            with_stand_ins(dict(catalog.facts(WealthFactor).values())) if kind.in_dollars else {}
        )
        mmi, people = as_matrix([observation.exposure for observation in seen])
        at_steps = people @ (np.minimum(mmi, HIGHEST_INTENSITY)[:, None] == STEPS)
        exposure = at_steps
        if kind.in_dollars:
            exposure = at_steps * wealth_per_person(seen, gdp, alphas)[:, None] / kind.unit
        elif not kind.empirical:
            raw = replace(base, countries=dict.fromkeys(base.countries, UNCALIBRATED))
            exposure = hindcast(raw, seen, gdp).reshape(-1, 1)
        sample = Sample(
            event=np.array([o.origin.event for o in seen], dtype=str),
            country=np.array([o.country for o in seen], dtype=str),
            exposure=exposure,
            exposed=at_steps.sum(axis=1),
            observed=np.array([o.loss for o in seen], dtype=float) / kind.unit,
        )
        covered = ~np.isnan(exposure).any(axis=1)
        left_out += Counter({"no building inventory": int(np.count_nonzero(~covered))})
        kept = [observation for observation, keep in zip(seen, covered, strict=True) if keep]
        return cls(base, kept, left_out, sample.take(covered), geography(catalog, kind), alphas)

    def fit(
        self,
        settings: Settings,
        *,
        errors: bool = True,
        progress: Progress | None = None,
    ) -> Calibration:
        # The matrices are small. On a busy machine, BLAS threads make a fit many times slower.
        with _THREADS.limit(limits=1):
            return self._fit(settings, errors, progress)

    def _fit(self, settings: Settings, errors: bool, progress: Progress | None) -> Calibration:
        wanted = settings.countries or tuple(countries())
        if settings.method == "pooled":
            counts = not self.base.kind.in_dollars
            return fit_pooled(
                self.sample,
                self.geography,
                wanted,
                whole_numbers=counts,
                errors=errors,
                progress=progress,
            )
        fit = (
            partial(fit_bias, norm=settings.norm, errors=errors)
            if settings.method == "bias"
            else partial(fit_curve, form=settings.form, norm=settings.norm, errors=errors)
        )
        result = fit_by_country_or_region(
            self.sample,
            self.geography,
            wanted,
            fit,
            min_events=settings.min_events,
            progress=progress,
        )
        # An uncalibrated country would have no probabilities, so it takes the world's factor.
        rest = dict.fromkeys(
            set(wanted) - result.countries.keys(), Assignment(WORLD, "region", WORLD)
        )
        if (
            settings.method == "bias"
            and rest
            and np.count_nonzero(self.sample.observed) >= settings.min_events
        ):
            world = fit(WORLD, self.sample, np.arange(len(self.sample)))
            return Calibration({**result.fits, WORLD: world}, {**result.countries, **rest})
        return result

    def only(self, events: Collection[str]) -> "Training":
        """The same, with nothing left of any other event."""
        rows = np.flatnonzero(np.isin(self.sample.event, list(events)))
        kept = [self.observations[row] for row in rows.tolist()]
        return replace(self, observations=kept, sample=self.sample.take(rows))

    def curves(self, result: Calibration) -> dict[str, CountryCurve]:
        return {
            code: CountryCurve(result.fits[name].curve, source, region, self.alphas.get(code))
            for code, (name, source, region) in result.countries.items()
        }

    def events(self, result: Calibration, names: Sequence[str]) -> Iterator[FittedEvent]:
        for name in names:
            fit = result.fits[name]
            influence = [None] * len(fit.rows) if fit.influence is None else fit.influence.tolist()
            estimates = (fit.estimated * self.base.kind.unit).tolist()
            for row, estimate, pull in zip(fit.rows.tolist(), estimates, influence, strict=True):
                origin, country, exposure, loss = self.observations[row]
                yield FittedEvent(name, origin.event, country, exposure.area, loss, estimate, pull)
