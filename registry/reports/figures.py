"""The figures under an alert's brief, in words, for the terminal and the page alike."""

import math
from collections import Counter
from typing import NamedTuple

from registry.display import about, about_dollars, chance, rough, rough_dollars
from registry.domain.curves import LOWEST_INTENSITY
from registry.domain.kinds import kind_of
from registry.estimation.results import EconomicEstimate, Estimate, LossEstimate, Spread
from registry.loss.alerts import ALERTS, RANGE_EDGES, alert_level
from registry.reports.brief import STRONG
from registry.reports.wording import country_name, people_at
from registry.shaking.profile import WEAKEST_MAPPED

_DEATHS = ("1", "10", "100", "1,000", "10,000", "100,000")
_DOLLARS = ("$1M", "$10M", "$100M", "$1B", "$10B", "$100B")
_NOTABLE_DEATHS, _NOTABLE_USD, _NOTABLE_SHARE = 0.5, 100_000, 0.001
_MOST_PLACES = 6


class Bar(NamedTuple):
    label: str
    short_label: str
    alert: str
    probability: float

    @property
    def percent(self) -> str:
        return chance(self.probability)


class Panel(NamedTuple):
    title: str
    figure: str
    alert: str | None
    """None under an outlook, which gives the one colour."""
    lines: list[str]
    bars_title: str
    bars: list[Bar]


class Place(NamedTuple):
    name: str
    country: str
    strongly_shaken: str
    deaths: str
    loss: str
    share: str
    """Of all deaths. It holds beside an outlook too, whose total is not that of the curves."""


def panels(estimate: Estimate) -> tuple[Panel, Panel]:
    """Deaths, and dollars."""
    deaths, dollars = _curves_panel(estimate.fatality), _curves_panel(estimate.economic)
    if (outlook := estimate.outlook) is None:
        return deaths, dollars
    lines = [f"80 % range: {_range(outlook.deaths)}"] if outlook.deaths.p90 >= 1 else []
    lines += _likewise("Injured", outlook.injured)
    lines.append(f"By the loss curves alone: {deaths.figure}")
    bars = [
        Bar(f"{toll:,} or more", f"{toll:,}+", ALERTS[alert_level(toll)], probability)
        for toll, probability in zip(
            map(int, outlook.chances), outlook.chances.values(), strict=True
        )
    ]
    title = "Deaths" if outlook.reported_deaths is None else "Deaths from all causes"
    homes = _likewise("Homes destroyed", outlook.homes_destroyed)
    return (
        Panel(title, about(outlook.deaths.p50), None, lines, "Chance of at least so many", bars),
        dollars._replace(alert=None, lines=[*dollars.lines, *homes]),
    )


def one_line(loss: LossEstimate) -> str:
    """For the models that do not set the alert."""
    panel = _curves_panel(loss)
    return f"{panel.title} by {loss.model}: {panel.figure}. {' '.join(panel.lines)}".strip()


def by_intensity(estimate: Estimate) -> dict[int, float | None]:
    """At the nearest whole step, halves up; None below the lowest that the input gives."""
    totals = Counter[int]()
    for counts in estimate.exposure.values():
        for step, count in counts.items():
            totals.update({min(math.floor(step + 0.5), 10): count})
    lowest = min([5, *(step for step, count in totals.items() if count)])
    if estimate.shaking_model:
        lowest = max(lowest, WEAKEST_MAPPED)
    given = min(totals, default=lowest)
    return {step: totals[step] if step >= given else None for step in range(lowest, 11)}


def countries(estimate: Estimate) -> list[Place]:
    """Worst first, without those that have next to no loss."""
    usd = estimate.economic.by_country
    deaths = dict.fromkeys(usd, 0.0) | estimate.fatality.by_country
    notable = [code for code in usd if _is_notable(estimate, deaths[code], usd[code])]
    # Below one death, the order of the dollars stays.
    notable.sort(key=lambda code: -max(deaths[code], 1))
    return [
        _place(
            estimate,
            country_name(code),
            "",
            estimate.exposure.get(code, {}),
            deaths[code],
            usd[code],
        )
        for code in notable
    ]


def place_tables(estimate: Estimate) -> dict[str, list[Place]]:
    """The tables that tell more than the totals do, each under the name of its first column."""
    own_areas = estimate.provenance and "areas" in estimate.provenance.options
    tables = {"area" if own_areas else "province": provinces(estimate)}
    if len(in_countries := countries(estimate)) > 1:
        tables["country"] = in_countries
    return {name: places for name, places in tables.items() if places}


def provinces(estimate: Estimate) -> list[Place]:
    """The worst hit, without those that have next to no loss."""
    notable = [p for p in estimate.provinces or () if _is_notable(estimate, p.deaths, p.loss_usd)]
    return [
        _place(estimate, one.name, country_name(one.country), one.people, one.deaths, one.loss_usd)
        for one in notable[:_MOST_PLACES]
        if people_at(one.people, LOWEST_INTENSITY) >= 1
    ]


def _is_notable(estimate: Estimate, deaths: float, usd: float) -> bool:
    least_usd = max(_NOTABLE_USD, _NOTABLE_SHARE * estimate.economic.median)
    return deaths >= _NOTABLE_DEATHS or usd >= least_usd


def _place(
    estimate: Estimate,
    name: str,
    country: str,
    people: dict[float, float],
    deaths: float,
    usd: float,
) -> Place:
    return Place(
        name=name,
        country=country,
        strongly_shaken=rough(people_at(people, STRONG)),
        deaths=rough(deaths),
        loss=rough_dollars(usd),
        share=chance(deaths / estimate.fatality.median if deaths else 0),
    )


def _likewise(name: str, spread: Spread | None) -> list[str]:
    return [f"{name}: {about(spread.p50)} ({_range(spread)})"] if spread else []


def _range(spread: Spread) -> str:
    return f"{rough(spread.p10)} to {rough(spread.p90)}"


def _curves_panel(loss: LossEstimate) -> Panel:
    in_dollars = isinstance(loss, EconomicEstimate)
    edges, amount = (_DOLLARS, rough_dollars) if in_dollars else (_DEATHS, rough)
    if loss.p10 is None or loss.p90 is None:
        lines = ["Not calibrated, so it has no range, and may be far too high."]
    elif loss.small_estimate:
        lines = []
    else:
        lines = [f"80 % range: {amount(loss.p10)} to {amount(loss.p90)}"]
    labels = [
        f"below {edges[0]}",
        *map("{} to {}".format, edges, edges[1:]),
        f"{edges[-1]} or more",
    ]
    short_labels = [f"<{edges[0]}", *(f"{edge}–" for edge in edges)]
    alerts = [ALERTS[level] for level in alert_level((0, *RANGE_EDGES))]
    return Panel(
        title="Economic loss" if in_dollars else kind_of(loss.model).unit.name.capitalize(),
        figure=about_dollars(loss.median) if in_dollars else about(loss.median),
        alert=loss.alert,
        lines=lines,
        bars_title="Chance of each range",
        bars=list(map(Bar, labels, short_labels, alerts, loss.probabilities or ())),
    )
