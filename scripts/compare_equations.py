"""Try other equations and constants on every earthquake of M5.5 or more from 1973 to 2007.

    python scripts/compare_equations.py DATA

DATA holds the folders `comcat`, `expocat` and `noaa`. The registry must have been initialised.
Each row changes one thing in today's model. docs/epicentre.md explains the columns.
"""

import sys
from copy import copy
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
from past_earthquakes import FIRST_UNSEEN_YEAR, false_alarms, read_earthquakes
from people_in_rings import RINGS, count_rings

from registry.catalog.reference import read_growth
from registry.db.connection import Database
from registry.domain.countries import countries
from registry.shaking.earthquake import Earthquake
from registry.shaking.equations import EQUATIONS, Equation
from registry.shaking.profile import mean_intensity
from registry.shaking.ruptures import DEPTH_PULL, source_depth
from registry.shaking.scatter import SCATTER, step_shares
from registry.shaking.tectonics import Setting, setting_of
from registry.versions.reading import find_version, read_model

STEPS = np.arange(1.0, 11)
LEVELS = np.linspace(1, 12, 551)
FEW_PEOPLE = 10_000
"""Added to both counts, so that an error in a handful of people weighs little."""


class ZhaoInterface(Equation):
    """Zhao and others 2006, with the conversion to intensity of Worden and others 2012.

    Its rupture, like the slab's, has about the length that Strasser and others 2010 give.
    """

    farthest, fading, rupture_share = 300.0, 0.0, 0.85

    def log_pga(self, magnitude, depth, distances):
        spreading = np.log(distances + 0.0055 * np.exp(1.080 * magnitude))
        by_depth = 0.01412 * max(0, min(depth, 125) - 15)
        return 1.101 * magnitude - 0.00564 * distances - spreading + by_depth + 1.344

    def intensity(self, magnitude, depth, distances):
        decades = self.log_pga(magnitude, depth, distances) / np.log(10)
        return np.maximum(1.78 + 1.55 * decades, -1.60 + 3.70 * decades)


class ZhaoSlab(ZhaoInterface):
    rupture_share = 0.78

    def log_pga(self, magnitude, depth, distances):
        by_size = 0.1392 * (magnitude - 6.5) + 0.1584 * (magnitude - 6.5) ** 2 - 0.0529
        in_slab = 2.607 - 0.528 * np.log(distances) + by_size
        return super().log_pga(magnitude, depth, distances) + in_slab


class AtkinsonWald(Equation):
    """Atkinson and Wald 2007, for the central and eastern United States."""

    farthest, fading, rupture_share = 1000.0, 0.0, 1.0

    def intensity(self, magnitude, depth, distances):
        far = np.hypot(distances, 17)
        by_size = 11.72 + 2.36 * (magnitude - 6) + 0.1155 * (magnitude - 6) ** 2
        spreading = (0.44 + 0.479 * magnitude) * np.log10(far)
        return by_size - spreading - 0.002044 * far + 2.31 * np.maximum(0, np.log10(far / 80))


def altered(**constants):
    equations = {setting: copy(equation) for setting, equation in EQUATIONS.items()}
    for equation in equations.values():
        vars(equation).update(constants)
    return {"equations": equations}


CANDIDATES = {
    "Today's model": {},
    "Zhao between plates": {"equations": EQUATIONS | {Setting.INTERFACE: ZhaoInterface()}},
    "Zhao in the slab": {"equations": EQUATIONS | {Setting.SLAB: ZhaoSlab()}},
    "Atkinson and Wald": {"equations": EQUATIONS | {Setting.STABLE: AtkinsonWald()}},
    "No fading": altered(fading=0),
    "Twice the fading": altered(fading=0.02),
    "A point source": altered(rupture_share=0),
    "The whole rupture": altered(rupture_share=1),
    "The focus's own depth": {"pull": 0},
    "Less scatter": {"scatter": 0.35},
    "More scatter": {"scatter": 0.7},
}


def modelled(events, rings, model, equations=EQUATIONS, pull=DEPTH_PULL, scatter=SCATTER):
    """Return each earthquake's deaths, and its people at VI or more."""

    @cache
    def levels(setting, magnitude, depth):
        source = max(source_depth(depth, pull), 2)
        return LEVELS.searchsorted(mean_intensity(equations[setting], magnitude, source, RINGS))

    sources = zip(events.setting, events.mag, events.depth.round(), strict=True)
    level = np.array([levels(*source) for source in sources])[rings.event]
    shares = step_shares(LEVELS, STEPS, scatter)
    codes, country = np.unique(rings.country, return_inverse=True)
    rates = np.array([shares @ model.countries[code].curve.rate(STEPS) for code in codes])

    def summed(share):
        return np.bincount(rings.event, (rings.people * share).sum(axis=1), len(events))

    return summed(rates[country[:, None], level]), summed((shares @ (STEPS >= 6))[level])


def figures(events, deaths, shaken):
    tolls = events.deaths.to_numpy()
    found = {}
    for least in (10, 100):
        # One count is noisy, so this is their geometric mean from half to nine tenths caught.
        counts = false_alarms(deaths, tolls >= least)
        middle = counts[counts.size // 2 : counts.size * 9 // 10]
        found[f"false alarms, {least}+"] = round(np.exp(np.log(middle).mean()))
    found["reds caught"] = ((deaths >= 1000) & (tolls >= 1000)).sum()
    found["false reds"] = ((deaths >= 1000) & (tolls < 1000)).sum()
    mapped = events[["MMI6", "MMI7", "MMI8", "MMI9+"]].sum(axis=1, skipna=False)
    errors = np.log10((shaken + FEW_PEOPLE) / (mapped + FEW_PEOPLE))
    return found | {"bias": errors.mean(), "spread": errors.std()}


def main(data):
    events = read_earthquakes(data)
    events = events[events.time.dt.year < FIRST_UNSEEN_YEAR].copy()
    origins = events[["latitude", "longitude", "mag", "depth"]].to_numpy()
    events["setting"] = [setting_of(Earthquake(*origin)) for origin in origins]
    with Database.find().reading() as connection:
        model = read_model(connection, find_version(connection, "fatality:1"), countries())
        rates = read_growth(connection, countries())
    rings = count_rings(events, lambda codes: [rate for rate in rates if rate.country in codes])

    counts = {f"killed {n} or more": int((events.deaths >= n).sum()) for n in (10, 100, 1000)}
    print(f"{len(events):,} earthquakes, {events.MMI6.count():,} with a ShakeMap; {counts}")
    rows = [figures(events, *modelled(events, rings, model, **it)) for it in CANDIDATES.values()]
    print(pd.DataFrame(rows, index=list(CANDIDATES)).round(2).to_string())


if __name__ == "__main__":
    main(Path(sys.argv[1]))
