"""The commands on a catalog ten times EXPO-CAT's size, against one of its size."""

from functools import partial

import pandas as pd

from benchmarks import synthetic
from benchmarks.agreement import require
from benchmarks.bench import LOSSREG, Bench
from benchmarks.results import Report, memory, within
from benchmarks.timing import Cost, interleaved, process

SIZES = (10 * synthetic.EXPOCAT_EVENTS, synthetic.EXPOCAT_EVENTS)
ROUNDS = {"load": 2, "calibrate": 1, "backtest": 1, "export": 1}


def run(bench: Bench) -> Report:
    lines, runs = [], ", ".join(f"{step} {rounds}" for step, rounds in ROUNDS.items())
    for step, rounds in ROUNDS.items():
        sides = (partial(_measure, bench, step, size) for size in SIZES)
        large, small = interleaved(*sides, rounds=rounds)
        work = f"`{step}` on {SIZES[0]:,} events; on {SIZES[1]:,}"
        lines += [
            within(work, large, small, 12),
            memory("The same, peak memory", large, small, 1e9),
        ]
    return Report(
        lines,
        "Synthetic catalogs. Each command is a whole process with its default settings, start-up "
        "included, and is checked to have used every event that it should. The server's memory is "
        f"not counted. Runs behind each median: {runs}.",
    )


def _measure(bench: Bench, step: str, size: int) -> Cost:
    source, target = synthetic.catalog_file(bench, size), bench.folder / "exported.csv"
    # Making this template also compiles the modules, before anything is timed.
    loaded, deaths = synthetic.loaded(bench, size), _deaths(source)
    with bench.database(bench.initialised() if step == "load" else loaded) as url:
        lossreg = partial(process, LOSSREG, url=url)
        if step == "load":
            done = lossreg("load", source, "--format", "json")
            complete = done.json()["counts"]["events"]["added"] == size
        elif step == "calibrate":
            done = lossreg("calibrate", "fatality", "--format", "json")
            # A few events lie in regions with too few losses for a curve.
            complete = done.json()["observations"] >= 0.95 * deaths.count()
        elif step == "backtest":
            done = lossreg("backtest", "fatality", "--format", "json")
            complete = done.json()["events"]["all"] == deaths.count()
        else:
            target.unlink(missing_ok=True)
            done = lossreg("catalog", "export", target)
            complete = _deaths(target).equals(deaths)
    require(complete, f"{step} did not account for the {size:,} events")
    return done.cost


def _deaths(table) -> pd.Series:
    return pd.read_csv(table, usecols=["event_id", "deaths"], index_col=0)["deaths"].sort_index()
