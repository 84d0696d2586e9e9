"""Catalogs drawn from known curves."""

import numpy as np
import pandas as pd

from registry.domain.curves import lognormal_rate

CURVES = {"IT": (13.0, 0.18), "TR": (12.0, 0.15), "JP": (16.5, 0.2)}
"""θ and β. At intensity 8, each is within tenfold of its published curve."""

_STEPS = np.arange(5, 10)
_FIRST = pd.Timestamp("1980-01-01 00:10", tz="UTC")


def catalog(per_country=30, curves=CURVES, scatter=0.5, seed=0, prefix="s"):
    """The curator's table, with events from 1980 to 2019 whose deaths scatter about the curves."""
    random, rows = np.random.default_rng(seed), []
    for country, (theta, beta) in curves.items():
        for number in range(per_country):
            people = (10 ** random.uniform(5.5, 7) * 0.3 ** (_STEPS - 5.0)).round()
            people[random.uniform(6, 10.5) < _STEPS] = 0
            expected = people @ lognormal_rate(_STEPS, theta, beta)
            rows.append(
                {
                    "event_id": f"{prefix}-{country}-{number:03}",
                    "time": _FIRST + pd.Timedelta(seconds=int(random.integers(40 * 365 * 86_400))),
                    "country": country,
                    "latitude": round(random.uniform(-60, 60), 2),
                    "longitude": round(random.uniform(-180, 180), 2),
                    "magnitude": round(random.uniform(5.5, 7.5), 1),
                    **{f"mmi_{step}": count for step, count in zip(_STEPS, people, strict=True)},
                    "deaths": round(expected * np.exp(random.normal(0, scatter))),
                    "loss_usd": round((1 + expected) * 5e6 * np.exp(random.normal(0, scatter))),
                }
            )
    return pd.DataFrame(rows)
