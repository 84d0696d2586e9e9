"""The sentences that open an alert: what happened, who was shaken, and what is likely."""

from datetime import datetime
from zoneinfo import ZoneInfo

from registry.atlas.towns import nearest_town
from registry.display import about, about_dollars, chance, joined, rough
from registry.domain.curves import LOWEST_INTENSITY
from registry.domain.outlook import EPICENTRE
from registry.domain.proximity import has_clock_time
from registry.estimation.results import Estimate, EventOutlook, LossEstimate
from registry.loss.alerts import ALERTS
from registry.reports.wording import country_name, is_earthquake, people_at

STRONG = 6.5
"""Half steps from here up count as VII, at which ordinary buildings begin to fail."""
TSUNAMI = (
    "A tsunami is possible, and these figures leave it out. Follow the warning centres: "
    "tsunami.gov, and your national authority."
)
PENDING = "USGS is still reviewing its own alert, which means that it is orange or red."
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
    found = [TSUNAMI] if estimate.tsunami else []
    if estimate.usgs and estimate.usgs.alert == "pending":
        found.append(PENDING)
    return [*found, *estimate.warnings]


def _what(estimate: Estimate) -> str | None:
    if estimate.latitude is None or estimate.longitude is None:
        return None
    town, km, direction = nearest_town(estimate.latitude, estimate.longitude)
    size = f"A magnitude {estimate.magnitude:.1f}" if estimate.magnitude else "An"
    what = "earthquake struck" if is_earthquake(estimate) else "event, not an earthquake, occurred"
    where = f"{rough(km)} km {direction} of" if km >= 5 else "at"
    zone = town.time_zone if km < _SAME_TIME_ZONE_KM else None
    when = f", {_when(estimate.time, zone)}" if estimate.time else ""
    return f"{size} {what} {where} {town.name}, {country_name(town.country)}{when}."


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
    if felt < 1:
        return "Nobody is known to have felt intensity V or more."
    names = _worst_hit(estimate)
    if strongly < _FEWEST_STRONGLY_SHAKEN:
        where = f", most strongly in {joined(names)}" if names else ""
        return f"Few people were strongly shaken; {about(felt)} felt intensity V or more{where}."
    shaken = f"About {rough(strongly)} people were strongly shaken (intensity VII or more)"
    if not names:
        return f"{shaken}."
    if len(estimate.exposure) == 1 and estimate.provinces is None:
        return f"{shaken} in {names[0]}."
    return f"{shaken}; the worst-hit {'areas are' if names[1:] else 'area is'} {joined(names)}."


def _worst_hit(estimate: Estimate) -> list[str]:
    """Provinces; or countries, where the people in no province or area are hit hardest."""
    if estimate.provinces and estimate.provinces[0].code:
        places = [(one.name, one.deaths) for one in estimate.provinces if one.code]
    else:
        places = [(country_name(code), dead) for code, dead in estimate.fatality.by_country.items()]
    return [name for name, dead in places[:_MOST_PLACES] if dead >= _NAMED_SHARE * places[0][1]]


def _losses(estimate: Estimate) -> str:
    outlook, economic = estimate.outlook, estimate.economic
    deaths = _outlook_deaths(outlook) if outlook else _curves_deaths(estimate.fatality)
    if economic.alert == "green":
        return f"{deaths}, and economic loss should be small."
    sentence = f"{deaths}, and economic loss may be {about_dollars(economic.median)}"
    deaths_alert = outlook.deaths_alert if outlook else estimate.fatality.alert
    if ALERTS.index(economic.alert) <= ALERTS.index(deaths_alert):
        return f"{sentence}."
    if outlook and outlook.basis == EPICENTRE:
        most = estimate.headline
        return f"{sentence}, a figure too unsure this early to make the alert more than {most}."
    if estimate.headline == economic.alert:
        return f"{sentence}, which sets the alert's colour."
    return f"{sentence}."


def _outlook_deaths(outlook: EventOutlook) -> str:
    toll, chances = outlook.deaths, outlook.chances
    if toll.p50 >= 1:
        causes = "" if outlook.reported_deaths is None else " from all causes"
        claim = f"the best estimate is {_deaths(toll.p50)}{causes}"
        details = [f"likely range {rough(toll.p10)} to {rough(toll.p90)}"]
    else:
        claim = f"deaths are {'unlikely' if outlook.deaths_alert == 'green' else 'possible'}"
        details = [f"the chance of any is {chance(chances['1'])}"]
    # A colour that is higher than the estimate's own needs its reason.
    edge = {"orange": 100, "red": 1_000}.get(outlook.deaths_alert)
    if edge and toll.p50 < edge:
        details.append(f"the chance of {edge:,} or more is {chance(chances[str(edge)])}")
        if outlook.aftershock and outlook.reported_deaths is None:
            details[-1] += ", and higher if it proves a main shock"
    sentence = f"{claim} ({'; '.join(details)})"
    if outlook.reported_deaths is not None:
        return f"With {outlook.reported_deaths:,} reported so far, {sentence}"
    if outlook.aftershock:
        return f"For this aftershock alone, {sentence}"
    return sentence[0].upper() + sentence[1:]


def _curves_deaths(loss: LossEstimate) -> str:
    if loss.median < 1 or loss.p10 is None or loss.p90 is None:
        return "Deaths are unlikely"
    return (
        f"The best estimate is {_deaths(loss.median)} "
        f"(likely range {rough(loss.p10)} to {rough(loss.p90)})"
    )


def _deaths(count: float) -> str:
    return "about 1 death" if rough(count) == "1" else f"{about(count)} deaths"
