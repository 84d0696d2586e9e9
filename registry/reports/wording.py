"""How an estimate names its earthquake and its places, and what others say of it."""

import math
from collections.abc import Mapping
from dataclasses import replace

from registry.display import two_figures
from registry.domain.countries import UNASSIGNED, countries
from registry.domain.towns import Town
from registry.estimation.results import Estimate

_NO_IDS = ("exposure", "epicentre")
_NO_EARTHQUAKE = "This is no earthquake"
"""How the warning starts that an event gets where ComCat calls it an explosion or the like."""


def country_name(code: str) -> str:
    return "no country" if code == UNASSIGNED else countries()[code].name


def is_earthquake(estimate: Estimate) -> bool:
    return not any(warning.startswith(_NO_EARTHQUAKE) for warning in estimate.warnings)


def title(estimate: Estimate) -> str:
    size = f"M{estimate.magnitude:.1f}" if estimate.magnitude else None
    event = " ".join(filter(None, (size, _place(estimate))))
    when = f"{estimate.time:%Y-%m-%d %H:%M} UTC" if estimate.time else None
    named = ", ".join(filter(None, (event, estimate.area, when)))
    if not is_earthquake(estimate):
        named = f"Not an earthquake: {named}"
    return named if estimate.event_id in _NO_IDS else f"{named} ({estimate.event_id})".strip()


def _place(estimate: Estimate) -> str:
    latitude, longitude = estimate.latitude, estimate.longitude
    if estimate.name or not estimate.shaking_model or latitude is None or longitude is None:
        return estimate.name or ", ".join(map(country_name, estimate.fatality.by_country))
    position = (
        f"{abs(latitude):.2f}°{'NS'[latitude < 0]} {abs(longitude):.2f}°{'EW'[longitude < 0]}"
    )
    if estimate.country:
        return f"at {position}, {country_name(estimate.country)}"
    worst_hit = next(iter(estimate.fatality.by_country), None)
    return f"at {position}, off {country_name(worst_hit)}" if worst_hit else f"at {position}"


def people_at(counts: Mapping[float, float], lowest: float) -> float:
    return sum(count for step, count in counts.items() if step >= lowest)


def town_step(town: Town) -> int:
    """The nearest whole step, with halves going up as in the exposure."""
    return max(math.floor(town.mmi + 0.5), 1)


def comparisons(estimate: Estimate, *, all_digits: bool = False) -> list[str]:
    """What was recorded, and what USGS estimated, for an event that was named by its id.

    A recorded toll is a count, so it is never rounded.
    """
    found = []
    for loss in estimate.recorded:
        deaths = loss.deaths_text()
        parts = (deaths and f"{deaths} {'death' if deaths == '1' else 'deaths'}", loss.loss_text())
        where = f" in {country_name(loss.country)}" if loss.country else ""
        found.append(f"Recorded{where}: {', '.join(filter(None, parts))}.")
    if usgs := estimate.usgs:
        rounded = replace(
            usgs,
            deaths=usgs.deaths and two_figures(usgs.deaths),
            loss_usd=usgs.loss_usd and two_figures(usgs.loss_usd, unit=1e6),
        )
        found.append(f"USGS's own estimate: {(usgs if all_digits else rounded).text()}.")
    return found
