"""The commands on a catalog ten times EXPO-CAT's size, against one of its size."""

from functools import partial
from pathlib import Path

import pandas as pd

from benchmarks import synthetic
from benchmarks.agreement import require
from benchmarks.bench import LOSSREG, Bench
from benchmarks.results import Report, under, within
from benchmarks.timing import Cost, Finished, interleaved, process

SIZES = (10 * synthetic.EXPOCAT_EVENTS, synthetic.EXPOCAT_EVENTS)


def run(bench: Bench) -> Report:
    steps = {
        "`load`": _load,
        "`calibrate`": _calibrate,
        "`anchored` with ranges": _anchored,
        "`backtest`": _backtest,
        "`catalog export`": _export,
    }
    lines, peak = [], 0.0
    for name, measure in steps.items():
        large, small = interleaved(*(partial(measure, bench, size) for size in SIZES), rounds=1)
        lines.append(within(f"{name}, {SIZES[0]:,} events; {SIZES[1]:,}", large, small, 12))
        peak = max(peak, large.peak_bytes)
    return Report(
        [*lines, under("The most memory of these", Cost(0, peak), megabytes=1000)],
        "Synthetic catalogs. Each command is a whole process, runs once, and is checked to have "
        f"used every event that it should. With ranges, {100 * synthetic.RANGE_SHARE:g} % of the "
        "tolls are known only as a range, some with no upper end.",
    )


def _load(bench: Bench, size: int) -> Cost:
    source = synthetic.catalog_file(bench, size)
    done = _lossreg(bench, bench.initialised(), "load", source, "--format=json")
    require(done.json()["counts"]["events"]["added"] == size, "load left out events")
    return done.cost


def _calibrate(bench: Bench, size: int) -> Cost:
    tolls = _deaths(synthetic.catalog_file(bench, size)).count()
    done = _lossreg(bench, synthetic.loaded(bench, size), "calibrate", "fatality", "--format=json")
    # A few events lie in regions with too few losses for a curve.
    require(done.json()["observations"] >= 0.95 * tolls, "calibrate left out events")
    return done.cost


def _anchored(bench: Bench, size: int) -> Cost:
    tolls = _deaths(synthetic.catalog_file(bench, size, ranges=True)).count()
    words = "calibrate", "fatality", "--method=anchored", "--format=json"
    done = _lossreg(bench, synthetic.loaded(bench, size, ranges=True), *words)
    fit = done.json()
    accounted = fit["observations"] + fit["left_out"].get("aftershocks", 0)
    require(accounted >= 0.99 * tolls, f"the fit accounts for {accounted:,} of {tolls:,} tolls")
    return done.cost


def _backtest(bench: Bench, size: int) -> Cost:
    tolls = _deaths(synthetic.catalog_file(bench, size)).count()
    done = _lossreg(bench, synthetic.loaded(bench, size), "backtest", "fatality", "--format=json")
    # A few events may be held, as they look like duplicates by chance.
    require(done.json()["events"]["all"] >= 0.99 * tolls, "backtest left out events")
    return done.cost


def _export(bench: Bench, size: int) -> Cost:
    source, target = synthetic.catalog_file(bench, size), bench.folder / "exported.csv"
    target.unlink(missing_ok=True)
    done = _lossreg(bench, synthetic.loaded(bench, size), "catalog", "export", target)
    exported, loaded = (_deaths(path).astype(float) for path in (target, source))
    require(exported.equals(loaded), "the export has other tolls")
    return done.cost


def _lossreg(bench: Bench, template: str, *words: object) -> Finished:
    with bench.database(template) as url:
        return process(LOSSREG, *words, url=url)


def _deaths(table: Path) -> pd.Series:
    columns = pd.read_csv(table, usecols=["event_id", "deaths"], index_col=0, dtype=str)
    return columns["deaths"].sort_index()
