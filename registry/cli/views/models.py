"""Versions, and what is done to them, as text."""

from collections.abc import Iterator, Mapping, Sequence
from textwrap import fill
from typing import TYPE_CHECKING, Any

from registry.cli.output import printable, table
from registry.cli.views import outlook
from registry.display import counted, factor, figure, listed, parameters, shortened
from registry.domain.kinds import OUTLOOK, kind_of

if TYPE_CHECKING:
    from registry.client.models import VersionDetail
    from registry.domain.models import Version
    from registry.estimation.vulnerability import BuildingResponse
    from registry.evaluation.comparing import Comparison, CountryChange
    from registry.recalibration.activation import Activation
    from registry.recalibration.reproducing import Reproduction
    from registry.versions.activations import LogEntry
    from registry.versions.exchange import ImportResult

MOVES_SHOWN = 10
_NEW_CURVE = {"country": "own curve", "region": "region's curve"}


def versions(found: Sequence["Version"]) -> Iterator[str]:
    rows = (
        (
            v.model,
            "active" if v.active else "",
            v.method,
            v.catalog_revision,
            f"{v.created_at:%Y-%m-%d %H:%M}",
            v.created_by,
            v.message,
        )
        for v in found
    )
    yield table(("version", "", "method", ">revision", "created (UTC)", "by", "message"), rows)


def detail(version: "VersionDetail") -> Iterator[str]:
    yield f"{version.model}{' (active)' if version.active else ''}"
    yield from (
        printable(f"  {name + ':':18}{text}") for name, text in version.provenance().items()
    )
    if version.kind == OUTLOOK.name:
        yield from outlook.parameters(version.parameters)
        return
    if version.kind == "analytical":
        yield "\n`model vulnerability` tabulates its building types; `model export` writes them."
        return
    rows = (
        (
            row["country"],
            shortened(row["country_name"], 24),
            parameters(row),
            row["n_events"] or None,
            figure(row["lilliefors_p"], 2),
            "yes" if row["on_bound"] else "",
            " ".join(filter(None, (_origin(version.kind, row), row["region"]))),
        )
        for row in version.parameters
    )
    header = ("", "country", "parameters", ">events", ">Lilliefors p", "on bound", "source")
    yield f"\n{table(header, rows)}"
    smallest = {row["smallest_median"] for row in version.parameters}
    span = " to ".join(dict.fromkeys(map(figure, (min(smallest), max(smallest)))))
    yield f"\nThe rule for small estimates uses a smallest median of {span}."


def _origin(kind: str, row: Mapping[str, Any]) -> str:
    if row["stand_in"]:
        return f"stand-in: {row['stand_in']}"
    return f"from {kind}:{row['fitted_in']}" if row["source"] == "inherited" else row["source"]


def comparison(found: "Comparison", most: int | None) -> Iterator[str]:
    if not found.countries and not found.tables:
        yield f"{found.old} and {found.new} give the same estimates."
    if found.countries:
        yield f"From {found.old} to {found.new}:"
        yield from moves(found.countries, most)
        yield f"A rate is the share of {kind_of(found.new).unit.rate_name} at that intensity."
    if found.tables and kind_of(found.new) is OUTLOOK:
        yield f"From {found.old} to {found.new}:"
        yield outlook.changes(found.tables)
    elif found.tables:
        rows = ((c.table, c.row, *_differing(c.old, c.new)) for c in found.tables[:most])
        yield f"{counted(len(found.tables), 'row')} of the building tables changed:"
        yield table(("table", "row", "old", "new"), rows)


def moves(changes: Sequence["CountryChange"], most: int | None) -> Iterator[str]:
    rows = []
    for c in changes[:most]:
        name, source = shortened(c.country_name, 24), _NEW_CURVE.get(c.source, c.source)
        old = [_rate(c.old, mmi) for mmi in (7, 8, 9)]
        new = [f"{_rate(c.new, mmi)} {factor(c.factor(mmi))}" for mmi in (7, 8, 9)]
        rows.append((c.country, name, parameters(c.old), *old))
        rows.append(("", f"  new, {source}", parameters(c.new), *new))
    yield table(("", "country", "parameters", "rate at 7", "rate at 8", "rate at 9"), rows)
    if most and len(changes) > most:
        yield f"... and {len(changes) - most:,} smaller moves; `model diff` lists them all."


def _rate(side: Mapping[str, Any], mmi: int) -> str:
    rate = side[f"rate_{mmi}"]
    return "none" if rate is None else f"{rate:.2e}"


def _differing(old: Mapping[str, Any] | None, new: Mapping[str, Any] | None) -> list[str]:
    if old is None or new is None:
        return ["absent" if side is None else "present" for side in (old, new)]
    names = [name for name in old if old[name] != new[name]]
    return [", ".join(f"{name} {side[name]}" for name in names) for side in (old, new)]


def history(entries: Sequence["LogEntry"]) -> Iterator[str]:
    rows = (
        (
            f"{e.activated_at:%Y-%m-%d %H:%M:%S}",
            e.model,
            e.action,
            e.activated_by,
            "\n".join([e.message, *(f"Overrode: {objection}" for objection in e.overridden)]),
        )
        for e in entries
    )
    yield table(("when (UTC)", "version", "action", "by", "message"), rows)


def activation(result: "Activation", *, changes: bool = True) -> Iterator[str]:
    if changes and result.verdict:
        yield fill(result.verdict, 100, break_on_hyphens=False) + "\n"
    if changes and result.changes:
        yield from comparison(result.changes, MOVES_SHOWN)
    yield from result.notes
    if result.activated:
        yield from (f"Overrode the gate: {objection}." for objection in result.objections)
        replaced = f", in place of {result.previous}" if result.previous else ""
        yield f"{result.model} is now active{replaced}."
    elif result.previous == result.model:
        yield f"{result.model} is already active."


def reproduction(result: "Reproduction") -> Iterator[str]:
    if kind_of(result.model) is OUTLOOK:
        verdict = "agrees" if result.agrees else f"differs on the {listed(result.differing)} basis"
        yield (
            f"{result.model}, fitted again on the earthquakes stored with it, {verdict}. The "
            f"largest relative difference is {result.largest_difference:.2g}."
        )
        return
    if result.agrees and not result.countries:
        yield f"{result.model} agrees: it fitted no curve of its own, and nor does a new fit."
        return
    verdict = "agrees" if result.agrees else f"differs in {listed(result.differing)}"
    yield (
        f"{result.model}, fitted again on catalog revision {result.catalog_revision}, {verdict}. "
        f"The largest relative difference over {counted(result.countries, 'country', 'countries')} "
        f"is {result.largest_difference:.2g}."
    )


def imported(result: "ImportResult") -> Iterator[str]:
    if result.created:
        yield f"Stored {result.model}. To use it: lossreg model activate {result.model}"
    else:
        yield f"{result.model} has the same content, so nothing was stored."


def responses(found: Sequence["BuildingResponse"]) -> Iterator[str]:
    states = max((list(response.damage_states) for response in found), key=len)
    rows = (
        (
            r.building_type,
            f"{r.sa03:g}",
            f"{r.sa10:g}",
            f"{r.displacement:.4f}",
            f"{r.acceleration:.4f}",
            *(f"{r.damage_states[s]:.4f}" if s in r.damage_states else None for s in states),
            *(None if rate is None else f"{rate:.3e}" for rate in (r.death_rate, r.injury_rate)),
        )
        for r in found
    )
    numbers = ("Sa(0.3)", "Sa(1.0)", "D (in)", "A (g)", *states, "deaths", "injuries")
    yield table(("type", *(f">{name}" for name in numbers)), rows)
    yield f"\nAt magnitude {found[0].magnitude:g}. Deaths and injuries are per person indoors."
