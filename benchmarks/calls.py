"""calls.py NAME [FILE]: time a call of the public interface, on whichever copy Python finds.

It prints the call's seconds and the number of rows that it gave. A first call, which is not timed,
does the importing.
"""

import gc
import sys
import time

import pandas as pd

from registry import Registry, RegistryError

registry = Registry.connect(warn=lambda text: None)


def epicentres(table: pd.DataFrame) -> list:
    estimates = []
    for row in table.itertuples():
        try:
            estimates += registry.estimate(
                epicentre=(row.latitude, row.longitude),
                magnitude=row.mag,
                depth=row.depth,
                year=int(row.time[:4]),
            )
        except RegistryError:
            continue  # Release 0.2.0 refuses some positions at sea.
    return estimates


CALLS = {
    "estimate_table": registry.estimate_table,
    "events": lambda table: registry.catalog.events(),
    "epicentres": epicentres,
}

call = CALLS[sys.argv[1]]
given = pd.read_pickle(sys.argv[2]) if sys.argv[2:] else pd.DataFrame()
call(given.head(5))
gc.collect()
started = time.perf_counter()
rows = call(given)
print(time.perf_counter() - started, len(rows))
