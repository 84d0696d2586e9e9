"""What the map and the rasters leave out."""

import numpy as np

from registry import display
from registry.arrays import Bools, Floats
from registry.domain.curves import LOWEST_INTENSITY
from registry.exposure.raster import Raster
from registry.exposure.sums import nearest_step


def note_people_outside(
    raster: Raster, what: str, covered: Bools, people: Floats, counted_as: str
) -> None:
    _require_overlap(raster, what, covered)
    if outside := float(people[~covered].sum()):
        raster.notes.append(
            f"The {what} does not cover {display.people(outside)} people on the map, "
            f"who count as {counted_as}."
        )


def map_outside(raster: Raster, covered: Bools, mmi: Floats) -> tuple[list[str], bool]:
    """A note on the part that the population raster does not reach, and whether it is harmed."""
    if covered.all():
        return [], False
    mapped = ~np.isnan(mmi)
    _require_overlap(raster, "population raster", covered & mapped)
    if not (outside := mmi[mapped & ~covered]).size:
        return [], False
    note = (
        f"The population raster does not cover {display.percent(outside.size / mapped.sum())} "
        f"of the map, where intensity reaches {highest(outside)}. Nobody is counted there."
    )
    return [note], bool(nearest_step(outside).max() >= LOWEST_INTENSITY)


def map_notes(mmi: Floats, people: Floats) -> list[str]:
    """On people where the map has no value, and on losses that may lie beyond its edge."""
    notes = []
    blank = np.isnan(mmi)
    if missed := float(people[blank].sum()):
        notes.append(
            f"{display.people(missed)} people live where the map has no value, and are not counted."
        )
    around = np.ones(np.add(mmi.shape, 2), dtype=np.bool_)
    # Blank cells may be sea, so they are the map's edge only where people live in them.
    around[1:-1, 1:-1] = blank & (people > 0)
    beside = around[:-2, 1:-1] | around[2:, 1:-1] | around[1:-1, :-2] | around[1:-1, 2:]
    edge = mmi[beside & ~blank]
    if edge.size and nearest_step(edge).max() >= LOWEST_INTENSITY:
        notes.append(
            f"Intensity reaches {highest(edge)} at the edge of the map. People beyond it are "
            "not counted, so losses may be too low."
        )
    return notes


def _require_overlap(raster: Raster, what: str, covered: Bools) -> None:
    if not covered.any():
        raise raster.error(f"the {what} does not cover any of the map")


def highest(mmi: Floats) -> str:
    return display.intensity(float(nearest_step(mmi).max()))
