"""How an estimate is put into words, so that the terminal and the page say the same."""

import math
from collections.abc import Callable
from typing import NamedTuple

from registry.display import dollars, intensity, people, percent
from registry.domain.countries import UNASSIGNED, countries
from registry.domain.curves import LOWEST_INTENSITY
from registry.domain.towns import Town
from registry.estimation.results import EconomicEstimate, Estimate, GdpUsed, LossEstimate
from registry.loss.alerts import ALERTS, RANGE_EDGES, alert_level, centre

_DEATHS = ("1", "10", "100", "1,000", "10,000", "100,000")
_DOLLARS = ("$1M", "$10M", "$100M", "$1B", "$10B", "$100B")
_NO_IDS = ("exposure", "epicentre")
_NOTABLE_SHARE = 0.1
UNBOUNDED = "A range is not capped at the people or wealth that were shaken."


class Bar(NamedTuple):
    range: str
    upper: str | None
    alert: str
    probability: float
    percent: str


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
    if not estimate.shaking_model or latitude is None or longitude is None:
        return estimate.name or ", ".join(map(country_name, estimate.fatality.by_country))
    position = (
        f"{abs(latitude):.2f}°{'NS'[latitude < 0]} {abs(longitude):.2f}°{'EW'[longitude < 0]}"
    )
    return f"at {position}" + (f", {country_name(estimate.country)}" if estimate.country else "")


def town_intensity(town: Town) -> str:
    """The nearest whole step, with halves going up as in the exposure."""
    return intensity(max(math.floor(town.mmi + 0.5), 1))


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


def label(loss: LossEstimate) -> str:
    return "Economic loss" if isinstance(loss, EconomicEstimate) else "Deaths"


def amount_of(loss: LossEstimate) -> Callable[[float], str]:
    return dollars if isinstance(loss, EconomicEstimate) else people


def spread(loss: LossEstimate) -> str:
    if loss.p10 is None or loss.p90 is None or loss.zeta is None:
        return "Not calibrated, so it has no range, and may be far too high."
    amount = amount_of(loss)
    zeta = f"ζ {loss.zeta:.2f}"
    if loss.zeta_below not in (None, loss.zeta):
        zeta = f"ζ {loss.zeta_below:.2f} below and {loss.zeta:.2f} above"
    if len(loss.by_country) > 1 and loss.zeta_country:
        zeta += f", as for {country_name(loss.zeta_country)}"
    if loss.small_estimate:
        median = centre(loss.p90, loss.zeta)
        shown = amount(median) if median >= 1 else f"{median:.2g}"
        return (
            "Too small for a range of its own, so the chances are those of a median of "
            f"{shown} ({zeta})"
        )
    return f"80 % range: {amount(loss.p10)} to {amount(loss.p90)} ({zeta})"


def overshoot(estimate: Estimate, loss: LossEstimate) -> str | None:
    """A caution where the range, which has no upper bound, nears all that there is to lose."""
    if loss.p90 is None or loss.small_estimate:
        return None
    exposed = {
        code: sum(count for step, count in counts.items() if step >= LOWEST_INTENSITY)
        for code, counts in estimate.exposure.items()
    }
    if isinstance(loss, EconomicEstimate):
        top = _beyond_wealth(loss, loss.p90, exposed)
    else:
        top = _near_everybody(loss.p90, sum(exposed.values()))
    return top and f"The top of the range is {top}. {UNBOUNDED}"


def _near_everybody(deaths: float, exposed: float) -> str | None:
    if not 0 < exposed * _NOTABLE_SHARE < deaths:
        return None
    share = "more than all" if deaths > exposed else percent(deaths / exposed)
    return f"{share} of the people at V or more"


def _beyond_wealth(loss: EconomicEstimate, usd: float, exposed: dict[str, float]) -> str | None:
    wealth = sum(
        exposed.get(c, 0) * used.usd_per_capita * used.alpha for c, used in loss.gdp.items()
    )
    if usd > wealth > 0:
        return "more than all the wealth at V or more"
    outgrown = [used.economy for used in loss.gdp.values() if used.share_high > 1]
    return f"more than the GDP of {country_name(outgrown[0])}" if outgrown else None


def histogram(loss: LossEstimate) -> list[Bar]:
    edges = _DOLLARS if isinstance(loss, EconomicEstimate) else _DEATHS
    names = [f"below {edges[0]}", *map("{} to {}".format, edges, edges[1:]), f"{edges[-1]} or more"]
    alerts = [ALERTS[level] for level in alert_level((0, *RANGE_EDGES))]
    columns = zip(names, (*edges, None), alerts, loss.probabilities or (), strict=False)
    return [Bar(*column, f"{column[-1]:.0%}") for column in columns]


def gdp_share(used: GdpUsed) -> str:
    """Beyond the whole GDP a figure says more of the range's want of a limit than of the loss."""
    ends = (percent(end) if end <= 1 else "over 100%" for end in (used.share_low, used.share_high))
    return " to ".join(dict.fromkeys(ends))


def notes(estimate: Estimate) -> list[str]:
    """The economy of the three worst-hit countries, and all that was assumed but the warnings."""
    economic = estimate.economic
    found = []
    for code in list(economic.by_country)[:3]:
        used = economic.gdp[code]
        found.append(
            f"GDP per capita of {country_name(code)}: ${used.usd_per_capita:,.0f} ({used.basis}). "
            f"The loss there is likely to be {gdp_share(used)} of the GDP of "
            f"{country_name(used.economy)}."
        )
    return [*found, *(note for note in estimate.notes if note not in estimate.warnings)]
