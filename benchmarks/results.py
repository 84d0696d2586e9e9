"""Measurements set against their targets, as a Markdown table."""

from collections.abc import Mapping
from typing import NamedTuple

from benchmarks.timing import Cost


class Line(NamedTuple):
    work: str
    ours: str
    theirs: str
    ratio: str
    target: str
    result: str


class Report(NamedTuple):
    lines: list[Line]
    note: str
    """What was compared, and how."""


def faster(work: str, ours: Cost, theirs: Cost, least: float, aim: float) -> Line:
    ratio = theirs.seconds / ours.seconds
    return Line(
        work,
        _duration(ours),
        _duration(theirs),
        f"{ratio:.3g}× as fast",
        f"at least {least:g}×, aim {aim:g}×",
        _verdict(ratio >= least, ratio >= aim),
    )


def within(work: str, ours: Cost, theirs: Cost, most: float, aim: float | None = None) -> Line:
    ratio = ours.seconds / theirs.seconds
    return Line(
        work,
        _duration(ours),
        _duration(theirs),
        f"{ratio:.2f}× as long",
        f"at most {most:g}×" + (f", aim {aim:g}×" if aim else ""),
        _verdict(ratio <= most, ratio <= aim if aim else None),
    )


def rate(work: str, ours: Cost, theirs: Cost, least: float, aim: float) -> Line:
    ratio = theirs.seconds / ours.seconds
    return Line(
        work,
        *(f"{1 / side.seconds:,.0f}/s" for side in (ours, theirs)),
        f"{100 * ratio:.0f} % of the rate",
        f"at least {100 * least:.0f} %, aim {100 * aim:.0f} %",
        _verdict(ratio >= least, ratio >= aim),
    )


def memory(work: str, ours: Cost, theirs: Cost, most_bytes: float) -> Line:
    return Line(
        work,
        _megabytes(ours.peak_bytes),
        _megabytes(theirs.peak_bytes),
        f"{ours.peak_bytes / theirs.peak_bytes:.2f}× as much",
        f"at most {_megabytes(most_bytes)}",
        _verdict(ours.peak_bytes <= most_bytes),
    )


def markdown(reports: Mapping[str, Report]) -> str:
    lines = [line for report in reports.values() for line in report.lines]
    head = [[name.capitalize() for name in Line._fields], ["---"] * len(Line._fields)]
    table = "\n".join(f"| {' | '.join(cells)} |" for cells in (*head, *lines))
    notes = "\n".join(f"- `{name}`: {report.note}" for name, report in reports.items())
    return f"{table}\n\n{notes}" if lines else notes


def _verdict(met: bool, aim_met: bool | None = None) -> str:
    if not met:
        return "**missed**"
    return {None: "met", True: "met, and the aim", False: "met, not the aim"}[aim_met]


def _duration(cost: Cost) -> str:
    return f"{cost.seconds:.2f} s" if cost.seconds >= 1 else f"{1000 * cost.seconds:.0f} ms"


def _megabytes(size: float) -> str:
    return f"{size / 1e6:,.0f} MB"
