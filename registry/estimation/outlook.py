"""Give estimates their outlook: the chances of each toll, and the headline colour."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import timedelta
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from registry.arrays import Bools, Floats, Ints
from registry.db.connection import Connection
from registry.domain.kinds import ECONOMIC, kind_of
from registry.domain.models import Model
from registry.domain.outlook import BASES, EPICENTRE, SHAKEMAP, Basis, Lines, Outlook
from registry.errors import InputError
from registry.estimation.estimator import Estimator
from registry.estimation.main_shocks import Shock, find_main_shocks
from registry.estimation.request import Request
from registry.estimation.results import Estimate, EventOutlook, Spread
from registry.estimation.rows import Rows
from registry.loss import outlook as formulas
from registry.loss.alerts import ALERTS
from registry.loss.outlook import FIRST_DAY_HOURS, Lognormal, Predictors
from registry.loss.verification import TOLLS
from registry.versions.reading import read_model

_DEATHS_LIKELY = 0.5
_SMALLEST_HOUSEHOLD = 2
"""No country has fewer people to a home, on average."""


class Prospects(NamedTuple):
    """What one basis says of each earthquake."""

    chances: Floats
    levels: Ints
    deaths: Floats
    injured: Floats
    homes_destroyed: Floats

    @property
    def deaths_likely(self) -> Bools:
        return np.asarray(self.chances[:, 0] >= _DEATHS_LIKELY)


def predictors(rows: Rows, curves: Model, aftershock: ArrayLike) -> Predictors:
    return Predictors(
        estimate=rows.by_event(rows.losses(curves)),
        weighted_people=rows.by_event(rows.people @ formulas.intensity_weights(rows.mmi)),
        shaken=rows.by_event(rows.exposed),
        aftershock=np.asarray(aftershock, dtype=bool),
    )


def prospects(
    basis: Basis, lines: Lines, known: Predictors, report: tuple[float, float] | None = None
) -> Prospects:
    """`report` is a count of deaths, and the hours after the earthquake at which it was made."""

    def described(toll: Lognormal, as_main_shock: Lognormal) -> Prospects:
        chances, homes = toll.chances(), toll.most / _SMALLEST_HOUSEHOLD
        return Prospects(
            chances=chances,
            levels=formulas.colour_levels(chances, as_main_shock.chances(), basis.threshold),
            deaths=toll.percentiles(),
            injured=formulas.following(lines.injured, toll, toll.most).percentiles(),
            homes_destroyed=formulas.following(lines.homes_destroyed, toll, homes).percentiles(),
        )

    toll = formulas.deaths(basis.regression, known)
    as_main_shock = formulas.deaths(basis.regression, known.as_main_shocks())
    before = described(toll, as_main_shock)
    if report is None:
        return before
    count, hours = report
    after = described(
        formulas.with_count(lines.early_count, toll, count, hours),
        formulas.with_count(lines.early_count, as_main_shock, count, hours),
    )
    if hours > FIRST_DAY_HOURS:
        return after
    return Prospects(*map(np.maximum, before, after))


class Forecaster:
    """Like the Estimator, it reads all that it needs on being made."""

    def __init__(
        self, connection: Connection, outlook: Outlook, estimator: Estimator, request: Request
    ) -> None:
        self._outlook, self._estimator, self._request = outlook, estimator, request
        self._records = [event.record for event in estimator.events]
        countries = estimator.rows.countries
        self._curves = {
            name: read_model(connection, basis.fatality_model, countries)
            for name, basis in outlook.bases.items()
        }
        self._economic = read_model(connection, ECONOMIC.name, countries)
        self._main_shocks = find_main_shocks(connection, self._records)

    def with_outlooks(self, estimates: Sequence[Estimate]) -> list[Estimate]:
        aftershock, report = self._aftershocks(), self._report()
        by_basis = {}
        for name in BASES:
            known = predictors(self._estimator.rows, self._curves[name], aftershock)
            by_basis[name] = prospects(
                self._outlook.bases[name], self._outlook.lines, known, report
            )
        dollars = [estimate.economic for estimate in estimates]
        if any(loss.model != self._economic.name for loss in dollars):
            dollars = list(self._estimator.economic_losses(self._economic))
        found = []
        for at, estimate in enumerate(estimates):
            basis = EPICENTRE if estimate.shaking_model else SHAKEMAP
            outlook = self._event_outlook(
                at, basis, by_basis[basis], dollars[at].alert, aftershock=bool(aftershock[at])
            )
            notes = tuple(self._notes(estimate, outlook, self._main_shocks[at], report))
            found.append(replace(estimate, outlook=outlook, notes=(*estimate.notes, *notes)))
        return found

    def _aftershocks(self) -> Bools:
        if self._request.aftershock is not None:
            return np.full(len(self._records), self._request.aftershock)
        return np.array([main is not None for main in self._main_shocks], dtype=bool)

    def _report(self) -> tuple[float, float] | None:
        count, reported_at = self._request.reported_deaths, self._request.reported_at
        if count is None or reported_at is None or not self._records:
            return None
        if len(self._records) > 1:
            raise InputError(
                f"--reported-deaths is of one earthquake, not of {len(self._records):,}"
            )
        if (origin := self._records[0].time) is None:
            raise InputError("--reported-at needs the time of the earthquake too; give --time")
        if reported_at < origin:
            raise InputError(f"--reported-at is before the earthquake, {origin:%Y-%m-%d %H:%M} UTC")
        return count, (reported_at - origin) / timedelta(hours=1)

    def _event_outlook(
        self, at: int, basis: str, found: Prospects, dollars_alert: str, *, aftershock: bool
    ) -> EventOutlook:
        deaths_alert, main = ALERTS[found.levels[at]], self._main_shocks[at]
        likely = found.deaths_likely[at]
        return EventOutlook(
            model=self._outlook.name,
            fatality_model=self._curves[basis].name,
            basis=basis,
            alert=_headline(basis, deaths_alert, dollars_alert),
            deaths_alert=deaths_alert,
            aftershock=aftershock,
            aftershock_of=main.event_id if main and aftershock else None,
            chances=dict(zip(map(str, TOLLS), found.chances[at].tolist(), strict=True)),
            deaths=Spread(*found.deaths[at].tolist()),
            injured=Spread(*found.injured[at].tolist()) if likely else None,
            homes_destroyed=Spread(*found.homes_destroyed[at].tolist()) if likely else None,
            reported_deaths=self._request.reported_deaths,
            reported_at=self._request.reported_at,
        )

    def _notes(
        self,
        estimate: Estimate,
        outlook: EventOutlook,
        main: Shock | None,
        report: tuple[float, float] | None,
    ) -> Iterator[str]:
        if any(kind_of(name).empirical for name in self._request.models):
            yield (
                f"--model does not change the outlook: {outlook.model} keeps to "
                f"{outlook.fatality_model} and the active economic version."
            )
        if main:
            shock = f"{main.event_id} (M{main.magnitude:.1f}, {main.time:%Y-%m-%d %H:%M} UTC)"
            if outlook.aftershock:
                yield f"It is taken as an aftershock of {shock}; --no-aftershock overrules that."
            else:
                yield f"It follows {shock}, but is not taken as an aftershock, as given."
        elif outlook.aftershock:
            yield "It is taken as an aftershock, as given."
        if estimate.area:
            yield "The outlook was fitted on whole earthquakes, and treats a sub-area as one."
        if report:
            yield "With the reported count, the outlook is of deaths from all causes."
        if report and report[1] <= FIRST_DAY_HOURS:
            yield "A count from the first 24 hours can raise the outlook, but never lowers it."


def _headline(basis: str, deaths_alert: str, dollars_alert: str) -> str:
    """From an epicentre, dollars have shown no skill. So there, red ones count as yellow."""
    if basis == EPICENTRE:
        dollars_alert = "yellow" if dollars_alert == "red" else "green"
    return max(deaths_alert, dollars_alert, key=ALERTS.index)
