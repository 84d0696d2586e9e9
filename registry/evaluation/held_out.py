"""A version as it would have been, had it not been fitted on the events that it is scored on."""

import zlib
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from registry.arrays import Bools, Ints
from registry.catalog.snapshot import Snapshot
from registry.db.connection import Connection
from registry.domain.countries import stand_ins
from registry.domain.facts import Observation
from registry.domain.models import STAND_IN, CountryCurve, FittedEvent, Model
from registry.errors import RefusedError
from registry.progress import Progress, renamed
from registry.training.anchors import read_anchor
from registry.training.fitted_on import FittedOn
from registry.training.settings import Settings
from registry.training.training import Fold, Training
from registry.versions.reading import find_version

FOLDS = 5


class FreshFit(NamedTuple):
    """How the curves that are not stored yet were made."""

    training: Training
    settings: Settings
    events: Sequence[FittedEvent]


def folds_of(events: Sequence[Observation]) -> Ints:
    """By id alone, so that an event stays in its fold as the catalog grows."""
    return np.array([zlib.crc32(e.origin.event.encode()) % FOLDS for e in events], dtype=np.intp)


class HeldOut:
    """Each curve is fitted again as its own version was: same revision, same settings."""

    def __init__(
        self, connection: Connection, catalog: Snapshot, model: Model, fresh: FreshFit | None = None
    ) -> None:
        self.model, self._connection, self._catalog, self._fresh = model, connection, catalog, fresh
        anchor = fresh.training.anchor if fresh else None
        self.fitted_on = FittedOn(
            connection, model, fresh.events if fresh else (), anchor.fitted_on if anchor else None
        )

    def models(
        self, events: Sequence[Observation], progress: Progress | None
    ) -> tuple[list[Model], Bools]:
        """A model for each fold, and the events for whose countries its refits gave curves."""
        fold_of = folds_of(events).tolist()
        wanted = defaultdict[int | None, list[set[str]]](lambda: [set() for _ in range(FOLDS)])
        for event, fold in zip(events, fold_of, strict=True):
            for code in event.countries:
                wanted[self.model.countries[code].fitted_in][fold].add(code)
        curves: list[dict[str, CountryCurve]] = [{} for _ in range(FOLDS)]
        for number, codes in wanted.items():
            refits = self._refits(number, codes, events, progress)
            for found, refit in zip(curves, refits, strict=True):
                found |= refit
        models = [replace(self.model, countries={**self.model.countries, **c}) for c in curves]
        served = [
            curves[fold].keys() >= set(event.countries)
            for event, fold in zip(events, fold_of, strict=True)
        ]
        return models, np.array(served, dtype=bool)

    def _refits(
        self,
        number: int | None,
        codes: Sequence[Collection[str]],
        scored: Sequence[Observation],
        progress: Progress | None,
    ) -> list[dict[str, CountryCurve]]:
        """By fold, the curves of these countries, which all come from one version."""
        try:
            fit = self._fit_of(number)
            if fit is None:
                return [{code: self.model.countries[code] for code in fold} for fold in codes]
            training, settings = fit
            left_out = _left_out(training.observations, scored)
            needed = [at for at in range(FOLDS) if codes[at]]
            folds = [Fold(left_out[at], set(map(self._fitted_as, codes[at]))) for at in needed]
            refits = training.fit_folds(settings, folds, renamed(progress, "Testing for the gate"))
        except RefusedError:
            return [{} for _ in codes]  # the gate says how many events it could not score
        found = dict(zip(needed, refits, strict=True))
        return [
            {c: found[at][self._fitted_as(c)] for c in fold if self._fitted_as(c) in found[at]}
            for at, fold in enumerate(codes)
        ]

    def _fitted_as(self, code: str) -> str:
        return stand_ins()[code] if self.model.countries[code].source == STAND_IN else code

    def _fit_of(self, number: int | None) -> tuple[Training, Settings] | None:
        """None for a published or imported version."""
        if number is None:
            assert self._fresh is not None
            return self._fresh.training, self._fresh.settings
        version = find_version(self._connection, f"{self.model.kind.name}:{number}")
        if version.catalog_revision is None:
            return None
        settings, catalog = Settings.from_json(version.settings), self._catalog
        if version.catalog_revision != catalog.revision:
            catalog = Snapshot.at(self._connection, version.catalog_revision)
        anchor = read_anchor(self._connection, settings)
        return Training.gather(catalog, self.model, settings, anchor), settings


def _left_out(fitted: Sequence[Observation], scored: Sequence[Observation]) -> list[set[str]]:
    """The fitted events of each fold. An earlier revision may know a scored one by another id."""
    fold_by_id = {
        id_: fold
        for event, fold in zip(scored, folds_of(scored).tolist(), strict=True)
        for id_ in event.origin.source_ids
    }
    found: list[set[str]] = [set() for _ in range(FOLDS)]
    for event, own in zip(fitted, folds_of(fitted).tolist(), strict=True):
        for fold in {own, *(fold_by_id.get(id_, own) for id_ in event.origin.source_ids)}:
            found[fold].add(event.origin.event)
    return found
