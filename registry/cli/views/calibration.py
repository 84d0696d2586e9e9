"""The summary of a calibration, as text."""

from collections import defaultdict
from collections.abc import Iterator
from textwrap import fill
from typing import TYPE_CHECKING

from registry.cli.output import printable, table
from registry.cli.views.models import MOVES_SHOWN, activation, moves
from registry.display import counted, factor, listed
from registry.domain.countries import name_and_code
from registry.domain.kinds import kind_of

if TYPE_CHECKING:
    from registry.recalibration.calibrating import CalibrationResult

_SOURCES = {
    "country": "Fitted on their own events",
    "region": "Given their region's curve",
    "inherited": "Inherited",
}
_WIDTH = 100
_REASONS_SHOWN = 12
_LEFT_OUT = {
    "sub-areas": "of sub-areas (see --level)",
    "whole events": "of whole events (see --level)",
    "no country": "with no country",
    "no exposure": "with no exposure",
    "no GDP": "with no GDP",
    "excluded": "of excluded events",
    "provisional": "still provisional (see --young-days)",
    "aftershocks": "of aftershocks",
    "counted by country": "already counted by country",
    "deaths of other causes": "from other causes than shaking",
}


def calibrated(result: "CalibrationResult") -> Iterator[str]:
    yield fill(result.verdict, _WIDTH, break_on_hyphens=False)
    if not result.stored:
        yield from _left_out(result)
        yield from _held_back(result)
        return
    yield ""
    yield from _fit(result)
    if result.changes:
        yield f"\nThe largest moves from {result.parent}:"
        yield from moves(result.changes, MOVES_SHOWN)
        yield from _moves_at_7(result)
        yield from _events_behind(result)
    else:
        yield f"Nothing moved from {result.parent}."
    yield from _held_back(result)
    yield ""
    if result.activation:
        yield from activation(result.activation, changes=False)
    if not (result.activation and result.activation.activated):
        yield f"{result.parent} stays active. To change that: lossreg model activate {result.model}"


def _fit(result: "CalibrationResult") -> Iterator[str]:
    used = counted(result.observations, "observation")
    yield (
        f"Stored {result.model}: method {result.method}, "
        f"{used} of catalog revision {result.catalog_revision}."
    )
    if result.anchor:
        yield f"It starts from its anchor, {result.anchor}."
        yield f"Losses known only as ranges: {result.ranges:,}."
    yield from _left_out(result)
    if result.other_causes:
        events = listed(result.other_causes, len(result.other_causes))
        yield printable(f"EXPO-CAT blames the deaths on another cause than shaking in: {events}.")
    for source, all_codes in result.sources.items():
        if codes := [code for code in all_codes if code not in result.held_back]:
            title = _SOURCES[source]
            if source == "inherited":
                title += f" from {result.parent}, for want of data"
            elif source == "region" and result.anchor:
                title = "No events of their own, so moved with their regions"
            yield f"{title} ({len(codes)}): {listed(codes, 30)}."
    if result.on_bound:
        yield printable(
            f"With a parameter at the end of its allowed range: {listed(result.on_bound)}."
        )
    yield from result.notes


def _left_out(result: "CalibrationResult") -> Iterator[str]:
    if result.left_out:
        reasons = (f"{n:,} {_LEFT_OUT.get(why, why)}" for why, n in result.left_out.items())
        yield f"Recorded losses left out: {', '.join(reasons)}."


def _moves_at_7(result: "CalibrationResult") -> Iterator[str]:
    large = [c for c in result.changes if c.moves_far_at(7) and not c.moves_far_at(8)]
    large.sort(key=lambda change: -change.movement_at(7))
    if large:
        named = listed(f"{change.country} {factor(change.factor(7))}" for change in large)
        yield f"More than tenfold at intensity 7, which the gate does not compare: {named}."


def _events_behind(result: "CalibrationResult") -> Iterator[str]:
    unit = kind_of(result.model).unit
    rows = [
        (
            change.country if at == 0 else "",
            " ".join(filter(None, (event.event, event.area))),
            unit.show_recorded(event.observed, event.low, event.high),
            factor(10 ** (event.influence or 0)),
        )
        for change in result.changes[:MOVES_SHOWN]
        for at, event in enumerate(result.moved_by[change.country])
    ]
    if rows:
        yield "\nThe events that did most to move them:"
        yield table(("", "event", ">recorded", ">its effect on the rate at 8"), rows)


def _held_back(result: "CalibrationResult") -> Iterator[str]:
    if not result.held_back:
        return
    codes = result.held_back
    yield f"\nHeld back for review, with the curves of {result.parent} ({len(codes)}):"
    sharing = defaultdict(list)
    for code in codes:
        sharing[result.held_back_because[code]].append(code)
    single = []
    for reason, group in sharing.items():
        if len(group) > _REASONS_SHOWN:
            yield f"  {listed(group, 30)}: {reason}."
        else:
            single += group
    single.sort()
    for code in single[:_REASONS_SHOWN]:
        yield f"  {name_and_code(code)}: {result.held_back_because[code]}."
    if rest := single[_REASONS_SHOWN:]:
        yield f"  Also {listed(rest, len(rest))}; --format json gives each reason."
    kind = kind_of(result.model).name
    yield (
        f"To review one: lossreg calibrate {kind} --method {result.method} --country {codes[0]}, "
        "with any other options of this run."
    )
    if result.method in ("l2g", "pooled"):
        yield "--method anchored keeps what the published curves know, and holds fewer back."
