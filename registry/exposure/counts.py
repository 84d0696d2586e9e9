"""A population raster's values as counts of people, with doubt of those that mark no data."""

import numpy as np

from registry.arrays import Floats
from registry.atlas.distances import KM_PER_DEGREE
from registry.exposure.raster import Raster

_MOST_PEOPLE_BY_WIDTH = 2e6
"""For each km of a cell's width. It lies above the fullest cells of any size, from 100 m to 1°."""
_SURE_MARKS = (32_767, 65_535, 99_999, 999_999, 9_999_999, 16_777_215, 99_999_999)
_LIKELY_MARKS = (255, 999, 9_999)
_NEGATIVE = "Negative values in the population raster are read as no data."


def as_counts(raster: Raster, values: Floats, cell_degrees: float) -> Floats:
    """No data and negative values become 0. A value that is no count is refused."""
    if (values < 0).any() and _NEGATIVE not in raster.notes:
        raster.notes.append(_NEGATIVE)
    counts = np.where(values > 0, values, 0.0)
    highest, km = counts.max(initial=0), cell_degrees * KM_PER_DEGREE
    if highest > _MOST_PEOPLE_BY_WIDTH * km:
        raise raster.error(
            f"a cell of about {km:.2g} km holds {highest:.10g}, which is no count of people; "
            f"{_how_to_declare(highest)}"
        )
    for mark in (*_SURE_MARKS, *_LIKELY_MARKS):
        if mark > highest or not _stands_out(counts, mark):
            continue
        if mark in _SURE_MARKS:
            raise raster.error(
                f"cells hold exactly {mark}, which is a usual mark for no data and unlike the "
                f"other counts; {_how_to_declare(mark)}"
            )
        warning = (
            f"Cells of the population raster that hold exactly {mark} are counted as people, "
            f"though that is a usual mark for no data; {_how_to_declare(mark)}."
        )
        if warning not in raster.warnings:
            raster.warnings.append(warning)
    return counts


def _stands_out(counts: Floats, value: int) -> bool:
    """Whether it is more common than all the other values within a tenth of it together."""
    similar = counts[(counts > 0.9 * value) & (counts < 1.1 * value)]
    return bool(2 * np.count_nonzero(similar == value) > similar.size)


def _how_to_declare(value: float) -> str:
    return f"if it means no data, declare it with `rio edit-info --nodata {value:.10g} FILE`"
