"""An outlook's calibration, parameters and backtest, as text and rows."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from textwrap import fill
from typing import TYPE_CHECKING, Any

from registry.cli.output import printable, table
from registry.display import chance, counted, figure, rough

if TYPE_CHECKING:
    from registry.evaluation.comparing import TableChange
    from registry.evaluation.outlook_backtest import OutlookBacktest, Score, ScoredEvent
    from registry.recalibration.outlook import OutlookCalibration

_LEGEND = """\
RPS is the ranked probability score: lower is better. Under 1+ to 1,000+ stand the numbers of
earthquakes that were expected to kill so many. Under orange and red stand the disasters that were
caught, and the false alarms. A model marked * may have been fitted on some of these earthquakes."""


def calibrated(result: "OutlookCalibration") -> Iterator[str]:
    yield fill(result.verdict, 100) + "\n"
    if result.stored:
        yield f"Stored {result.model}, from catalog revision {result.catalog_revision}."
    for name, basis in result.bases.items():
        if basis.fitted:
            events = f"{counted(basis.earthquakes, 'earthquake')}, {basis.deadly:,} of them deadly"
            yield f"The {name} basis is fitted on {events}, with {basis.fatality_model}."
        else:
            yield f"The {name} basis stays as in {result.parent}: {basis.inherited_because}."
        yield from _left_out(basis.left_out)
    if result.activation and result.activation.activated:
        yield f"{result.model} is now active, in place of {result.parent}."
    elif result.stored and not result.activation:
        yield f"To make it live: lossreg model activate {result.model}"


def parameters(rows: Sequence[Mapping[str, Any]]) -> Iterator[str]:
    """A column for each part, since there are few parts and many coefficients."""
    bases = [row for row in rows if "threshold" in row]
    lines = [row for row in rows if row not in bases]
    for parts in (bases, lines):
        names = [name for name in parts[0] if name != "part"]
        cells = [[name.replace("_", " "), *(_cell(part[name]) for part in parts)] for name in names]
        yield ""
        yield table(["", *(f">{part['part'].replace('_', ' ')}" for part in parts)], cells)


def changes(parts: Sequence["TableChange"]) -> str:
    rows = [
        (part.row, name.replace("_", " "), figure(old), figure(part.new[name]))
        for part in parts
        if part.old and part.new
        for name, old in part.old.items()
        if figure(old) != figure(part.new[name])
    ]
    return table(("part", "coefficient", ">old", ">new"), rows)


def backtest(result: "OutlookBacktest") -> Iterator[str]:
    for basis, of_basis in groupby(result.scores, key=lambda score: score.basis):
        since = f", from {result.split} on" if result.split else ""
        yield f"On the {basis} basis{since}:"
        yield from _left_out(result.left_out[basis])
        for stratum, scores in groupby(of_basis, key=lambda score: score.stratum):
            yield ""
            yield _scores(stratum, list(scores))
        yield ""
    if result.events:
        yield _events(result.events)
        yield ""
    yield _LEGEND
    yield from (f"Note: {note}" for note in result.notes)


def backtest_rows(result: "OutlookBacktest") -> list[dict[str, Any]]:
    if result.events:
        return [vars(event) for event in result.events]
    return [
        {
            "basis": score.basis,
            "stratum": score.stratum,
            "model": score.model,
            "held_out": score.held_out,
            "events": score.result.events,
            "rps": score.result.rps,
            "expected": {count.at_least: count.expected for count in score.result.counts},
            "observed": {count.at_least: count.observed for count in score.result.counts},
            "caught": {alarms.colour: alarms.caught for alarms in score.result.alarms},
            "false_alarms": {alarms.colour: alarms.false_alarms for alarms in score.result.alarms},
        }
        for score in result.scores
    ]


def _scores(stratum: str, scores: Sequence["Score"]) -> str:
    counts = scores[0].result.counts[:4]
    header = [
        f"{stratum} ({scores[0].result.events:,})",
        ">RPS",
        *(f">{count.at_least:,}+" for count in counts),
        ">orange",
        ">red",
    ]
    rows = [["observed", "", *(f"{count.observed:,}" for count in counts), "", ""]]
    rows += [
        [
            score.model + ("" if score.held_out else " *"),
            f"{score.result.rps:#.3g}",
            *(f"{count.expected:,.1f}" for count in score.result.counts[:4]),
            *(
                f"{a.caught} of {a.deserved}, {a.false_alarms} false"
                for a in score.result.alarms[1:]
            ),
        ]
        for score in scores
    ]
    return table(header, rows)


def _events(events: Sequence["ScoredEvent"]) -> str:
    """Green earthquakes that killed nobody are too many for a table; CSV and JSON have them."""
    rows = [
        (
            event.basis,
            event.model,
            printable(event.event_id),
            f"{event.time:%Y-%m-%d}",
            event.country,
            figure(event.magnitude, 2),
            rough(event.estimate),
            event.alert + (", aftershock" if event.aftershock else ""),
            chance(event.chances["100"]),
            f"{event.deaths_low:,.0f}" + ("" if event.deaths_high == event.deaths_low else "+"),
        )
        for event in events
        if event.alert != "green" or event.deaths_low
    ]
    header = "basis model event day country >M >estimate alert >100+ >deaths"
    return table(header.split(), rows)


def _left_out(reasons: Mapping[str, int]) -> Iterator[str]:
    return (f"  {counted(count, 'earthquake')} left out: {why}" for why, count in reasons.items())


def _cell(value: object) -> object:
    return figure(value) if isinstance(value, float) else value
