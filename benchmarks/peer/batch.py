"""batch.py EVENTS [RESULTS]: estimate each event of an .npz file, and print the loop's seconds."""

import gc
import sys
import time
from functools import cache

import numpy as np
from estimator import Estimator

given, peer = np.load(sys.argv[1]), Estimator()
countries, people = given["country"].tolist(), given["people"]
# The peer's GDP look-up takes longer than its estimate, so it is kept off the clock.
wealth, has_gdp = zip(*map(cache(peer.wealth), countries, given["year"].tolist()), strict=True)
# Nor should it pay for the collector's walks through the results that we keep.
gc.disable()

started = time.perf_counter()
estimates = list(map(peer.estimate, countries, people, wealth))
print(time.perf_counter() - started)

if sys.argv[2:]:
    columns = {
        f"{kind}_{name}": [estimate[kind][name] for estimate in estimates]
        for kind, forecast in estimates[0].items()
        for name in forecast
    }
    np.savez(sys.argv[2], has_gdp=has_gdp, **columns)
