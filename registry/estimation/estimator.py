"""Apply versions to cases, and describe each result in full."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise
from typing import Any

import numpy as np

from registry.arrays import Floats
from registry.db.connection import Connection
from registry.domain.countries import UNASSIGNED
from registry.domain.curves import LOWEST_INTENSITY
from registry.domain.kinds import ANALYTICAL, ECONOMIC, FATALITY, SEMI_EMPIRICAL
from registry.domain.models import Model, Version
from registry.estimation.building_assumptions import casualties_by_country
from registry.estimation.chosen_versions import read_lineup
from registry.estimation.economy import Economy
from registry.estimation.empirical import as_matrix
from registry.estimation.request import Request
from registry.estimation.results import BuildingEstimate, EconomicEstimate, Estimate, LossEstimate
from registry.estimation.rows import NO_COUNTRY, Rows
from registry.estimation.settling import Case
from registry.loss.alerts import ALERTS


class Estimator:
    """Reads all that it needs on being made, so that the transaction can end before the sums."""

    def __init__(
        self, connection: Connection, lineup: list[Version], cases: Sequence[Case], request: Request
    ) -> None:
        self.cases, self.request = cases, request
        self.parts = [part for case in cases for part in case.record.exposures]
        sizes = [len(case.record.exposures) for case in cases]
        self.spans = list(pairwise(accumulate(sizes, initial=0)))
        epicentres = [case.record.country for case in cases]
        codes = sorted(filter(None, {*epicentres, *(part.country for part in self.parts)}))
        place: dict[str | None, int] = {None: NO_COUNTRY} | {c: at for at, c in enumerate(codes)}
        self.rows = Rows(
            codes,
            np.array([place[part.country] for part in self.parts], dtype=np.intp),
            np.repeat(np.arange(len(cases)), sizes),
            np.array([place[code] for code in epicentres], dtype=np.intp),
            np.repeat(np.array([case.year for case in cases], dtype=float), sizes),
            *as_matrix(self.parts),
        )
        self.models = read_lineup(connection, lineup, codes)
        self.economy = Economy(connection, codes, request.gdp)
        self.notes = [list(case.record.notes) for case in cases]

    def estimates(self) -> list[Estimate]:
        by_model = [list(self._losses(model)) for model in self.models]
        return [
            self._estimate(case, losses, notes)
            for case, notes, *losses in zip(self.cases, self.notes, *by_model, strict=True)
        ]

    def _losses(self, model: Model) -> Iterator[LossEstimate | None]:
        if not model.kind.empirical:
            return self._building_losses(model)
        if model.kind.in_dollars:
            return self._economic_losses(model)
        return (LossEstimate(**f) for f in self._figures(model, self.rows.people_lost(model)))

    def _economic_losses(self, model: Model) -> Iterator[EconomicEstimate]:
        alphas, years = self.rows.alpha(model), [self.cases[at].year for at in self.rows.event]
        gdps = list(map(self.economy.per_capita, self.parts, years, alphas.tolist()))
        losses = self.rows.people_lost(model) * [gdp.usd for gdp in gdps] * alphas
        for figures, (start, end) in zip(self._figures(model, losses), self.spans, strict=True):
            used = {
                code: self.economy.impact(
                    code, gdps[row], float(alphas[row]), loss, figures["zeta"]
                )
                for row in range(start, end)
                for code in [self.parts[row].country or ""]
                if (loss := figures["by_country"].get(code)) is not None
            }
            yield EconomicEstimate(**figures, gdp=used)

    def _building_losses(self, model: Model) -> Iterator[BuildingEstimate | None]:
        answers = [casualties_by_country(model, case.record, self.request) for case in self.cases]
        deaths = [
            found[part.country].total if found and part.country in found else 0.0
            for case, (found, _) in zip(self.cases, answers, strict=True)
            for part in case.record.exposures
        ]
        described = self._figures(model, np.array(deaths, dtype=float))
        for figures, (found, assumed), notes in zip(described, answers, self.notes, strict=True):
            notes += assumed
            if found is None:
                yield None
                continue
            by_type = Counter[str]()
            for casualties in found.values():
                by_type.update(casualties.deaths)
            hurt = [c.injuries for c in found.values() if c.injuries is not None]
            figures["by_country"] = {c: n for c, n in figures["by_country"].items() if c in found}
            yield BuildingEstimate(
                **figures,
                by_building_type=dict(by_type.most_common()),
                injuries=sum(hurt) if hurt and len(hurt) == len(found) else None,
            )

    def _figures(self, model: Model, losses: Floats) -> Iterator[dict[str, Any]]:
        """For each case, the fields that every kind of result has."""
        codes = [*self.rows.countries, None]
        shaken = (self.rows.exposed > 0) | (losses > 0)
        rows = list(zip(self.parts, losses.tolist(), shaken.tolist(), strict=True))
        columns = (column.tolist() for column in self.rows.totals(model, losses))
        for (start, end), *values in zip(self.spans, *columns, strict=True):
            median, alert, zeta, p10, p90, probabilities, leading, small = values
            spread = {"zeta": zeta, "p10": p10, "p90": p90, "probabilities": probabilities}
            spread["zeta_country"] = codes[leading]
            worst_first = sorted(rows[start:end], key=lambda row: -row[1])
            yield {
                "model": model.name,
                "median": median,
                "alert": ALERTS[alert],
                "by_country": {part.country: loss for part, loss, keep in worst_first if keep},
                "small_estimate": small,
                **(spread if zeta == zeta else dict.fromkeys(spread)),
            }

    def _estimate(self, case: Case, losses: list[Any], notes: list[str]) -> Estimate:
        record, first, others = case.record, dict[object, Any](), []
        for model, loss in zip(self.models, losses, strict=True):
            if first.setdefault(model.kind, loss) is not loss and loss:
                others.append(loss)
        return Estimate(
            record.event_id,
            max(first[FATALITY].alert, first[ECONOMIC].alert, key=ALERTS.index),
            _exposure(case),
            *(first[FATALITY], first[ECONOMIC], first.get(SEMI_EMPIRICAL), first.get(ANALYTICAL)),
            tuple(others),
            *(case.area or None, record.name, record.time, record.magnitude),
            *(record.latitude, record.longitude, record.country),
            tuple(dict.fromkeys(notes)),
        )


def _exposure(case: Case) -> dict[str, dict[float, float]]:
    """From 5 up, where people count; but all of a map's, which nothing else would tell."""
    lowest = 0 if case.record.half_steps else LOWEST_INTENSITY
    found = {
        part.country or UNASSIGNED: {
            step: count for step, count in zip(part.mmi, part.people, strict=True) if step >= lowest
        }
        for part in (*case.record.exposures, *case.unassigned)
    }
    return {code: counts for code, counts in found.items() if any(counts.values())}
