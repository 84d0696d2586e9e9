"""How an estimate names its earthquake and its places, and what others say of it."""

import math
from collections.abc import Mapping

from registry.domain.countries import UNASSIGNED, countries
from registry.domain.towns import Town
from registry.estimation.results import Estimate

_NO_IDS = ("exposure", "epicentre")


def country_name(code: str) -> str:
    return "no country" if code == UNASSIGNED else countries()[code].name


def title(estimate: Estimate) -> str:
    size = f"M{estimate.magnitude:.1f}" if estimate.magnitude else None
    event = " ".join(filter(None, (size, _place(estimate))))
    when = f"{estimate.time:%Y-%m-%d %H:%M} UTC" if estimate.time else None
    named = ", ".join(filter(None, (event, estimate.area, when)))
    return named if estimate.event_id in _NO_IDS else f"{named} ({estimate.event_id})".strip()


def _place(estimate: Estimate) -> str:
    latitude, longitude = estimate.latitude, estimate.longitude
    if estimate.name or not estimate.shaking_model or latitude is None or longitude is None:
        return estimate.name or ", ".join(map(country_name, estimate.fatality.by_country))
    position = (
        f"{abs(latitude):.2f}°{'NS'[latitude < 0]} {abs(longitude):.2f}°{'EW'[longitude < 0]}"
    )
    return f"at {position}" + (f", {country_name(estimate.country)}" if estimate.country else "")


def people_at(counts: Mapping[float, float], lowest: float) -> float:
    return sum(count for step, count in counts.items() if step >= lowest)


def town_step(town: Town) -> int:
    """The nearest whole step, with halves going up as in the exposure."""
    return max(math.floor(town.mmi + 0.5), 1)


def comparisons(estimate: Estimate) -> list[str]:
    """What was recorded, and what USGS estimated, for an event that was named by its id."""
    found = []
    for loss in estimate.recorded:
        deaths = loss.deaths_text()
        parts = (deaths and f"{deaths} {'death' if deaths == '1' else 'deaths'}", loss.loss_text())
        where = f" in {country_name(loss.country)}" if loss.country else ""
        found.append(f"Recorded{where}: {', '.join(filter(None, parts))}.")
    if estimate.usgs:
        found.append(f"USGS's own estimate: {estimate.usgs.text()}.")
    return found
