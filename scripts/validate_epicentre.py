"""Score estimates from an epicentre on every earthquake of M5.5 or more from 2008 to 2015.

    python scripts/validate_epicentre.py DATA

DATA holds the folders `comcat`, `expocat` and `noaa`. The registry must have been initialised.
Only the public interface is used, so an installed release can be scored in the same way.
"""

import sys
from pathlib import Path

import numpy as np
from past_earthquakes import FIRST_UNSEEN_YEAR, false_alarms, read_earthquakes

from registry import Registry
from registry.errors import InputError

LARGE_TOLL, CAUGHT, MATTERS_FROM = 100, 15, 10


def far_shaking(registry):
    (turkey,) = registry.estimate(epicentre=(37.17, 37.03), magnitude=7.8, year=2023)
    at_five = {code: round(people.get(5, 0)) for code, people in turkey.exposure.items()}
    print(f"Turkey 2023 has {sum(at_five.values()):,} people at V: {at_five}")
    (tohoku,) = registry.estimate(epicentre=(38.297, 142.373), magnitude=9.1, depth=29, year=2011)
    print(f"Tohoku 2011 costs, in USD: {tohoku.economic.by_country}")


def deaths(registry, event):
    """Return the published model's median and 80 % range. A refusal raises no alarm."""
    try:
        (found,) = registry.estimate(
            epicentre=(event.latitude, event.longitude),
            magnitude=event.mag,
            depth=event.depth,
            year=event.time.year,
            models="fatality:1",
        )
    except InputError as error:
        print(f"{event.id} is refused: {error}")
        return 0, 0, 0
    return found.fatality.median, found.fatality.p10, found.fatality.p90


def score(registry, events):
    median, p10, p90 = np.array([deaths(registry, event) for event in events.itertuples()]).T
    tolls = events.deaths.to_numpy()
    large, matters = tolls >= LARGE_TOLL, median >= MATTERS_FROM
    print(
        f"Of {tolls.size:,} earthquakes, {large.sum()} killed {LARGE_TOLL} or more. Catching "
        f"{CAUGHT} of them takes {false_alarms(median, large)[CAUGHT - 1]} false alarms.\n"
        f"{(abs(np.log10((median + 0.5) / (tolls + 0.5))) <= 1)[large].sum()} of them are "
        f"estimated within a factor of ten, and {(tolls > p90)[large].sum()} lie above the range.\n"
        f"Of {matters.sum()} estimated at {MATTERS_FROM} or more, "
        f"{(tolls < np.floor(p10))[matters].sum()} lie below the 80 % range "
        f"and {(tolls > p90)[matters].sum()} above it."
    )


if __name__ == "__main__":
    registry, events = Registry.connect(), read_earthquakes(Path(sys.argv[1]))
    far_shaking(registry)
    score(registry, events[events.time.dt.year >= FIRST_UNSEEN_YEAR])
