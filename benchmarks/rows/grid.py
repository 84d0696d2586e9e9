"""From Northridge's ShakeMap to deaths and dollars, each side as a whole process."""

from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.agreement import KINDS, require, require_close, require_same_forecasts
from benchmarks.bench import LOSSREG, Bench
from benchmarks.results import Report, faster, memory
from benchmarks.timing import interleaved, process

POPULATION_YEAR = 2012
ROUNDS = 3
# The two sides scale the population to the event's year differently: see docs/maps.md.
_PRECISION = 0.01


def run(bench: Bench) -> Report:
    shakemap, population, countries = _files(bench)
    peer = partial(process, *bench.peer("grid"), shakemap, population, POPULATION_YEAR, countries)
    command = LOSSREG, "estimate", *northridge(bench), "--format", "json"
    with bench.database(bench.initialised()) as url:
        lossreg = partial(process, *command, url=url)
        (estimate,), answer = lossreg().json(), peer().json()
        _check(estimate, answer)
        ours, theirs = interleaved(lambda: lossreg().cost, lambda: peer().cost, rounds=ROUNDS)
    dollars = [f"{side['economic']['median'] / 1e9:.2f}" for side in (estimate, answer)]
    return Report(
        [
            faster("`estimate`, ShakeMap; the peer", ours, theirs, 5, 8),
            memory("The same, memory", ours, theirs, theirs.peak_bytes),
        ],
        f"Exposure and losses agree within {100 * _PRECISION:g} % ({' and '.join(dollars)} billion "
        "USD). The peer overlays the map once for both kinds. Our server is already up, and its "
        f"memory is not counted. Median of {ROUNDS}.",
    )


def northridge(bench: Bench) -> list[object]:
    """The arguments of `estimate`."""
    shakemap, population, countries = _files(bench)
    people = "--population", population, "--population-year", POPULATION_YEAR
    return [shakemap, "--country-grid", countries, *people]


def _files(bench: Bench) -> list[Path]:
    names = "grid.xml", "gpw.flt", "isogrid.bil"
    return [bench.data(f"northridge/northridge_{name}") for name in names]


def _check(estimate: dict, answer: dict) -> None:
    require(estimate["towns"], "the estimate lists no towns")
    people = np.array([estimate["exposure"]["XF"][str(step)] for step in range(5, 11)])
    require_close("people", people, answer["people"][4:], _PRECISION * people)
    for kind in KINDS:
        require_same_forecasts(kind, estimate[kind.name], answer[kind.name], _PRECISION)
