"""Method `anchored` with its gate, against the release's `pooled` without one."""

from functools import partial

from benchmarks.agreement import require
from benchmarks.bench import Bench
from benchmarks.release import RELEASE_NAME, Side, sides
from benchmarks.results import Report, within
from benchmarks.timing import Finished, checked

ROUNDS = 3


def run(bench: Bench) -> Report:
    today, release = sides(bench)
    ours, theirs = checked(
        partial(_calibrate, today, "--method", "anchored", "--activate"),
        partial(_calibrate, release, "--method", "pooled"),
        check=_check,
        rounds=ROUNDS,
    )
    work = f"`calibrate fatality --method anchored --activate`; `--method pooled` in {RELEASE_NAME}"
    return Report(
        [within(work, ours, theirs, 2, 1)],
        "Whole processes, each on a fresh registry with EXPO-CAT and NOAA. The methods differ, so "
        "the check is that ours passed its gate and used at least the release's number of "
        f"observations. Median of {ROUNDS}.",
    )


def _calibrate(side: Side, *options: str) -> Finished:
    with side.bench.database(side.with_noaa()) as url:
        return side.lossreg(url, "calibrate", "fatality", *options, "--format", "json")


def _check(today: Finished, release: Finished) -> None:
    ours, theirs = today.json(), release.json()
    require(ours["observations"] >= theirs["observations"] > 0, "we fitted on fewer observations")
    require(ours["activation"], "the version was not activated")
