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


def rate(work: str, ours: Cost, theirs: Cost, least: float, aim: float | None = None) -> Line:
    ratio = theirs.seconds / ours.seconds
    return Line(
        work,
        *(f"{1 / side.seconds:,.0f}/s" for side in (ours, theirs)),
        f"{100 * ratio:.0f} % of the rate",
        f"at least {100 * least:.0f} %" + (f", aim {100 * aim:.0f} %" if aim else ""),
        _verdict(ratio >= least, ratio >= aim if aim else None),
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


def under(work: str, cost: Cost, *, seconds: float = 0, megabytes: float = 0) -> Line:
    """A line with no other side. It shows only the figures that have a limit."""
    figures, limits, met = [], [], True
    if seconds:
        figures.append(_duration(cost))
        limits.append(f"{seconds:g} s")
        met &= cost.seconds < seconds
    if megabytes:
        figures.append(_megabytes(cost.peak_bytes))
        limits.append(f"{megabytes:,g} MB")
        met &= cost.peak_bytes < 1e6 * megabytes
    return Line(work, ", ".join(figures), "", "", f"under {' and '.join(limits)}", _verdict(met))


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
    if cost.seconds < 0.001:
        return f"{1e6 * cost.seconds:.0f} µs"
    return f"{cost.seconds:.2f} s" if cost.seconds >= 1 else f"{1000 * cost.seconds:.0f} ms"


def _megabytes(size: float) -> str:
    return f"{size / 1e6:,.0f} MB"
