"""What models are fitted and scored on: recorded losses, each with its exposure."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date

from registry.catalog.other_causes import blamed_on_other_causes
from registry.catalog.snapshot import Event, Snapshot
from registry.catalog.young_tolls import provisional_tolls
from registry.domain.countries import countries
from registry.domain.facts import YOUNG_DAYS, LossFact, Observation, as_exposure
from registry.domain.kinds import DEATHS, Kind
from registry.domain.noaa import NOAA, SILENCE
from registry.domain.records import Exposure
from registry.domain.reference import RegionMember, stand_in_regions
from registry.fitting.sample import Geography
from registry.shaking.aftershocks import main_shocks

DEFAULT_SINCE = date(1973, 1, 1)
SMALLEST_DOLLAR_LOSS = 100_000
OTHER_CAUSES = "deaths of other causes"
_GDP_REFERENCE_YEAR = 2000


@dataclass(frozen=True)
class Selection:
    """Which observations count. Both ends of the period are included."""

    level: str = "event"
    bins: str = "stored"
    since: date = DEFAULT_SINCE
    until: date | None = None
    other_causes: str = "keep"
    """With `drop`, NOAA's tolls are left out where EXPO-CAT blames another cause than shaking."""
    young_days: int = YOUNG_DAYS
    """A toll that was last given so soon after its earthquake is provisional, and is left out."""
    aftershocks: str = "keep"
    """With `drop` they are left out: their losses are usually counted with the main shock's."""
    shared_tolls: str = "net"
    """Without `ranges`: whether a whole event's toll counts `net` of other countries' own tolls."""
    ranges: bool = False
    """Whether ranges count, and a whole event's toll is set against all of its countries.

    Without, only figures count, and such a toll is taken to be of the epicentre's country.
    """


def observations(
    catalog: Snapshot, kind: Kind, selection: Selection
) -> tuple[list[Observation], Counter[str]]:
    """The observations in a fixed order, and how many recorded losses were left out, and why."""
    found, left_out = [], Counter[str]()
    for _, outcome in _outcomes(catalog, kind, selection):
        if isinstance(outcome, str):
            left_out[outcome] += 1
        else:
            found.append(outcome)
    found.sort(key=lambda one: (one.origin.event, one.country, one.exposure.area))
    return found, left_out


def of_other_causes(catalog: Snapshot, kind: Kind, selection: Selection) -> list[str]:
    """The events that would be observations, but for the cause of their deaths."""
    names = blamed_on_other_causes(catalog) if selection.other_causes == "drop" else set()
    # The cause is judged first, so the search for aftershocks would change nothing.
    outcomes = _outcomes(catalog, kind, replace(selection, aftershocks="keep"), only=names)
    return sorted({name for name, outcome in outcomes if outcome == OTHER_CAUSES})


def _outcomes(
    catalog: Snapshot, kind: Kind, selection: Selection, only: set[str] | None = None
) -> Iterator[tuple[str, Observation | str]]:
    """For each recorded loss, its event, and its observation or else the reason for none."""
    gdp = catalog.gdp if kind.of_wealth else None
    dropping = selection.other_causes == "drop" and kind.unit is DEATHS
    blamed = blamed_on_other_causes(catalog) if dropping else set()
    aftershocks = _aftershocks(catalog) if selection.aftershocks == "drop" else set()
    provisional = provisional_tolls(catalog, selection.young_days)
    for name in sorted(catalog.events if only is None else only):
        event = catalog.events[name]
        losses = event.losses | event.ranges if selection.ranges else event.losses
        for (country, area, measure), loss in losses.items():
            if measure != kind.measure:
                continue
            outcome = _observation(event, (country, area), loss, selection)
            if isinstance(outcome, str):
                yield name, outcome
            elif loss in provisional:
                yield name, "provisional"
            elif gdp is not None and not selection.ranges and outcome.loss < SMALLEST_DOLLAR_LOSS:
                yield name, "below 0.1 million USD"
            elif gdp is not None and not all(code in gdp for code in outcome.countries):
                yield name, "no GDP"
            elif name in blamed and loss.source == NOAA:
                yield name, OTHER_CAUSES
            elif name in aftershocks:
                yield name, "aftershocks"
            else:
                yield name, outcome


def _aftershocks(catalog: Snapshot) -> set[str]:
    """An excluded event may be a duplicate or a phantom, so it is no main shock."""
    origins = [event.origin for event in catalog.events.values() if not event.excluded]
    pairs = zip(origins, main_shocks(origins), strict=True)
    return {origin.event for origin, main_shock in pairs if main_shock is not None}


def _observation(
    event: Event, place: tuple[str | None, str], loss: LossFact, selection: Selection
) -> Observation | str:
    country, area = place
    if bool(area) != (selection.level == "area"):
        return "sub-areas" if area else "whole events"
    if not selection.since <= event.origin.time.date() <= (selection.until or date.max):
        return "outside the period"
    if event.excluded:
        return "excluded"
    low, high = loss.ends
    codes = [country] if country and place in event.exposures else []
    if selection.ranges and loss.country is None:
        apart = _counted_apart(event, place, loss.measure)
        codes += _others_shaken(event, place, apart, any_will_do=not codes)
        if apart:
            # The whole event's toll includes theirs.
            lows, highs = zip(*(other.ends for other in apart.values()), strict=True)
            low, high = max(low - sum(highs), 0.0), high - sum(lows)
            if not codes or high < 0:
                return "counted by country"
    elif loss.country is None and selection.shared_tolls == "net":
        apart = _counted_apart(event, place, loss.measure)
        low = high = low - sum(other.ends[0] for other in apart.values())
        if low < 0:
            return "counted by country"
    if not codes:
        return "no exposure" if country else "no country"
    first, *others = (_exposure(event, code, area, selection.bins) for code in codes)
    return Observation(
        event.origin,
        codes[0],
        first,
        low,
        high=None if high == low else high,
        silent=loss.source == SILENCE,
        elsewhere=tuple(others),
    )


def _counted_apart(
    event: Event, place: tuple[str | None, str], measure: str
) -> dict[str, LossFact]:
    """The other countries that have a toll of their own."""
    return {
        code: loss
        for (code, area, of), loss in (event.losses | event.ranges).items()
        if code and code != place[0] and area == place[1] and of == measure
    }


def _others_shaken(
    event: Event, place: tuple[str | None, str], apart: dict[str, LossFact], *, any_will_do: bool
) -> list[str]:
    """The other countries that a whole event's toll is of, the most exposed first."""
    exposed = {
        code: as_exposure(fact, code).exposed
        for (code, area), fact in event.exposures.items()
        if code and code != place[0] and area == place[1] and code not in apart
    }
    codes = sorted(exposed, key=lambda code: (-exposed[code], code))
    return [code for code in codes if exposed[code]] or (codes[:1] if any_will_do else [])


def _exposure(event: Event, country: str, area: str, bins: str) -> Exposure:
    people = as_exposure(event.exposures[country, area], country)
    if bins == "whole":
        return people._replace(mmi=tuple(float(math.ceil(step)) for step in people.mmi))
    return people


def geography(catalog: Snapshot, kind: Kind) -> Geography:
    """The building-based models share the fatality model's regions."""
    rows = sorted(row for row in catalog.facts(RegionMember).values() if row.kind == kind.regions)
    rows += stand_in_regions(rows)
    feeders = defaultdict(set)
    for row in rows:
        feeders[row.region].add(row.country)
    gdp = catalog.gdp
    return Geography(
        {region: frozenset(codes) for region, codes in feeders.items()},
        {row.country: row.region for row in rows if row.role == "member"},
        {c: float(gdp.per_capita(c, _GDP_REFERENCE_YEAR)) for c in countries() if c in gdp},
    )
