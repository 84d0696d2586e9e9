"""Method `anchored` on a catalog with ranges ten times EXPO-CAT's size, against one of its size."""

from functools import partial

import pandas as pd

from benchmarks import synthetic
from benchmarks.agreement import require
from benchmarks.bench import LOSSREG, Bench
from benchmarks.results import Report, memory, within
from benchmarks.rows.scaling import SIZES
from benchmarks.timing import Cost, around, process

ROUNDS = 2


def run(bench: Bench) -> Report:
    tenfold, plain = (partial(_calibrate, bench, size) for size in SIZES)
    small, large = around(plain, tenfold, each=ROUNDS // 2)
    work = f"`calibrate --method anchored` on {SIZES[0]:,} events with ranges; on {SIZES[1]:,}"
    return Report(
        [within(work, large, small, 12), memory("The same, peak memory", large, small, 1e9)],
        f"Whole processes on synthetic catalogs, in which {100 * synthetic.RANGE_SHARE:g} % of the "
        "tolls are known only as ranges, some with no upper end. Each fit is checked to have used "
        f"every toll. One run on the large catalog, between {ROUNDS} on the small one.",
    )


def _calibrate(bench: Bench, size: int) -> Cost:
    path = synthetic.catalog_file(bench, size, ranges=True)
    tolls = pd.read_csv(path, usecols=["deaths"], dtype=str)["deaths"].count()
    command = LOSSREG, "calibrate", "fatality", "--method", "anchored", "--format", "json"
    with bench.database(synthetic.loaded(bench, size, ranges=True)) as url:
        done = process(*command, url=url)
    used = done.json()["observations"]
    require(used == tolls, f"the fit used {used:,} of {tolls:,} tolls")
    return done.cost
