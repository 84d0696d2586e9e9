"""What the building tables cost those who use only the empirical models."""

import sys
from functools import partial

from benchmarks.agreement import require
from benchmarks.bench import Bench, connect
from benchmarks.results import Report, within
from benchmarks.rows.single import ESTIMATE
from benchmarks.timing import Cost, interleaved, process

ROUNDS = 5
NOTICEABLE = 1.2
_WITHOUT = ("economic", "fatality")
_WITH = (*_WITHOUT, "semi-empirical")


def run(bench: Bench) -> Report:
    def init_afresh(kinds: tuple[str, ...]) -> Cost:
        with bench.database() as url:
            return _init(url, kinds)

    with bench.database() as full, bench.database() as bare:
        _init(full, _WITH)
        _init(bare, _WITHOUT)
        ours, theirs = (partial(process, *ESTIMATE, url=url) for url in (full, bare))
        require(ours().json() == theirs().json(), "the building tables changed an estimate")
        estimates = interleaved(lambda: ours().cost, lambda: theirs().cost, rounds=2 * ROUNDS - 1)
    inits = interleaved(partial(init_afresh, _WITH), partial(init_afresh, _WITHOUT), rounds=ROUNDS)
    return Report(
        [
            within("`init` with `semi-empirical:1`; without", *inits, NOTICEABLE),
            within("An empirical estimate with it; without", *estimates, NOTICEABLE),
        ],
        "Whole processes, with the server already up and `init` on an empty database. "
        f"{NOTICEABLE:g}× is taken as noticeable. Medians of {ROUNDS} and {2 * ROUNDS - 1}.",
    )


def _init(url: str, kinds: tuple[str, ...]) -> Cost:
    cost = process(sys.executable, "-m", "benchmarks.init_with", *kinds, url=url).cost
    published = {version.kind for version in connect(url).models.list()}
    require(published == set(kinds), f"init published {sorted(published)}, not {sorted(kinds)}")
    return cost
