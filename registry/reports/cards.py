"""One card of the model report for each curve, or for each analytical building type."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from registry.domain.building_tables import DAMAGE_STEPS
from registry.domain.countries import country_name
from registry.domain.kinds import Kind
from registry.domain.models import STAND_IN, FittedEvent, Model
from registry.estimation.casualties import type_name
from registry.estimation.hindcast import rates_at
from registry.estimation.vulnerability import vulnerability
from registry.reports.charts import Axis, Chart, rate_chart, scatter_chart

_INTENSITIES = tuple(5 + quarter / 4 for quarter in range(17))
_INFLUENTIAL = 3
_MAGNITUDE = 7.0


class Card(NamedTuple):
    title: str
    codes: Sequence[str]
    charts: list[Chart]
    influential: Sequence[FittedEvent] = ()


def curve_cards(
    model: Model,
    parent: Model | None,
    events: Mapping[str, Sequence[FittedEvent]],
    names: Mapping[str, str],
) -> list[Card]:
    """`events` are by country; countries that share a curve share a card. New curves come first."""
    sharing = defaultdict(list)
    for code, entry in sorted(model.countries.items()):
        key = (entry.fitted_in, entry.curve.name) if model.kind.empirical else code
        sharing[key].append(code)
    cards = []
    for codes in sharing.values():
        entry = model.countries[codes[0]]
        owners = [code for code in codes if model.countries[code].source != STAND_IN] or codes
        title = country_name(owners[0]) if len(owners) == 1 else entry.region or entry.curve.name
        lines = {"parent": _lines(parent, codes), "own": _lines(model, codes[:1])}
        charts = [rate_chart(Axis.linear("Intensity", range(5, 10)), "Loss rate", lines)]
        own = list(dict.fromkeys(event for code in codes for event in events.get(code, ())))
        charts += [loss_chart(model.kind, own, names)] if own else []
        pulling = sorted((e for e in own if e.influence), key=lambda e: -abs(e.influence or 0))
        cards.append(Card(title, codes, charts, pulling[:_INFLUENTIAL]))
    return sorted(cards, key=lambda c: (model.countries[c.codes[0]].source == "inherited", c.title))


def _lines(model: Model | None, codes: Sequence[str]) -> list[list[tuple[float, float]]]:
    if model is None:
        return []
    steps = _INTENSITIES if model.kind.empirical else DAMAGE_STEPS
    distinct = dict.fromkeys(tuple(rates_at(model, code, steps) or ()) for code in codes)
    return [list(zip(steps, rates, strict=True)) for rates in distinct if rates]


def loss_chart(kind: Kind, events: Sequence[FittedEvent], names: Mapping[str, str]) -> Chart:
    amount = kind.unit.show
    points = []
    for event in events:
        recorded, estimated = event.observed or 0.0, event.estimated or 0.0
        text = f"{label(event, names)}: {amount(recorded)}, estimated {amount(estimated)}"
        points.append((recorded, estimated, text))
    return scatter_chart(points, kind.unit.name, 0.1 * kind.unit.size)


def recorded(kind: Kind, event: FittedEvent) -> str:
    return kind.unit.show_recorded(event.observed, event.low, event.high)


def label(event: FittedEvent, names: Mapping[str, str]) -> str:
    return " ".join(filter(None, (event.event, names.get(event.event), event.country, event.area)))


def building_cards(model: Model, parent: Model | None) -> list[Card]:
    lines = defaultdict[tuple[str, str], list[tuple[float, float]]](list)
    for style, version in (("parent", parent), ("own", model)):
        for response in vulnerability(version, (), _MAGNITUDE) if version else ():
            lines[response.building_type, style].append((response.sa03, response.death_rate))
    axis = Axis.linear(f"Sa(0.3) in g; Sa(1.0) half of it, M {_MAGNITUDE:g}", range(4))
    cards = []
    for name in map(type_name, model.tables.building_type):
        curves = {style: [lines[name, style]] for style in ("parent", "own")}
        cards.append(Card(name, (), [rate_chart(axis, "Death rate indoors", curves)]))
    return cards
