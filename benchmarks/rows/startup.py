"""What an estimate without a map pays for all that came after the release."""

from functools import partial

from benchmarks.agreement import KINDS, require_close
from benchmarks.bench import Bench
from benchmarks.release import RELEASE_NAME, sides
from benchmarks.results import Report, within
from benchmarks.rows.single import TABLE
from benchmarks.timing import Finished, checked

ROUNDS = 11
NOISE = 1.1


def run(bench: Bench) -> Report:
    today, release = sides(bench)
    words = "estimate", TABLE, "--format", "json"
    with bench.database(today.initialised()) as new, bench.database(release.initialised()) as old:
        ours, theirs = checked(
            partial(today.lossreg, new, *words),
            partial(release.lossreg, old, *words),
            check=_check,
            rounds=ROUNDS,
        )
    return Report(
        [within(f"One estimate from a table, whole process; {RELEASE_NAME}", ours, theirs, NOISE)],
        f"Nearly all of it is start-up. {NOISE:g}× allows for noise. Median of {ROUNDS}.",
    )


def _check(today: Finished, release: Finished) -> None:
    (ours,), (theirs,) = today.json(), release.json()
    for kind in KINDS:
        for name in ("median", "zeta", "p10", "p90"):
            new, old = ours[kind.name][name], theirs[kind.name][name]
            require_close(f"{kind.name} {name}", new, old, 1e-9 * old)
