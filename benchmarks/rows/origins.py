"""Many epicentres at once, against a loop of single estimates on release 0.2.0."""

import io

import pandas as pd

from benchmarks.agreement import require
from benchmarks.bench import Bench
from benchmarks.release import RELEASE, sides
from benchmarks.results import Report, faster, under
from benchmarks.timing import Cost, around

EVERY = 20
"""The loop would take minutes, so it does one row in so many."""


def run(bench: Bench) -> Report:
    path, sample = bench.data("comcat/m5-2013-2015.csv"), bench.folder / "origins.pickle"
    earthquakes = pd.read_csv(path).query("type == 'earthquake'")
    some = earthquakes[::EVERY]
    some.to_pickle(sample)
    today, release = sides(bench)

    def at_once() -> Cost:
        with bench.database(today.initialised()) as url:
            done = today.lossreg(url, "estimate", path, "--format", "csv")
        estimated = pd.read_csv(io.StringIO(done.output), usecols=["event_id"])["event_id"]
        require(set(estimated) == set(earthquakes["id"]), "other earthquakes were estimated")
        return done.cost

    def loop() -> Cost:
        with bench.database(release.initialised()) as url:
            cost, count = release.call(url, "epicentres", sample)
        require(count > len(some) / 2, f"the loop estimated only {count} of {len(some)}")
        return Cost(cost.seconds * len(earthquakes) / len(some))

    ours, theirs = around(at_once, loop, each=1)
    work = f"{len(earthquakes):,} epicentres at once; a loop on {RELEASE.version}"
    return Report(
        [faster(work, ours, theirs, 5, 20), under("The same, memory", ours, megabytes=500)],
        f"Ours is the whole process, twice. The loop is timed on every {EVERY}th row, after its "
        "start and its first estimates, and scaled to all.",
    )
