"""The sentences that open an alert: what happened, who was shaken, and what is likely."""

from datetime import datetime
from zoneinfo import ZoneInfo

from registry.atlas.towns import nearest_town
from registry.display import about, about_dollars, chance, joined, rough
from registry.domain.curves import LOWEST_INTENSITY
from registry.domain.outlook import EPICENTRE
from registry.domain.proximity import has_clock_time
from registry.estimation.results import Estimate, EventOutlook, LossEstimate
from registry.reports.wording import country_name, people_at

STRONG = 6.5
"""Half steps from here up count as VII, at which ordinary buildings begin to fail."""
TSUNAMI = (
    "A tsunami is possible, and these figures leave it out. Follow the warning centres: "
    "tsunami.gov, and your national authority."
)
_SAME_TIME_ZONE_KM = 500
_FEWEST_STRONGLY_SHAKEN = 100
_MOST_PLACES = 3
_NAMED_SHARE = 0.05
"""Of the worst-hit place's deaths."""


def brief(estimate: Estimate) -> list[str]:
    return [
        sentence for sentence in (_what(estimate), _who(estimate), _losses(estimate)) if sentence
    ]


def cautions(estimate: Estimate) -> list[str]:
    """What a reader must know before acting on the brief."""
    return [*([TSUNAMI] if estimate.tsunami else []), *estimate.warnings]


def _what(estimate: Estimate) -> str | None:
    if estimate.latitude is None or estimate.longitude is None:
        return None
    town, km, direction = nearest_town(estimate.latitude, estimate.longitude)
    size = f"A magnitude {estimate.magnitude:.1f}" if estimate.magnitude else "An"
    where = f"{rough(km)} km {direction} of" if km >= 5 else "at"
    zone = town.time_zone if km < _SAME_TIME_ZONE_KM else None
    when = f", {_when(estimate.time, zone)}" if estimate.time else ""
    return f"{size} earthquake struck {where} {town.name}, {country_name(town.country)}{when}."


def _when(time: datetime, zone: str | None) -> str:
    if not has_clock_time(time):
        return f"on {time.day} {time:%B %Y}"
    there = time.astimezone(ZoneInfo(zone)) if zone else time
    return f"at {there:%H:%M} {'local time' if zone else 'UTC'} on {there.day} {there:%B %Y}"


def _who(estimate: Estimate) -> str:
    strongly, felt = (
        sum(people_at(counts, lowest) for counts in estimate.exposure.values())
        for lowest in (STRONG, LOWEST_INTENSITY)
    )
    if strongly >= _FEWEST_STRONGLY_SHAKEN:
        shaken = f"About {rough(strongly)} people were strongly shaken (intensity VII or more)"
    elif felt >= 1:
        shaken = f"Few people were strongly shaken, and {about(felt)} felt intensity V or more"
    else:
        return "Nobody is known to live where the shaking reached intensity V."
    return f"{shaken}{_where(estimate)}."


def _where(estimate: Estimate) -> str:
    """The worst-hit provinces, or else countries."""
    places = [(one.name, one.deaths) for one in estimate.provinces or () if one.code]
    places = places or [(country_name(c), n) for c, n in estimate.fatality.by_country.items()]
    if len(places) == 1 and estimate.provinces is None:
        return f" in {places[0][0]}"
    names = [name for name, dead in places[:_MOST_PLACES] if dead >= _NAMED_SHARE * places[0][1]]
    return f"; {joined(names)} {'are' if names[1:] else 'is'} hit hardest" if names else ""


def _losses(estimate: Estimate) -> str:
    outlook, economic = estimate.outlook, estimate.economic
    deaths = _outlook_deaths(outlook) if outlook else _curves_deaths(estimate.fatality)
    if economic.alert == "green":
        return f"{deaths}, and economic loss should be small."
    sentence = f"{deaths}, and economic loss may be {about_dollars(economic.median)}"
    if estimate.headline == (outlook.deaths_alert if outlook else estimate.fatality.alert):
        return f"{sentence}."
    if outlook and outlook.basis == EPICENTRE:
        return (
            f"{sentence}; that is so unsure from an epicentre that it makes the alert only yellow."
        )
    return f"{sentence}, which sets the alert's colour."


def _outlook_deaths(outlook: EventOutlook) -> str:
    toll, any_death = outlook.deaths, outlook.chances["1"]
    start = "Deaths"
    if outlook.reported_deaths is not None:
        start = f"With {outlook.reported_deaths:,} reported so far, deaths from all causes"
    elif outlook.aftershock:
        start = "As an aftershock, its own deaths"
    if toll.p50 >= 1:
        likely = (
            f"{start} are likely to be {about(toll.p50)} ({rough(toll.p10)} to {rough(toll.p90)})"
        )
    else:
        odds = "are unlikely" if outlook.deaths_alert == "green" else "are possible"
        likely = f"{start} {odds} (the chance of any is {chance(any_death)})"
    edge = {"orange": 100, "red": 1_000}.get(outlook.deaths_alert)
    if edge is None or toll.p50 >= edge:
        return likely
    if outlook.aftershock and outlook.reported_deaths is None:
        return f"{likely}, but as a main shock it could kill {edge:,} or more"
    return f"{likely}, with a {chance(outlook.chances[str(edge)])} chance of {edge:,} or more"


def _curves_deaths(loss: LossEstimate) -> str:
    if loss.median < 1 or loss.p10 is None or loss.p90 is None:
        return "Deaths are unlikely"
    return f"Deaths are likely to be {about(loss.median)} ({rough(loss.p10)} to {rough(loss.p90)})"
