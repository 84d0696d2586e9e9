"""`catalog list` on a catalog ten times EXPO-CAT's size."""

import re
from functools import partial

import pandas as pd

from benchmarks import synthetic
from benchmarks.agreement import require
from benchmarks.bench import LOSSREG, Bench
from benchmarks.results import Line, Report
from benchmarks.timing import Cost, interleaved, process

SIZE, ROUNDS = 10 * synthetic.EXPOCAT_EVENTS, 5
_MOST_SECONDS = 1.0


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
    lines = []
    with bench.database(synthetic.loaded(bench, SIZE)) as url:
        lossreg = partial(process, LOSSREG, url=url)

        def cost(*words: str) -> Cost:
            return lossreg(*words).cost

        for search, chosen in searches.items():
            words = ["catalog", "list", *search.split()]
            expected = list(events["event_id"][chosen])[::-1]
            printed = lossreg(*words).output
            found = list(dict.fromkeys(re.findall(r"synthetic-\d+", printed)))
            shown = expected if "json" in search else expected[:100]
            require(found == shown, f"catalog list {search} found other events")
            sides = partial(cost, *words), partial(cost, "model", "list")
            ours, least = interleaved(*sides, rounds=ROUNDS)
            lines.append(
                Line(
                    f"`{' '.join(words)}`, {len(expected):,} matches; `model list`",
                    f"{ours.seconds:.2f} s",
                    f"{least.seconds:.2f} s",
                    f"{ours.seconds / least.seconds:.2f}× as long",
                    f"under {_MOST_SECONDS:g} s",
                    "met" if ours.seconds < _MOST_SECONDS else "**missed**",
                )
            )
    return Report(
        lines,
        f"Whole processes on {SIZE:,} synthetic events, against a command that does little but "
        f"start. A table shows the newest 100 matches, and JSON all. Median of {ROUNDS}.",
    )
