"""One estimate from a table, each side as a whole process."""

from functools import partial
from pathlib import Path

from benchmarks.agreement import KINDS, require_same_forecasts
from benchmarks.bench import LOSSREG, Bench
from benchmarks.results import Report, faster
from benchmarks.timing import interleaved, process

TABLE = Path(__file__).parents[1] / "one-event.csv"
ESTIMATE = (LOSSREG, "estimate", TABLE, "--format", "json")
ROUNDS = 3


def run(bench: Bench) -> Report:
    peer = partial(process, *bench.peer("single"), TABLE)
    with bench.database(bench.initialised()) as url:
        lossreg = partial(process, *ESTIMATE, url=url)
        (estimate,), answer = lossreg().json(), peer().json()
        for kind in KINDS:
            require_same_forecasts(kind, estimate[kind.name], answer[kind.name])
        ours, theirs = interleaved(lambda: lossreg().cost, lambda: peer().cost, rounds=ROUNDS)
    return Report(
        [faster("`estimate`, one table row; the peer", ours, theirs, 1.5, 3)],
        f"Deaths and dollars with probabilities. Our server is already up. Median of {ROUNDS}.",
    )
