"""Find what in the catalog would mislead a fit."""

import hashlib
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta

from registry.arrays import Floats
from registry.catalog import plausibility
from registry.catalog.duplicates import far_from_country, likely_duplicates
from registry.catalog.report_matching import match_reports
from registry.catalog.screening import DUPLICATE, IMPLAUSIBLE, VANISHED, VERY_DIFFERENT
from registry.catalog.slots import TOLLS
from registry.catalog.snapshot import Event, Snapshot
from registry.catalog.young_tolls import provisional_tolls
from registry.display import counted, listed
from registry.domain.countries import countries
from registry.domain.facts import (
    WHOLE_EVENT,
    YOUNG_DAYS,
    Acceptance,
    ExposureFact,
    Hold,
    Observation,
    Origin,
    Report,
    as_exposure,
)
from registry.domain.kinds import DEATHS, ECONOMIC, FATALITY, Kind
from registry.domain.noaa import SILENCE
from registry.domain.reference import Gdp
from registry.errors import InputError
from registry.formats.curator import SOURCE as CURATOR

PROVISIONAL = "provisional-toll"
_HUNDREDFOLD = "hundredfold-off"
CHECKS = (
    "ambiguous-noaa-row",
    "far-from-country",
    _HUNDREDFOLD,
    IMPLAUSIBLE,
    DUPLICATE,
    "more-deaths-than-people",
    "no-country",
    "no-gdp",
    "nobody-exposed",
    PROVISIONAL,
    "shaking-above-total",
    "undivided-loss",
    VANISHED,
    VERY_DIFFERENT,
)
_FAR_OFF = 100

Hindcast = Callable[[Sequence[Observation]], Floats]
"""A model's estimate for each observation, in deaths or USD."""
Models = Mapping[Kind, tuple[str, Hindcast]]
"""Each kind's active version, by name."""


@dataclass(frozen=True)
class Finding:
    check: str
    event_id: str
    """Or the NOAA row or country that the finding is of."""
    name: str | None
    country: str | None
    detail: str
    held: bool = False
    """Whether it is of a figure that is held, and so in no fit."""


@dataclass(frozen=True, kw_only=True)
class FindingFilter:
    """What is left empty keeps every finding."""

    checks: Collection[str] = ()
    subjects: Collection[str] = ()
    country: str | None = None
    since: date | None = None
    until: date | None = None

    def __post_init__(self) -> None:
        for name in self.checks:
            if name not in CHECKS:
                raise InputError(f"--check is one of {', '.join(CHECKS)}; not {name!r}")
        if self.since and self.until and self.until < self.since:
            raise InputError(f"--until {self.until} is before --since {self.since}")

    def keeps(self, finding: Finding, catalog: Snapshot) -> bool:
        if self.checks and finding.check not in self.checks:
            return False
        if self.subjects and finding.event_id not in self.subjects:
            return False
        whole = countries()[finding.country].part_of if finding.country else None
        if self.country and self.country not in (finding.country, whole):
            return False
        dated = catalog.origins.get(finding.event_id) or catalog.facts(Report).get(
            (finding.event_id,)
        )
        if dated is None:
            return not (self.since or self.until)
        return (self.since or date.min) <= dated.time.date() <= (self.until or date.max)


def check(catalog: Snapshot, bundled: Snapshot, models: Models) -> list[Finding]:
    """Every finding, accepted or not. Excluded events, and the `bundled` GDP, are passed over."""
    events = {
        name: event
        for name, event in sorted(catalog.events.items())
        if event.is_held or not event.excluded
    }
    gdp = catalog.gdp
    findings = [finding for event in events.values() for finding in _inconsistencies(event)]
    findings += [
        _finding("no-gdp", event, country, "there is no GDP for this country")
        for event in events.values()
        for country, _ in event.exposures
        if country and country not in gdp
    ]
    for kind, (name, hindcast) in models.items():
        pairs = [p for p in _with_every_exposure(catalog, events, kind) if p[0].country in gdp]
        for (seen, source), estimate in zip(pairs, hindcast([p[0] for p in pairs]), strict=True):
            event = events[seen.origin.event]
            for check_name, detail in _mismatches(kind, seen, name, float(estimate)):
                findings.append(_finding(check_name, event, seen.country, f"{detail} ({source})"))
    findings += [finding for event in events.values() for finding in _implausible(event, catalog)]
    findings += _astray(catalog, events)
    findings += _implausible_gdp(catalog, bundled)
    findings += _waiting(catalog, events)
    for twins in likely_duplicates(catalog):
        first, detail = twins.first, twins.detail(twins.first.event)
        held = events[first.event].is_held or events[twins.second.event].is_held
        findings.append(Finding(DUPLICATE, first.event, first.name, first.country, detail, held))
    for row in match_reports(catalog).ambiguous:
        detail = f"could be {listed(row.candidates)}"
        findings.append(Finding("ambiguous-noaa-row", row.report, row.name, None, detail))
    return sorted(findings, key=lambda finding: (finding.check, finding.event_id))


def acceptance_of(finding: Finding, catalog: Snapshot) -> Acceptance:
    """It lapses when the figures behind the finding change, but not with the active version."""
    basis: object = finding.detail
    if finding.check == _HUNDREDFOLD:
        event = catalog.events[finding.event_id]
        people = sorted((fact.mmi, fact.people) for fact in event.exposures.values())
        basis = finding.detail.partition(" recorded")[0], people
    digest = hashlib.sha256(repr((finding.country, basis)).encode()).hexdigest()
    return Acceptance(finding.event_id, finding.check, digest)


def is_accepted(finding: Finding, catalog: Snapshot) -> bool:
    return not finding.held and acceptance_of(finding, catalog) in catalog.facts(Acceptance)


def _implausible(event: Event, catalog: Snapshot) -> Iterator[Finding]:
    """Figures in use that would be held if they came now."""
    home = event.origin.country
    if reason := plausibility.of_exposure(event.exposures.values(), home):
        yield _finding(IMPLAUSIBLE, event, home, f"in use: {reason}")
    for (country, area, measure), loss in (event.losses | event.ranges).items():
        if measure in TOLLS and loss.source != SILENCE:
            toll = plausibility.Toll(measure, event, loss.country, area, catalog.gdp)
            if reason := toll.implausibility(*loss.ends):
                yield _finding(IMPLAUSIBLE, event, country, f"in use: {reason} ({loss.source})")


def _astray(catalog: Snapshot, events: Mapping[str, Event]) -> Iterator[Finding]:
    """Published lists file harmless events under far or former states, so those need a loss."""
    for name, event in events.items():
        is_typed = (name, CURATOR) in catalog.facts(Origin)
        matters = is_typed or any(loss.figure for loss in event.losses.values())
        if matters and (reason := far_from_country(event.origin)):
            yield _finding("far-from-country", event, event.origin.country, reason)


def _implausible_gdp(catalog: Snapshot, bundled: Snapshot) -> Iterator[Finding]:
    for key, figure in catalog.facts(Gdp).items():
        others = catalog.gdp.by_year(figure.country)
        if others.pop(figure.year, None) != figure.usd_per_capita:
            continue  # it is not in use
        known = bundled.facts(Gdp).get(key)
        if known:
            others[figure.year] = known.usd_per_capita
        if reason := plausibility.of_gdp(figure, others):
            yield Finding(IMPLAUSIBLE, figure.country, None, figure.country, f"in use: {reason}")


def _waiting(catalog: Snapshot, events: Mapping[str, Event]) -> Iterator[Finding]:
    """Figures that are held, and tolls that no source has confirmed."""
    for hold in catalog.facts(Hold).values():
        if hold.figure == WHOLE_EVENT:
            continue  # the pair is a finding already
        detail = f"{hold.figure} is held: {hold.reason}"
        if hold.event is None:
            yield Finding(hold.doubt, hold.subject, None, hold.country, detail, held=True)
        elif event := events.get(hold.event):
            country = hold.country or event.origin.country
            yield Finding(hold.doubt, hold.event, event.origin.name, country, detail, held=True)
    provisional = provisional_tolls(catalog, YOUNG_DAYS)
    for event in events.values() if provisional else ():
        for (country, _, measure), loss in (event.losses | event.ranges).items():
            if loss in provisional:
                day = event.origin.time + timedelta(days=YOUNG_DAYS)
                detail = (
                    f"{measure} of {loss.source} is in no fit until a sync or load gives it "
                    f"after {day:%Y-%m-%d %H:%M} UTC"
                )
                yield _finding(PROVISIONAL, event, country, detail)


def _finding(check_name: str, event: Event, country: str | None, detail: str) -> Finding:
    return Finding(check_name, event.origin.event, event.origin.name, country, detail)


def _deaths(count: float) -> str:
    return counted(round(count), "death")


def _inconsistencies(event: Event) -> Iterator[Finding]:
    countries = {key[0] for key in (*event.exposures, *event.losses)} or {event.origin.country}
    if None in countries:
        yield _finding("no-country", event, None, "no country is assigned, so no fit uses it")
    shaken = sorted(
        code for (code, area), e in event.exposures.items() if code and not area and e.people
    )
    for (country, area, measure), loss in event.losses.items():
        if not loss.country and len(shaken) > 1 and measure in (FATALITY.measure, ECONOMIC.measure):
            detail = f"{measure} of {loss.source} is of the whole event, in {listed(shaken)}"
            yield _finding("undivided-loss", event, country, detail)
        total = event.losses.get((country, area, "total_deaths"))
        if measure == FATALITY.measure and total and loss.figure > total.figure:
            detail = (
                f"{loss.figure:,.0f} shaking deaths ({loss.source}), "
                f"{total.figure:,.0f} in total ({total.source})"
            )
            yield _finding("shaking-above-total", event, country, detail)
        if measure == FATALITY.measure and loss.figure and (country, area) not in event.exposures:
            detail = f"{_deaths(loss.figure)}, and no exposure is known"
            yield _finding("nobody-exposed", event, country, detail)


def _with_every_exposure(
    catalog: Snapshot, events: Mapping[str, Event], kind: Kind
) -> Iterator[tuple[Observation, str]]:
    """An outranked exposure is checked too: one revert would bring it into use."""
    for fact in catalog.facts(ExposureFact).values():
        if event := events.get(fact.event):
            country = fact.country or event.origin.country
            loss = event.losses.get((country, fact.area, kind.measure))
            if country and loss:
                unused = "" if fact in event.exposures.values() else ", not in use"
                source = f"{fact.area + ', ' if fact.area else ''}exposure of {fact.source}{unused}"
                yield (
                    Observation(event.origin, country, as_exposure(fact, country), loss.figure),
                    source,
                )


def _mismatches(
    kind: Kind, seen: Observation, model: str, estimate: float
) -> Iterator[tuple[str, str]]:
    exposed = seen.exposure.exposed
    if kind is FATALITY and seen.loss > exposed:
        detail = f"{_deaths(seen.loss)}, {exposed:,.0f} people at intensity 5 or more"
        yield "more-deaths-than-people" if exposed else "nobody-exposed", detail
    ratio = (estimate + 0.5 * kind.unit.size) / (seen.loss + 0.5 * kind.unit.size)
    if not 1 / _FAR_OFF < ratio < _FAR_OFF:
        show = kind.unit.show
        recorded = _deaths(seen.loss) if kind.unit is DEATHS else show(seen.loss)
        yield _HUNDREDFOLD, f"{recorded} recorded, {show(estimate)} by {model}"
