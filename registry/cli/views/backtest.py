"""A backtest as text, and as rows."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from registry.cli.output import table
from registry.display import counted, listed

if TYPE_CHECKING:
    from registry.evaluation.scorecard import Backtest

_COUNTRIES_SHOWN = 10


def text(result: "Backtest", all_countries: bool) -> Iterator[str]:
    from registry.reports.scores import BY_COUNTRY, by_country, summary, tables

    yield from summary(result)
    for title, (header, *rows) in tables(result).items():
        yield f"\n{title}"
        yield table([header[0], *(f">{name}" for name in header[1:])], rows)
    header, *rows = by_country(result)
    yield f"\n{BY_COUNTRY}"
    shown = rows if all_countries else rows[:_COUNTRIES_SHOWN]
    yield table([header[0], *(f">{name}" for name in header[1:])], shown)
    if len(shown) < len(rows):
        yield f"... and {len(rows) - len(shown)} more; --by-country lists them all."
    if result.scored_events:
        yield f"\nEvents, in {result.unit}"
        yield _events(result)
    yield ""
    for score in result.scores:
        if score.fitted_on:
            events = counted(len(set(score.fitted_on)), "event")
            yield f"{score.name} had seen {events}: {listed(dict.fromkeys(score.fitted_on), 3)}."
    if any(len(score.fitted_on) > 3 for score in result.scores):
        yield "--format json names them all, and --unseen leaves out those that versions had seen."


def _events(result: "Backtest") -> str:
    found = []
    for e in sorted(result.scored_events, key=lambda e: (e.time, e.event_id, e.country, e.area)):
        recorded = f"{e.recorded_low:,.9g}"
        if e.recorded_high != e.recorded_low:
            recorded += " or more" if e.recorded_high is None else f" to {e.recorded_high:,.9g}"
        place, seen = f"{e.country} {e.area}".strip(), "seen" if e.seen else ""
        day, estimate = f"{e.time:%Y-%m-%d}", f"{e.estimate:,.2f}"
        found.append((e.event_id, day, place, recorded, e.name, estimate, e.alert, seen))
    return table(("event", "day", "country", ">recorded", "by", ">estimate", "alert", ""), found)


def rows(result: "Backtest") -> Iterator[dict[str, Any]]:
    for score in result.scores:
        named = {"name": score.name, "held_out": score.held_out}
        gaps = {name: gap for name, gap in score.differences.items() if gap}
        totals = {"country": None, "events": result.events["all"], **score.measures}
        yield named | totals | {"fitted_on": len(score.fitted_on), "difference": gaps}
        for country, measures in score.by_country.items():
            yield (
                named | {"country": country, "events": result.events_by_country[country]} | measures
            )
