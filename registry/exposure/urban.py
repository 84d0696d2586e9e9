"""Which cells are urban, from a raster in GRUMP's coding or from a mask."""

import numpy as np

from registry.arrays import Bools, Floats
from registry.domain.cells import Cells
from registry.exposure.coverage import note_people_outside
from registry.exposure.projection import in_degrees, probe, rows_and_columns
from registry.exposure.raster import Raster
from registry.exposure.sampling import sample, strips

_REACH = 2000
"""How many of the raster's cells around the map are searched to tell the two codings apart."""


def read_urban(raster: Raster, cells: Cells, people: Floats) -> Bools:
    values, covered = sample(raster, cells)
    note_people_outside(raster, "urban grid", covered, people, "rural")
    if (wrong := (values > 0) & (values != 1) & (values != 2)).any():
        raise raster.error(
            f"an urban grid has 2 for urban and 1 for rural, or 1 for urban and 0 for rural; "
            f"this one holds {values[wrong][0]:g}"
        )
    if (values == 2).any() or _has_two_nearby(raster, cells):
        raster.notes.append("In the urban grid, 2 is read as urban and all else as rural.")
        return np.asarray(values == 2)
    raster.notes.append("The urban grid has no 2 on or near the map, so 1 is read as urban.")
    return np.asarray(values == 1)


def _has_two_nearby(raster: Raster, cells: Cells) -> bool:
    # Open country in GRUMP's coding holds only 0 and 1, just as a mask does.
    located = rows_and_columns(raster, cells) if in_degrees(raster) else probe(raster, cells.bounds)
    spans = []
    for positions, count in zip(located, (raster.rows, raster.columns), strict=True):
        inside = positions[(positions >= 0) & (positions < count)]
        middle = int(inside[inside.size // 2]) if inside.size else count // 2
        spans.append((max(0, middle - _REACH), min(count, middle + _REACH)))
    (top, bottom), (left, right) = spans
    return any(
        (raster.window(top + strip.start, top + strip.stop, left, right) == 2).any()
        for strip in strips(bottom - top, right - left)
    )
