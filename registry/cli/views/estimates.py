"""Estimates as text."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

import click

from registry.cli.output import printable, table
from registry.display import chance, intensity, listed, rough, rough_dollars, shortened
from registry.estimation.results import BuildingEstimate, EconomicEstimate, Estimate
from registry.loss.alerts import ALERTS
from registry.reports import figures, wording
from registry.reports.brief import brief, cautions
from registry.reports.making import how_it_was_made

_COLOURS: dict[str, str | int] = {"green": "green", "yellow": 226, "orange": 208, "red": "red"}
_BAR_WIDTH = 30
_MOST_IN_FULL = 3
_MOST_NOTES = 20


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
    for rows in (_provinces(estimate), _countries(estimate), _towns(estimate)):
        if rows:
            yield f"\n{rows}"
    yield "\nHow this was made"
    yield from (printable(f"- {note}") for note in how_it_was_made(estimate))


def _panel(panel: figures.Panel) -> Iterator[str]:
    alert = f", {click.style(panel.alert, _COLOURS[panel.alert])}" if panel.alert else ""
    yield f"{panel.title}: {click.style(panel.figure, bold=True)}{alert}"
    yield from (f"  {line}" for line in panel.lines)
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


def _provinces(estimate: Estimate) -> str | None:
    rows = figures.provinces(estimate)
    header = ("worst-hit provinces", "country", ">people at VII+", ">curves' deaths", ">loss")
    return table(header, rows) if rows else None


def _countries(estimate: Estimate) -> str | None:
    rows = [(one.name, *one[2:]) for one in figures.countries(estimate)]
    header = ("countries", ">people at VII+", ">curves' deaths", ">loss")
    return table(header, rows) if len(estimate.fatality.by_country) > 1 and rows else None


def _towns(estimate: Estimate) -> str | None:
    rows = [
        (town.name, town.country, rough(town.population), intensity(wording.town_step(town)))
        for town in estimate.towns or ()
    ]
    return (
        table(("most affected towns", "country", ">population", "intensity"), rows)
        if rows
        else None
    )


def _overview(estimates: Sequence[Estimate]) -> Iterator[str]:
    models = list(dict.fromkeys(loss.model for e in estimates for loss in e.losses))
    outlook = estimates[0].outlook
    leading = (">any death", f">deaths by {outlook.model}") if outlook else ()
    rows = (
        (
            " ".join(filter(None, (e.event_id, e.area))),
            shortened(e.name, 30),
            listed(list(e.fatality.by_country) or e.exposure, 3),
            e.headline + (", tsunami?" if e.tsunami else ""),
            *_outlook_cells(e),
            *(_cell(e, model) for model in models),
        )
        for e in estimates
    )
    yield table(("event", "name", "countries", "alert", *leading, *(f">{m}" for m in models)), rows)
    colours = Counter(estimate.headline for estimate in estimates)
    yield f"\n{', '.join(f'{colours[colour]:,} {colour}' for colour in reversed(ALERTS))}."
    yield "Each figure is a median of deaths or dollars, with its 80 % range unless it is tiny."
    if any(estimate.tsunami for estimate in estimates):
        yield "Where a tsunami is possible, the figures leave it out."
    yield "GDP is that of the event's year, unless a note says otherwise."
    yield from _notes(estimates)


def _notes(estimates: Sequence[Estimate]) -> Iterator[str]:
    by_note = defaultdict(list)
    for estimate in estimates:
        other_gdp = [
            f"GDP: {used.basis}."
            for used in estimate.economic.gdp.values()
            if used.basis != str(used.year)
        ]
        for note in (*estimate.notes, *other_gdp, *wording.comparisons(estimate)):
            by_note[note].append(estimate.event_id)
    warnings = {warning for estimate in estimates for warning in estimate.warnings}
    for note, ids in sorted(by_note.items(), key=lambda item: item[0] not in warnings)[
        :_MOST_NOTES
    ]:
        yield printable(f"{listed(dict.fromkeys(ids), 3)}: {note}")
    if len(by_note) > _MOST_NOTES:
        yield f"... and {len(by_note) - _MOST_NOTES:,} more notes; --format csv lists them all."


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
