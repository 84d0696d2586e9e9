"""Measure what fitting with `--bins whole` does to estimates from exposure in half steps.

    python scripts/compare_steps.py STORED WHOLE

STORED and WHOLE are fatality versions that were fitted alike, but for `--bins`, on a catalog in
half steps. Both estimate that catalog's events as they are stored.
"""

import sys

import numpy as np

from registry.catalog.snapshot import Snapshot
from registry.db.connection import Database
from registry.domain.kinds import FATALITY
from registry.estimation.rows import Rows
from registry.training.sampling import Selection, observations
from registry.versions.reading import read_model

FEWEST_DEATHS = 10


def main(stored_version, whole_version):
    with Database.find().reading() as connection:
        seen, _ = observations(Snapshot.at(connection), FATALITY, Selection())
        models = [read_model(connection, name) for name in (stored_version, whole_version)]
    unknown = [None] * len(seen)
    rows = Rows.of([[one.exposure] for one in seen], epicentres=unknown, years=unknown)
    stored, whole = map(rows.losses, models)
    notable = np.maximum(stored, whole) >= FEWEST_DEATHS
    ratios = whole[notable] / stored[notable]
    low, median, high = np.percentile(ratios, [25, 50, 75])
    print(
        f"{ratios.size} events at {FEWEST_DEATHS} deaths or more. {whole_version} ÷ "
        f"{stored_version}: median {median:.2f}, quartiles {low:.2f} and {high:.2f}, "
        f"below 1 for {(ratios < 1).mean():.0%}."
    )


if __name__ == "__main__":
    main(*sys.argv[1:])
