"""Estimates as text, JSON objects and rows."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import zip_longest
from typing import Any

import click

from registry.cli.output import printable, table, whole
from registry.display import dollars, intensity, listed, people, shortened
from registry.domain.towns import Town
from registry.estimation.results import BuildingEstimate, Estimate, LossEstimate
from registry.loss.alerts import RANGE_NAMES
from registry.reports import wording
from registry.shaking.profile import WEAKEST_MAPPED

_COLOURS: dict[str, str | int] = {"green": "green", "yellow": 226, "orange": 208, "red": "red"}
_BAR_WIDTH = 30
_MOST_IN_FULL = 3
_MOST_COUNTRIES = 4


def as_json(estimate: Estimate) -> dict[str, Any]:
    """Keys are the names of the kinds; the building-based ones appear only if asked for."""
    record = {name.replace("semi_", "semi-"): value for name, value in vars(estimate).items()}
    record["exposure"] = {
        country: {step: whole(count) for step, count in counts.items()}
        for country, counts in estimate.exposure.items()
    }
    optional = (
        "semi-empirical",
        "analytical",
        "others",
        "warnings",
        "shaking_model",
        "recorded",
        "usgs",
    )
    if estimate.towns is None:
        del record["towns"]
    return {name: value for name, value in record.items() if value or name not in optional}


def as_row(estimate: Estimate) -> dict[str, Any]:
    row = {name: getattr(estimate, name) for name in ("event_id", "area", "name", "time", "alert")}
    row["countries"] = list(estimate.exposure)
    for loss in estimate.losses:
        figures = {n: getattr(loss, n) for n in ("model", "alert", "median", "zeta", "p10", "p90")}
        figures |= zip_longest(RANGE_NAMES, loss.probabilities or ())
        kind = loss.model.partition(":")[0]
        row[loss.model if kind in row else kind] = figures
    gdp = [f"GDP of {code}: {used.basis}" for code, used in estimate.economic.gdp.items()]
    return row | {"notes": [*gdp, *estimate.notes, *wording.comparisons(estimate)]}


def text(estimates: Sequence[Estimate]) -> Iterator[str]:
    if len(estimates) > _MOST_IN_FULL:
        yield from _overview(estimates)
        return
    for at, estimate in enumerate(estimates):
        yield from [""] * bool(at)
        yield from _in_full(estimate)


def _in_full(estimate: Estimate) -> Iterator[str]:
    alert = click.style(f"{estimate.alert.upper()} ALERT", _COLOURS[estimate.alert], bold=True)
    yield f"{alert}  {printable(wording.title(estimate))}"
    yield from (printable(f"Warning: {warning}") for warning in estimate.warnings)
    yield from _exposure(estimate)
    for loss in estimate.losses:
        yield ""
        yield from _loss(estimate, loss)
    if comparisons := wording.comparisons(estimate):
        yield ""
        yield from comparisons
    if estimate.towns:
        yield ""
        yield _towns(estimate.towns)
    if notes := wording.notes(estimate):
        yield ""
        yield from (printable(f"Note: {note}") for note in notes)


def _exposure(estimate: Estimate) -> Iterator[str]:
    # The scatter of modelled shaking puts fractions of a person at the farthest steps.
    fewest, weakest = (0.5, WEAKEST_MAPPED) if estimate.shaking_model else (0, 0)
    named, others = list(estimate.exposure), list[str]()
    if estimate.towns is not None and len(named) > _MOST_COUNTRIES + 1:
        worst_first = list(dict.fromkeys([*estimate.fatality.by_country, *named]))
        named, others = worst_first[:_MOST_COUNTRIES], worst_first[_MOST_COUNTRIES:]
    for country in named:
        counts = estimate.exposure[country].items()
        if shown := {step: n for step, n in counts if n > fewest and step >= weakest}:
            name = "at {:g}:".format if any(step % 1 for step in shown) else intensity
            shaken = (f"{name(step)} {people(round(count, 6))}" for step, count in shown.items())
            yield f"People in {wording.country_name(country)}: {'; '.join(shaken)}"
    if others:
        yield f"The map also reaches {listed(others)}; --format json has their people."


def _towns(towns: Sequence[Town]) -> str:
    rows = (
        (town.name, town.country, f"{town.population:,}", wording.town_intensity(town))
        for town in towns
    )
    return table(("most affected towns", "country", ">population", "intensity"), rows)


def _loss(estimate: Estimate, loss: LossEstimate) -> Iterator[str]:
    main = loss is estimate.fatality or loss is estimate.economic
    label, amount = wording.label(loss), wording.amount_of(loss)
    alert = f", {click.style(loss.alert, _COLOURS[loss.alert])}" if main else ""
    yield f"{label} by {loss.model}: {click.style(amount(loss.median), bold=True)}{alert}"
    yield f"  {wording.spread(loss)}"
    if overshoot := wording.overshoot(estimate, loss):
        yield f"  {overshoot}"
    if len(loss.by_country) > 1:
        yield f"  By country: {listed(f'{c} {amount(n)}' for c, n in loss.by_country.items())}"
    if isinstance(loss, BuildingEstimate):
        types = (f"{name} {people(n)}" for name, n in loss.by_building_type.items())
        yield printable(f"  By building type: {listed(types, 6)}")
        if loss.injuries is not None:
            yield f"  Injuries: {people(loss.injuries)}"
    for bar in wording.histogram(loss) if main else ():
        blocks = click.style("█" * round(bar.probability * _BAR_WIDTH), _COLOURS[bar.alert])
        line = f"  {bar.range:>18}  {bar.alert:6}  {bar.percent:>4}"
        yield f"{line}  {blocks}" if round(bar.probability * _BAR_WIDTH) else line


def _overview(estimates: Sequence[Estimate]) -> Iterator[str]:
    models = list(dict.fromkeys(loss.model for e in estimates for loss in e.losses))
    rows = (
        (
            " ".join(filter(None, (e.event_id, e.area))),
            shortened(e.name, 30),
            listed(e.exposure, 3),
            e.alert,
            *(_cell(e, model) for model in models),
        )
        for e in estimates
    )
    yield table(("event", "name", "countries", "alert", *(f">{model}" for model in models)), rows)
    yield "\nEach figure is a median of deaths or dollars, with its 80 % range unless it is tiny."
    yield "GDP is that of the event's year, unless a note says otherwise."
    if any(wording.overshoot(e, loss) for e in estimates for loss in e.losses):
        yield wording.UNBOUNDED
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
    for note, ids in sorted(by_note.items(), key=lambda item: item[0] not in warnings)[:20]:
        yield printable(f"{listed(dict.fromkeys(ids), 3)}: {note}")
    if len(by_note) > 20:
        yield f"... and {len(by_note) - 20:,} more notes; --format csv lists them all."


def _cell(estimate: Estimate, model: str) -> str | None:
    loss = next((loss for loss in estimate.losses if loss.model == model), None)
    if loss is None:
        return None
    amount = people if wording.amount_of(loss) is people else _short_dollars
    if loss.p10 is None or loss.p90 is None or loss.small_estimate:
        return amount(loss.median)
    return f"{amount(loss.median)} ({amount(loss.p10)} to {amount(loss.p90)})"


def _short_dollars(usd: float) -> str:
    return dollars(usd).replace(" million", "M").replace(" billion", "B").replace(" trillion", "T")
