"""A finished fit on its way to being a version."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cached_property

from registry.db.connection import Connection
from registry.domain.facts import Observation
from registry.domain.models import CountryCurve, FittedEvent, Model, Version
from registry.errors import RefusedError
from registry.evaluation.held_out import FreshFit
from registry.fitting.methods import ANCHORED
from registry.fitting.sample import Calibration
from registry.progress import Progress
from registry.training.settings import Settings
from registry.training.training import Training
from registry.versions.writing import store


@dataclass(frozen=True)
class Candidate:
    training: Training
    settings: Settings
    catalog_revision: int
    result: Calibration
    curves: dict[str, CountryCurve]
    """Of the countries that could be fitted, and are not held back."""
    events: dict[str, list[FittedEvent]]
    """By the name of the curve."""

    @classmethod
    def fit(
        cls, training: Training, settings: Settings, revision: int, progress: Progress | None
    ) -> "Candidate":
        if not training.observations:
            reasons = "".join(f"; {n:,} left out: {why}" for why, n in training.left_out.items())
            if not settings.selection.ranges and training.base.kind in ANCHORED.kinds:
                reasons += "; a loss that is known only as a range counts only in method anchored"
            raise RefusedError(
                f"there is nothing to fit: no event has both exposure and a recorded loss{reasons}"
            )
        result = training.fit(settings, progress=progress)
        events = {name: list(training.events(result, name)) for name in result.fits}
        return cls(training, settings, revision, result, training.curves(result), events)

    def holding_back(self, codes: Collection[str]) -> "Candidate":
        held = {*self.settings.held_back, *(code for code in codes if code in self.curves)}
        return replace(
            self,
            settings=replace(self.settings, held_back=tuple(sorted(held))),
            curves={code: entry for code, entry in self.curves.items() if code not in held},
        )

    def model(self, parent: Model) -> Model:
        return parent.with_curves("", self.curves)

    def by_country(self) -> dict[str, list[FittedEvent]]:
        found = {code: self.events[entry.curve.name] for code, entry in self.curves.items()}
        return defaultdict(list, found)

    @property
    def fresh(self) -> FreshFit:
        return FreshFit(self.training, self.settings, self._stored_events)

    @cached_property
    def observations(self) -> list[Observation]:
        rows = {row for name in self._names for row in self.result.fits[name].rows.tolist()}
        return [self.training.observations[row] for row in sorted(rows)]

    @property
    def on_bound(self) -> tuple[str, ...]:
        curves = [self.result.fits[name].curve for name in self._names]
        # With no events of its own, an anchored curve is on a bound because its anchor is.
        curves = [curve for curve in curves if curve.n_events or not self.settings.anchor]
        return tuple(curve.name for curve in curves if curve.on_bound)

    def store(self, connection: Connection, parent: Version, base: Model, message: str) -> Version:
        return store(
            connection,
            self.model(base),
            self._stored_events,
            method=self.settings.method or "",
            message=message,
            settings=self.settings.to_json(),
            parent=parent,
            shares_tables=not base.kind.empirical,
            catalog_revision=self.catalog_revision,
            priors=[self.result.fits[name].curve for name in sorted(self._priors)],
        )

    @property
    def _priors(self) -> set[str]:
        return {entry.curve.prior for entry in self.curves.values() if entry.curve.prior}

    @property
    def _names(self) -> list[str]:
        return sorted({entry.curve.name for entry in self.curves.values()} | self._priors)

    @property
    def _stored_events(self) -> list[FittedEvent]:
        return [event for name in self._names for event in self.events[name]]
