"""Many estimates from Python, against the peer's loop."""

import numpy as np
import pandas as pd

from benchmarks.agreement import KINDS, require, require_same_forecasts
from benchmarks.bench import Bench, connect
from benchmarks.results import Report, faster
from benchmarks.timing import Cost, around, process, timed
from registry.domain.countries import countries, stand_ins
from registry.loss.alerts import RANGE_NAMES

EVENTS = 100_000
EVERY = 10
"""The peer would take a minute, so it does one event in so many."""
ROUNDS = 10
_YEARS = (1990, 2000, 2010, 2020)


def run(bench: Bench) -> Report:
    peer = bench.peer("batch")
    given, answers = bench.folder / "batch.npz", bench.folder / "batch-answers.npz"
    country, year, people = events()
    np.savez(given, country=country[::EVERY], year=year[::EVERY], people=people[::EVERY])
    table = as_table(country, year, people)
    with bench.database(bench.initialised()) as url:
        registry = connect(url)
        estimates = registry.estimate_table(table)
        ours, theirs = around(
            lambda: timed(registry.estimate_table, table),
            lambda: Cost(EVERY * float(process(*peer, given, answers).output)),
            each=ROUNDS // 2,
        )
    without_gdp = _check(estimates[::EVERY], dict(np.load(answers)))
    return Report(
        [faster(f"`estimate_table`, {EVENTS:,} rows; the peer's loop", ours, theirs, 100, 200)],
        "Deaths and dollars, in USGS's countries but Namibia. Our time includes checking the table "
        "and reading models and GDP from the database; the peer's is its loop alone, with GDP "
        f"looked up beforehand, on every {EVERY}th event and scaled to all. Dollars are not "
        f"compared for the {without_gdp:,} events to which the peer gives the world's mean GDP. "
        f"The median of {ROUNDS} of our runs, around one of the peer's.",
    )


def events() -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    random, steps = np.random.default_rng(0), np.arange(1, 11)
    people = (10 ** random.uniform(4, 7, (EVENTS, 1)) * 0.3 ** (steps - 5.0)).round()
    people[(steps < 5) | (steps > random.uniform(6, 11, (EVENTS, 1)))] = 0
    # The peer reads Namibia's code as a missing value.
    country = random.choice(sorted(countries().keys() - stand_ins().keys() - {"NA"}), EVENTS)
    return country, random.choice(_YEARS, EVENTS), people


def as_table(country: np.ndarray, year: np.ndarray, people: np.ndarray) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "event_id": [f"event-{number}" for number in range(EVENTS)],
            "country": country,
            "year": year,
            **{f"mmi_{step}": people[:, step - 1] for step in range(5, 11)},
        }
    )


def _check(table: pd.DataFrame, answers: dict[str, np.ndarray]) -> int:
    has_gdp = answers["has_gdp"]
    require(has_gdp.mean() > 0.5, "the peer has no GDP for most events")
    for kind in KINDS:
        rows = has_gdp if kind.of_wealth else slice(None)
        columns = {
            "median": f"{kind.name}_median",
            "zeta": f"{kind.name}_zeta",
            "probabilities": [f"{kind.name}_{name}" for name in RANGE_NAMES],
        }
        ours = {name: table[column].to_numpy()[rows] for name, column in columns.items()}
        theirs = {name: answers[f"{kind.name}_{name}"][rows] for name in columns}
        require_same_forecasts(kind, ours, theirs)
    return int(np.count_nonzero(~has_gdp))
