"""Estimates as text."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import click

from registry.cli.output import printable, table
from registry.display import chance, counted, intensity, listed, rough, rough_dollars, shortened
from registry.domain.towns import Town
from registry.estimation.results import BuildingEstimate, EconomicEstimate, Estimate
from registry.loss.alerts import ALERTS
from registry.reports import figures, wording
from registry.reports.brief import brief, cautions
from registry.reports.making import how_it_was_made

_COLOURS: dict[str, str | int] = {"green": "green", "yellow": 226, "orange": 208, "red": "red"}
_BAR_WIDTH = 30
_MOST_IN_FULL = 3
_MOST_WARNINGS, _MOST_NOTES = 5, 5


def text(estimates: Sequence[Estimate]) -> Iterator[str]:
    if len(estimates) > _MOST_IN_FULL:
        yield from _overview(estimates)
        return
    for at, estimate in enumerate(estimates):
        if at:
            yield ""
        yield from in_full(estimate)


def in_full(estimate: Estimate) -> Iterator[str]:
    colour = estimate.headline
    alert = click.style(f"{colour.upper()} ALERT", _COLOURS[colour], bold=True)
    yield f"{alert}  {printable(wording.title(estimate))}"
    yield from map(printable, brief(estimate))
    yield from (printable(f"Warning: {caution}") for caution in cautions(estimate))
    for panel in figures.panels(estimate):
        yield ""
        yield from _panel(panel)
    if others := [*_other_models(estimate), *wording.comparisons(estimate)]:
        yield ""
        yield from map(printable, others)
    counts = figures.by_intensity(estimate).items()
    if shaken := [f"{intensity(step)} {rough(n)}" for step, n in counts if n and n >= 1]:
        yield f"\nPeople by intensity: {'; '.join(shaken)}"
    for column, places in figures.place_tables(estimate).items():
        yield f"\n{_places(column, places)}"
    if estimate.towns:
        yield f"\n{_towns(estimate.towns)}"
    yield "\nHow this was made"
    yield from (printable(f"- {note}") for note in how_it_was_made(estimate))


def _panel(panel: figures.Panel) -> Iterator[str]:
    alert = f", {click.style(panel.alert, _COLOURS[panel.alert])}" if panel.alert else ""
    yield f"{panel.title}: {click.style(panel.figure, bold=True)}{alert}"
    yield from (f"  {line}" for line in panel.lines)
    yield f"  {panel.bars_title}:"
    for bar in panel.bars:
        line = f"  {bar.label:>18}  {bar.percent:>4}"
        blocks = "█" * round(bar.probability * _BAR_WIDTH)
        yield f"{line}  {click.style(blocks, _COLOURS[bar.alert])}" if blocks else line


def _other_models(estimate: Estimate) -> Iterator[str]:
    for loss in estimate.losses[2:]:
        yield figures.one_line(loss)
        if isinstance(loss, BuildingEstimate):
            types = (f"{name} {rough(n)}" for name, n in loss.by_building_type.items())
            yield f"  By building type: {listed(types, 6)}"
            if loss.injuries is not None:
                yield f"  Injuries: {rough(loss.injuries)}"


def _places(column: str, places: list[figures.Place]) -> str:
    in_several = len({place.country for place in places}) > 1
    header = (column, ">people at VII+", ">share of deaths", ">curves' deaths", ">loss")
    rows = (
        (
            f"{place.name}, {place.country}" if in_several else place.name,
            place.strongly_shaken,
            place.share,
            place.deaths,
            place.loss,
        )
        for place in places
    )
    return table(header, rows)


def _towns(towns: list[Town]) -> str:
    rows = (
        (
            town.name,
            wording.country_name(town.country),
            rough(town.population),
            intensity(wording.town_step(town)),
        )
        for town in towns
    )
    return table(("most affected towns", "country", ">population", "intensity"), rows)


def _overview(estimates: Sequence[Estimate]) -> Iterator[str]:
    models = list(dict.fromkeys(loss.model for e in estimates for loss in e.losses))
    outlook = estimates[0].outlook
    leading = (">any death", f">deaths by {outlook.model}") if outlook else ()
    rows = (
        (
            " ".join(filter(None, (e.event_id, e.area))),
            e.time and e.time.date(),
            e.magnitude and f"{e.magnitude:.1f}",
            shortened(e.name, 30),
            listed(list(e.fatality.by_country) or e.exposure, 3),
            _alert_cell(e),
            *_outlook_cells(e),
            *(_cell(e, model) for model in models),
        )
        for e in estimates
    )
    header = ("event", "date", ">M", "name", "countries", "alert", *leading)
    yield table((*header, *(f">{model}" for model in models)), rows)
    yield ""
    yield from _by_colour(estimates)
    yield "Each figure is a median of deaths or dollars, with its 80 % range unless it is tiny."
    if any(estimate.tsunami for estimate in estimates):
        yield "Where a tsunami is possible, the figures leave it out."
    yield "GDP is that of the event's year, unless a note says otherwise."
    yield from _remarks(estimates)


def _alert_cell(estimate: Estimate) -> str:
    marks = {
        "aftershock": estimate.outlook and estimate.outlook.aftershock,
        "tsunami?": estimate.tsunami,
        "warning": estimate.warnings,
    }
    return ", ".join([estimate.headline, *(mark for mark, holds in marks.items() if holds)])


def _by_colour(estimates: Sequence[Estimate]) -> Iterator[str]:
    ids = {colour: [e.event_id for e in estimates if e.headline == colour] for colour in ALERTS}
    yield f"{', '.join(f'{len(ids[colour]):,} {colour}' for colour in reversed(ALERTS))}."
    for colour in ("red", "orange"):
        if ids[colour]:
            yield printable(f"{colour.capitalize()}: {listed(dict.fromkeys(ids[colour]))}.")


def _remarks(estimates: Sequence[Estimate]) -> Iterator[str]:
    """The warnings of the highest alerts, and the notes that hold for the most events."""
    warnings, notes = defaultdict(list), defaultdict(list)
    for estimate in sorted(estimates, key=lambda e: -ALERTS.index(e.headline)):
        other_gdp = [
            f"GDP: {used.basis}."
            for used in estimate.economic.gdp.values()
            if used.basis != str(used.year)
        ]
        for text in estimate.warnings:
            warnings[f"Warning: {text}"].append(estimate.event_id)
        for text in (*wording.comparisons(estimate), *estimate.notes, *other_gdp):
            if text not in estimate.warnings:
                notes[text].append(estimate.event_id)
    commonest = sorted(notes.items(), key=lambda item: -len(item[1]))
    gravest = list(warnings.items())[:_MOST_WARNINGS]
    for text, ids in gravest:
        yield printable(f"{listed(dict.fromkeys(ids), 3)}: {text}")
    for text, ids in commonest[:_MOST_NOTES]:
        whose = counted(len(ids), "event") if len(ids) > 3 else listed(dict.fromkeys(ids))
        yield printable(f"{whose}: {text}")
    if rest := len(warnings) - len(gravest) + len(commonest[_MOST_NOTES:]):
        yield f"... and {counted(rest, 'more note')}; --format csv lists them all."


def _outlook_cells(estimate: Estimate) -> tuple[str, ...]:
    if estimate.outlook is None:
        return ()
    toll = estimate.outlook.deaths
    spread = f" ({rough(toll.p10)} to {rough(toll.p90)})" if toll.p90 >= 1 else ""
    return chance(estimate.outlook.chances["1"]), rough(toll.p50) + spread


def _cell(estimate: Estimate, model: str) -> str | None:
    loss = next((loss for loss in estimate.losses if loss.model == model), None)
    if loss is None:
        return None
    amount = _short_dollars if isinstance(loss, EconomicEstimate) else rough
    if loss.p10 is None or loss.p90 is None or loss.small_estimate:
        return amount(loss.median)
    return f"{amount(loss.median)} ({amount(loss.p10)} to {amount(loss.p90)})"


def _short_dollars(usd: float) -> str:
    words = rough_dollars(usd).replace("under ", "<")
    return words.replace(" million", "M").replace(" billion", "B").replace(" trillion", "T")
