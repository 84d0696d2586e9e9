"""Reads of the current catalog after many small revisions, against the same reads before."""

from functools import partial

import pandas as pd

from benchmarks import synthetic
from benchmarks.agreement import require
from benchmarks.bench import Bench, connect, query
from benchmarks.results import Report, within
from benchmarks.timing import interleaved, timed

REVISIONS = 100
EVENTS_EACH = 3
ROUNDS = 9
NOISE = 1.2

_READS = {
    "`api.events`": lambda url: query(url, "SELECT * FROM api.events"),
    "`catalog.events()`": lambda url: connect(url).catalog.events(),
}


def run(bench: Bench) -> Report:
    size = synthetic.EXPOCAT_EVENTS
    template = synthetic.loaded(bench, size)
    table = pd.read_csv(synthetic.catalog_file(bench, size), keep_default_na=False)
    corrected = table[table["deaths"] != ""].head(REVISIONS * EVENTS_EACH).copy()
    corrected[["deaths", "mmi_4"]] = corrected[["deaths", "mmi_4"]].astype(float) + 1
    with bench.database(template) as before, bench.database(template) as after:
        registry = connect(after)
        for number in range(REVISIONS):
            require(registry.load(corrected[number::REVISIONS]).revision, "a load changed nothing")
        _check(before, after, set(corrected["event_id"]))
        lines = []
        for name, read in _READS.items():
            costs = interleaved(
                partial(timed, read, after), partial(timed, read, before), rounds=ROUNDS
            )
            lines.append(within(f"{name} after {REVISIONS} revisions; before", *costs, NOISE))
    return Report(
        lines,
        f"Each revision corrects the deaths and exposure of {EVENTS_EACH} among {size:,} synthetic "
        f"events, and no vacuum is asked for. {NOISE:g}× allows for noise. Median of {ROUNDS}.",
    )


def _check(before: str, after: str, corrected: set[str]) -> None:
    for read in (
        lambda url: query(url, "SELECT event_id, deaths FROM api.events"),
        lambda url: connect(url).catalog.events().set_index("event_id")["deaths"].dropna().items(),
    ):
        old, new = dict(read(before)), dict(read(after))
        expected = old | {event: old[event] + 1 for event in corrected}
        require(new == expected, "the catalog does not differ by just the corrections")
