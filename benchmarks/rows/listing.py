"""`catalog list` on a catalog ten times EXPO-CAT's size."""

import re
from functools import partial

import pandas as pd

from benchmarks import synthetic
from benchmarks.agreement import require
from benchmarks.bench import LOSSREG, Bench
from benchmarks.results import Report, under
from benchmarks.timing import Cost, interleaved, process

SIZE, ROUNDS = 10 * synthetic.EXPOCAT_EVENTS, 3
_MOST_SECONDS = 1.5


def run(bench: Bench) -> Report:
    events = pd.read_csv(synthetic.catalog_file(bench, SIZE), keep_default_na=False, na_values="")
    busiest = events["country"].mode()[0]
    deadly, in_1999 = events["deaths"] >= 1000, events["time"].str.startswith("1999")
    searches = {
        "": slice(None),
        f"--country {busiest}": events["country"] == busiest,
        "--min-deaths 1000 --format json": deadly,
        "--since 1999 --until 1999 --format json": in_1999,
    }
    with bench.database(synthetic.loaded(bench, SIZE)) as url:

        def cost(search: str) -> Cost:
            done = process(LOSSREG, "catalog", "list", *search.split(), url=url)
            expected = list(events["event_id"][searches[search]])[::-1]
            found = list(dict.fromkeys(re.findall(r"synthetic-\d+", done.output)))
            shown = expected if "json" in search else expected[:100]
            require(found == shown, f"catalog list {search} found other events")
            return done.cost

        costs = interleaved(*(partial(cost, search) for search in searches), rounds=ROUNDS)
    return Report(
        [under(f"`catalog list`, {SIZE:,} events", max(costs), seconds=_MOST_SECONDS)],
        f"Whole processes on synthetic events: the slowest of {len(searches)} searches. A table "
        f"shows the newest 100 matches, and JSON all. Median of {ROUNDS}.",
    )
