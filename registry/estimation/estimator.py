"""Apply versions to events, and describe each result in full."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import accumulate, pairwise
from typing import Any

import numpy as np

from registry.arrays import Floats
from registry.db.connection import Connection
from registry.domain.countries import UNASSIGNED
from registry.domain.curves import LOWEST_INTENSITY
from registry.domain.kinds import ANALYTICAL, ECONOMIC, FATALITY, SEMI_EMPIRICAL, Kind
from registry.domain.models import Model, Version
from registry.domain.records import EventRecord
from registry.estimation.building_assumptions import casualties_by_country
from registry.estimation.chosen_versions import read_models
from registry.estimation.economy import Economy
from registry.estimation.request import Request
from registry.estimation.results import BuildingEstimate, EconomicEstimate, Estimate, LossEstimate
from registry.estimation.rounded_steps import RoundedVersions, has_half_steps
from registry.estimation.rows import NO_COUNTRY, Rows
from registry.estimation.settling import SettledEvent
from registry.loss.alerts import ALERTS
from registry.shaking.scatter import ADDED_ZETAS
from registry.shaking.tsunami import tsunami_possible


class Estimator:
    """Reads all that it needs on being made, so that the transaction can end before the sums."""

    def __init__(
        self,
        connection: Connection,
        versions: list[Version],
        events: Sequence[SettledEvent],
        request: Request,
    ) -> None:
        self.events, self.request = events, request
        self.parts = [part for event in events for part in event.record.exposures]
        sizes = [len(event.record.exposures) for event in events]
        self.spans = [range(*ends) for ends in pairwise(accumulate(sizes, initial=0))]
        self.rows = Rows.of(
            [event.record.exposures for event in events],
            [event.record.country for event in events],
            [event.year for event in events],
        )
        self.modelled = np.array([bool(event.record.shaking_model) for event in events])
        self.models = read_models(connection, versions, self.rows.countries)
        self.economy = Economy(connection, self.rows.countries, request.gdp)
        self.rounded = RoundedVersions(connection)
        self.notes = [list(event.record.notes) for event in events]
        for event, notes in zip(events, self.notes, strict=True):
            codes = {event.record.country, *(part.country for part in event.record.exposures)}
            notes += [note for model in self.models for note in model.stand_in_notes(codes)]

    def estimates(self) -> list[Estimate]:
        by_model = [list(self._losses(model)) for model in self.models]
        return [
            self._estimate(event, losses, notes)
            for event, notes, *losses in zip(self.events, self.notes, *by_model, strict=True)
        ]

    def _losses(self, model: Model) -> Iterator[LossEstimate | None]:
        if not model.kind.empirical:
            return self._building_losses(model)
        if model.kind.of_wealth:
            return self.economic_losses(model)
        return self._described(model, self.rows.losses(model))

    def economic_losses(self, model: Model) -> Iterator[EconomicEstimate]:
        alphas = self.rows.alpha(model).tolist()
        years = [self.events[at].year for at in self.rows.event]
        gdps = list(map(self.economy.per_capita, self.parts, years, alphas))
        losses = self.rows.losses(model, [gdp.usd for gdp in gdps])
        for loss, span in zip(self._described(model, losses), self.spans, strict=True):
            used = {
                code: self.economy.impact(code, gdps[row], alphas[row], loss)
                for row in span
                if (code := self.parts[row].country or "") in loss.by_country
            }
            yield EconomicEstimate(**vars(loss), gdp=used)

    def _building_losses(self, model: Model) -> Iterator[BuildingEstimate | None]:
        answers = [
            casualties_by_country(model, event.record, self.request) for event in self.events
        ]
        deaths = [
            found[part.country].total if found and part.country in found else 0.0
            for event, (found, _) in zip(self.events, answers, strict=True)
            for part in event.record.exposures
        ]
        described = self._described(model, np.array(deaths, dtype=float))
        for loss, (found, assumed), notes in zip(described, answers, self.notes, strict=True):
            notes += assumed
            if found is None:
                yield None
                continue
            by_type = Counter[str]()
            for casualties in found.values():
                by_type.update(casualties.deaths)
            hurt = [c.injuries for c in found.values() if c.injuries is not None]
            covered = {code: dead for code, dead in loss.by_country.items() if code in found}
            yield BuildingEstimate(
                **vars(replace(loss, by_country=covered)),
                by_building_type=dict(by_type.most_common()),
                injuries=sum(hurt) if hurt and len(hurt) == len(found) else None,
            )

    def _rows_for(self, model: Model) -> Rows:
        if not self.modelled.any():
            return self.rows
        below, above = ADDED_ZETAS[model.kind.measure]
        return self.rows.widened(below * self.modelled, above * self.modelled)

    def _described(self, model: Model, losses: Floats) -> Iterator[LossEstimate]:
        """Each event's result, from its rows' losses."""
        totals = self._rows_for(model).totals(model, losses)
        for at, span in enumerate(self.spans):
            shaken = [row for row in span if self.rows.exposed[row] > 0 or losses[row] > 0]
            shaken.sort(key=lambda row: -losses[row])
            has_range = not math.isnan(totals.zeta[at])
            has_country = has_range and totals.zeta_country[at] != NO_COUNTRY
            yield LossEstimate(
                model=model.name,
                median=float(totals.median[at]),
                alert=ALERTS[totals.alert[at]],
                by_country={self.parts[row].country or "": float(losses[row]) for row in shaken},
                small_estimate=bool(totals.small[at]),
                zeta=float(totals.zeta[at]) if has_range else None,
                zeta_below=float(totals.zeta_below[at]) if has_range else None,
                zeta_country=self.rows.countries[totals.zeta_country[at]] if has_country else None,
                p10=float(totals.p10[at]) if has_range else None,
                p90=float(totals.p90[at]) if has_range else None,
                probabilities=totals.probabilities[at].tolist() if has_range else None,
            )

    def _estimate(self, event: SettledEvent, losses: list[Any], notes: list[str]) -> Estimate:
        record, first, others = event.record, dict[Kind, Any](), []
        for model, loss in zip(self.models, losses, strict=True):
            if model.kind not in first:
                first[model.kind] = loss
            elif loss:
                others.append(loss)
        rounded = self._rounding_warnings(record)
        return Estimate(
            event_id=record.event_id,
            alert=max(first[FATALITY].alert, first[ECONOMIC].alert, key=ALERTS.index),
            exposure=_exposure(event),
            fatality=first[FATALITY],
            economic=first[ECONOMIC],
            semi_empirical=first.get(SEMI_EMPIRICAL),
            analytical=first.get(ANALYTICAL),
            others=tuple(others),
            area=event.area or None,
            name=record.name,
            time=record.time,
            magnitude=record.magnitude,
            latitude=record.latitude,
            longitude=record.longitude,
            country=record.country,
            notes=tuple(dict.fromkeys([*notes, *rounded])),
            warnings=(*record.warnings, *rounded),
            towns=None if record.towns is None else list(record.towns),
            shaking_model=record.shaking_model,
            depth=record.depth,
            tsunami=_tsunami(record),
        )

    def _rounding_warnings(self, record: EventRecord) -> list[str]:
        if not self.rounded or not has_half_steps(record):
            return []
        codes = [part.country for part in record.exposures if part.exposed]
        return [text for model in self.models for text in self.rounded.warnings(model, codes)]


def _tsunami(record: EventRecord) -> bool:
    if record.latitude is None or record.longitude is None or record.magnitude is None:
        return False
    return tsunami_possible(record.latitude, record.longitude, record.magnitude, record.depth)


def _exposure(event: SettledEvent) -> dict[str, dict[float, float]]:
    """From 5 up, where people count; but all of a map's, which nothing else would tell."""
    lowest = 0 if event.record.half_steps else LOWEST_INTENSITY
    found = {
        part.country or UNASSIGNED: {
            step: count for step, count in zip(part.mmi, part.people, strict=True) if step >= lowest
        }
        for part in (*event.record.exposures, *event.unassigned)
    }
    return {code: counts for code, counts in found.items() if any(counts.values())}
