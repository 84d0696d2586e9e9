"""Score fatality versions on the earthquakes of 2008 to 2011, which EXPO-CAT lacks.

    python scripts/score_later_events.py expocat-1960-2011.csv fatality:1 fatality:2

USGS withdrew that table, so it serves to score and is never loaded. Its rows count if they have a
country and a figure for shaking deaths.
"""

import sys

import numpy as np
import pandas as pd

from registry.db.connection import Database
from registry.domain.countries import country_code
from registry.domain.records import Exposure
from registry.estimation.rows import Rows
from registry.fitting.scoring import MATTERS_FROM, event_scores, mean_score
from registry.versions.reading import read_model

FIRST_YEAR = 2008
COLUMNS = {5.0: "MMI5", 6.0: "MMI6", 7.0: "MMI7", 8.0: "MMI8", 9.0: "MMI9+"}


def later_events(path):
    table = pd.read_csv(path, keep_default_na=False, na_values=["", "None"], parse_dates=["Time"])
    table = table.dropna(subset=["CountryCode", "ShakingDeaths"])
    return table[table.Time.dt.year >= FIRST_YEAR]


def as_rows(events):
    codes = [country_code(code) for code in events.CountryCode]
    people = events[list(COLUMNS.values())].to_numpy().tolist()
    exposures = [
        [Exposure(code, tuple(COLUMNS), tuple(row))]
        for code, row in zip(codes, people, strict=True)
    ]
    return Rows.of(exposures, codes, events.Time.dt.year.tolist())


def score(model, events):
    rows = as_rows(events)
    losses = rows.losses(model)
    estimated, observed = rows.by_event(losses), events.ShakingDeaths.to_numpy()
    scores = event_scores(estimated, rows.forecast(model, losses), observed, whole_numbers=True)
    return {
        "events": len(events),
        "rps": mean_score(scores["rps"]),
        "large": int(np.count_nonzero(~np.isnan(scores["within_10x_large"]))),
        "within_10x": int(np.nansum(scores["within_10x_large"])),
        "reds": int(np.count_nonzero(~np.isnan(scores["missed_red"]))),
        "missed": int(np.nansum(scores["missed_red"])),
        "covered": mean_score(scores["coverage_80"][estimated >= MATTERS_FROM]),
    }


def main(path, *versions):
    """The stratum is chosen by the first version's estimate, which was known beforehand."""
    events = later_events(path)
    with Database.find().reading() as connection:
        models = [read_model(connection, name) for name in versions]
    rows = as_rows(events)
    expected = events[rows.by_event(rows.losses(models[0])) >= 1]
    for title, chosen in (("All", events), (f"Where {versions[0]} expects a death", expected)):
        scores = pd.DataFrame([score(model, chosen) for model in models], index=list(versions))
        print(f"{title}\n{scores.round(4).to_string()}")


if __name__ == "__main__":
    main(*sys.argv[1:])
