"""Find what in the catalog would mislead a fit."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from registry.arrays import Floats
from registry.catalog.report_matching import match_reports
from registry.catalog.snapshot import Event, Snapshot
from registry.display import counted, listed
from registry.domain.facts import ExposureFact, Observation, as_exposure
from registry.domain.kinds import DEATHS, ECONOMIC, FATALITY, Kind
from registry.domain.proximity import Timeline, degrees_apart, has_clock_time, is_near

_FAR_OFF = 100

Hindcast = Callable[[Sequence[Observation]], Floats]
"""A model's estimate for each observation, in deaths or USD."""


@dataclass(frozen=True)
class Finding:
    check: str
    event_id: str
    name: str | None
    country: str | None
    detail: str


def check(catalog: Snapshot, models: Mapping[Kind, tuple[str, Hindcast]]) -> list[Finding]:
    """`models` gives each kind's active version by name. Excluded events are passed over."""
    events = {name: event for name, event in sorted(catalog.events.items()) if not event.excluded}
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
    findings += _duplicates(events)
    findings += [
        Finding(
            "ambiguous-noaa-row", row.report, row.name, None, f"could be {listed(row.candidates)}"
        )
        for row in match_reports(catalog).ambiguous
    ]
    return sorted(findings, key=lambda finding: (finding.check, finding.event_id))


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
        yield "hundredfold-off", f"{recorded} recorded, {show(estimate)} by {model}"


def _duplicates(events: Mapping[str, Event]) -> Iterator[Finding]:
    by_day = defaultdict(list)
    for event in events.values():
        by_day[event.origin.time.date()].append(event.origin)
    timeline = Timeline(event.origin for event in events.values())
    for event in events.values():
        origin = event.origin
        timed = has_clock_time(origin.time)
        for other in timeline.around(origin.time) if timed else by_day[origin.time.date()]:
            distance = degrees_apart(origin, other)
            close = origin.country == other.country if distance is None else is_near(origin, other)
            if close and (
                other.event > origin.event if timed == has_clock_time(other.time) else not timed
            ):
                gap = abs(other.time - origin.time).total_seconds()
                when = f"{gap:.0f} s from" if timed else "on the same day as"
                where = "" if distance is None else f", {distance:.1f}° away"
                yield _finding(
                    "likely-duplicate", event, origin.country, f"{when} {other.event}{where}"
                )
