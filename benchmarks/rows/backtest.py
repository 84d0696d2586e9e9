"""A backtest of two methods on EXPO-CAT, as a whole process, against the release."""

from functools import partial

from benchmarks.agreement import require, require_close
from benchmarks.bench import Bench
from benchmarks.release import RELEASE_NAME, sides
from benchmarks.results import Report, faster
from benchmarks.timing import Finished, checked

COMMAND = "backtest fatality --method l2g --method pooled"
ROUNDS = 3
_PRECISION = 1e-3


def run(bench: Bench) -> Report:
    today, release = sides(bench)
    words = *COMMAND.split(), "--format", "json"
    with bench.database(today.with_expocat()) as new, bench.database(release.with_expocat()) as old:
        ours, theirs = checked(
            partial(today.lossreg, new, *words),
            partial(release.lossreg, old, *words),
            check=_check,
            rounds=ROUNDS,
        )
    return Report(
        [faster(f"`{COMMAND}`; {RELEASE_NAME}", ours, theirs, 3, 6)],
        "Whole processes on EXPO-CAT, with ten folds. Both score the same events, and every "
        f"measure of the release's agrees within {100 * _PRECISION:g} %. Median of {ROUNDS}.",
    )


def _check(today: Finished, release: Finished) -> None:
    ours, theirs = today.json(), release.json()
    require(ours["events_by_country"] == theirs["events_by_country"], "other events were scored")
    for new, old in zip(ours["scores"], theirs["scores"], strict=True):
        for name, value in old["measures"].items():
            allowed = _PRECISION * abs(value)
            require_close(f"{old['name']}, {name}", new["measures"][name], value, allowed)
