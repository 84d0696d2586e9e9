"""From the values in a raster of shaking to intensity."""

import numpy as np

from registry.arrays import Floats
from registry.grids.raster import Raster
from registry.loss.ground_motion import G, intensity_from_pga

_MEANINGS = {
    "mmi": ("an intensity", 12.0),
    "pga": ("a peak acceleration in cm/s²", 10 * G),
    "pga-g": ("a peak acceleration in g", 10.0),
}
_MOST_G_MAPPED = 4.0
_CHOICES = "--raster-values mmi, pga (cm/s²) or pga-g"


def as_intensity(raster: Raster, values: Floats, meaning: str | None) -> tuple[Floats, list[str]]:
    """The intensities, and notes on how they were got."""
    if np.isnan(values).all():
        raise raster.error("the raster holds no values")
    low, high = float(np.nanmin(values)), float(np.nanmax(values))
    span = f"values run from {low:g} to {high:g}"
    if low < 0:
        raise raster.error(
            f"the {span}, but shaking is never negative; if {low:g} means no data, declare it, "
            f"as with `rio edit-info --nodata {low:g} FILE`"
        )
    if meaning is None:
        # Zero often fills the cells that were not mapped.
        if not _MOST_G_MAPPED < high <= 12 or ((values > 0) & (values < 1)).any():
            raise raster.error(f"the {span}; say what they are with {_CHOICES}")
        return values, [f"The raster's {span}, and are read as intensities."]
    what, most = _MEANINGS[meaning]
    if high > most:
        raise raster.error(f"the {span}, too high for {what}; choose from {_CHOICES}")
    notes = []
    if meaning != "pga-g" and high <= _MOST_G_MAPPED:
        notes.append(f"The raster's {span}; if they are in g, give --raster-values pga-g.")
    if meaning == "mmi":
        return values, notes
    notes.append("Intensity is 3.66 log10(PGA) − 1.66, with the peak acceleration in cm/s².")
    return intensity_from_pga(values * G if meaning == "pga-g" else values), notes
