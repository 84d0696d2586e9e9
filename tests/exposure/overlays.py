import numpy as np

from registry.domain.cells import Cells
from registry.domain.records import EventRecord
from registry.exposure.overlay import Overlay
from registry.exposure.territory import Territory


def uniform(bounds, country, mmi=7.0):
    """One person in each of 100 by 100 cells; `mmi` may give a value for each row or column."""
    cells = Cells.filling(bounds, 100, 100)
    record = EventRecord(event_id="one", source="test", file="", country=country)
    ones = np.ones(cells.shape)
    return Overlay(record, cells, ones * mmi, ones, Territory.of_one(country, cells))
