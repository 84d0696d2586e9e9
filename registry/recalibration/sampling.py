"""What models are fitted and scored on: recorded losses, each with its exposure."""

import math
from collections import Counter, defaultdict
from dataclasses import dataclass
from datetime import date

from registry.calibration.sample import Geography
from registry.catalog.snapshot import Snapshot
from registry.domain.countries import countries
from registry.domain.facts import Observation, as_exposure
from registry.domain.kinds import ECONOMIC, FATALITY, Kind
from registry.domain.reference import RegionMember, stand_in_regions

DEFAULT_SINCE = date(1973, 1, 1)
SMALLEST_DOLLAR_LOSS = 100_000
_GDP_REFERENCE_YEAR = 2000


@dataclass(frozen=True)
class Selection:
    """Which observations count. Both ends of the period are included."""

    level: str = "event"
    bins: str = "stored"
    since: date = DEFAULT_SINCE
    until: date | None = None


def observations(
    catalog: Snapshot, kind: Kind, selection: Selection
) -> tuple[list[Observation], Counter[str]]:
    """The observations in a fixed order, and how many recorded losses were left out, and why."""
    gdp = catalog.gdp if kind.in_dollars else None
    found, left_out = [], Counter[str]()
    for _, event in sorted(catalog.events.items()):
        for (country, area, measure), loss in event.losses.items():
            if measure != kind.measure:
                continue
            exposure = event.exposures.get((country, area))
            if bool(area) != (selection.level == "area"):
                left_out["sub-areas" if area else "whole events"] += 1
            elif not selection.since <= event.origin.time.date() <= (selection.until or date.max):
                left_out["outside the period"] += 1
            elif event.excluded:
                left_out["excluded"] += 1
            elif country is None:
                left_out["no country"] += 1
            elif exposure is None:
                left_out["no exposure"] += 1
            elif gdp is not None and loss.figure < SMALLEST_DOLLAR_LOSS:
                left_out["below 0.1 million USD"] += 1
            elif gdp is not None and country not in gdp:
                left_out["no GDP"] += 1
            else:
                people = as_exposure(exposure, country)
                if selection.bins == "whole":
                    people = people._replace(mmi=tuple(float(math.ceil(s)) for s in people.mmi))
                found.append(Observation(event.origin, country, people, loss.figure))
    found.sort(key=lambda seen: (seen.origin.event, seen.country, seen.exposure.area))
    return found, left_out


def geography(catalog: Snapshot, kind: Kind) -> Geography:
    """The building-based models share the fatality model's regions."""
    scheme = (ECONOMIC if kind.in_dollars else FATALITY).name
    rows = sorted(row for row in catalog.facts(RegionMember).values() if row.kind == scheme)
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
