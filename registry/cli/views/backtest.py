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
    yield ""
    for score in result.scores:
        if score.fitted_on:
            events = counted(len(set(score.fitted_on)), "event")
            yield f"{score.name} had seen {events}: {listed(dict.fromkeys(score.fitted_on), 3)}."
    if any(len(score.fitted_on) > 3 for score in result.scores):
        yield "--format json names them all, and --unseen leaves out those that versions had seen."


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
