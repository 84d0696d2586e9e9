"""From the values in a raster of shaking to intensity, with doubt of their declared unit."""

import math
from typing import NamedTuple

import numpy as np

from registry import display
from registry.arrays import Floats
from registry.exposure.layers import measure_of
from registry.exposure.raster import Raster
from registry.exposure.sums import nearest_step
from registry.loss.ground_motion import G, intensity_from_pga


class _Unit(NamedTuple):
    what: str
    most: float
    """No value can be higher."""
    usual_peak: tuple[float, float]
    """The highest value of a map of a damaging earthquake lies between these."""


_UNITS = {
    "mmi": _Unit("an intensity", 12, (4, 12)),
    "pga": _Unit("a peak acceleration in cm/s²", 10 * G, (100, 3 * G)),
    "pga-g": _Unit("a peak acceleration in g", 10, (0, 2)),
    "pga-percent-g": _Unit("a peak acceleration in percent of g", 1000, (4, 200)),
    "pga-ln-g": _Unit("a peak acceleration as ln(g)", math.log(10), (-math.inf, math.log(2))),
}
_CM_PER_S2 = {"pga": 1.0, "pga-g": G, "pga-percent-g": G / 100}
_LOWEST_LN_G = -30.0
_MOST_G_EVERYWHERE = 2.0
_CHOICES = "--raster-values mmi, pga (cm/s²), pga-g, pga-percent-g or pga-ln-g"


class Intensities(NamedTuple):
    mmi: Floats
    notes: list[str]
    doubts: list[str]


def as_intensity(raster: Raster, values: Floats, meaning: str | None) -> Intensities:
    """`meaning` is one of RASTER_VALUES, or None for values that can only be intensities."""
    known = values[~np.isnan(values)]
    if not known.size:
        raise raster.error("the raster holds no values")
    span = f"values run from {known.min():g} to {known.max():g}"
    if cause := _wrong_layer(raster.name, meaning) or _impossible(known, meaning):
        raise raster.error(f"the {span}{cause}")
    notes, doubts = _on_zeros(known, meaning), []
    if meaning is None:
        if not _is_intensity(known, raster.name):
            raise raster.error(f"the {span}; say what they are with {_CHOICES}")
        notes.insert(0, f"The raster's {span}, and are read as intensities.")
        return Intensities(values, notes, [])
    if meaning != "mmi":
        notes.append("Intensity is 3.66 log10(PGA) − 1.66, with the peak acceleration in cm/s².")
    if _in_doubt(known, meaning, raster.name):
        others = ", or ".join(
            f"{other} (up to {_peak(known, other)})" for other in _alternatives(known, meaning)
        )
        doubts.append(
            f"The raster's {span}. Read as {_UNITS[meaning].what}, they reach intensity "
            f"{_peak(known, meaning)}. If that is the wrong unit, give "
            f"{f'--raster-values {others}' if others else 'another with --raster-values'}."
        )
    return Intensities(_converted(values, meaning), notes, doubts)


def _on_zeros(values: Floats, meaning: str | None) -> list[str]:
    share = float((values == 0).mean())
    if not share or meaning == "pga-ln-g":
        return []
    cells = f"{display.percent(share)} of the raster's cells"
    return [f"In {cells} the value is 0, which is read as no shaking; {_if_no_data(0)}."]


def _converted(values: Floats, meaning: str) -> Floats:
    return values if meaning == "mmi" else intensity_from_pga(_acceleration(values, meaning))


def _acceleration(values: Floats, meaning: str) -> Floats:
    """In cm/s²."""
    return G * np.exp(values) if meaning == "pga-ln-g" else values * _CM_PER_S2[meaning]


def _peak(values: Floats, meaning: str) -> str:
    return display.intensity(nearest_step(_converted(values.max(keepdims=True), meaning)).item())


def _wrong_layer(name: str, meaning: str | None) -> str | None:
    measure = measure_of(name)
    if measure == "other":
        return (
            ", but by its name this layer of a ShakeMap holds neither intensity nor peak "
            "acceleration; use the layer of intensity, such as mmi_mean.flt"
        )
    if measure and meaning and not meaning.startswith(measure):
        return f", and by its name the raster holds {measure}, not {_UNITS[meaning].what}"
    return None


def _impossible(values: Floats, meaning: str | None) -> str | None:
    low, high = float(values.min()), float(values.max())
    if low < 0 and meaning != "pga-ln-g" and _looks_logarithmic(values):
        return (
            " and look like ln(g), as in ShakeMap 4's pga_mean.flt; use mmi_mean.flt, which holds "
            "intensity, or give --raster-values pga-ln-g"
        )
    if low < (_LOWEST_LN_G if meaning == "pga-ln-g" else 0):
        return f", but no shaking is as low as {low:g}; {_if_no_data(low)}"
    if meaning is None:
        return None
    unit = _UNITS[meaning]
    if high > unit.most:
        return f", too high for {unit.what}; choose from {_CHOICES}; or, {_if_no_data(high)}"
    if meaning == "pga-ln-g" and low >= 0:
        return f", but as ln(g) that is 1 g or more everywhere; choose from {_CHOICES}"
    if meaning == "pga-ln-g" and (values == 0).sum() > max(1, (values > 0).sum()):
        return f", and many are 0, which as ln(g) is 1 g; {_if_no_data(0)}"
    if meaning != "mmi" and np.median(_acceleration(values, meaning)) > _MOST_G_EVERYWHERE * G:
        return f", too high over most of the map for {unit.what}; choose from {_CHOICES}"
    return None


def _if_no_data(value: float) -> str:
    return (
        f"if {value:g} means no data, declare it, as with `rio edit-info --nodata {value:g} FILE`"
    )


def _looks_logarithmic(values: Floats) -> bool:
    """A mark for no data is one negative number; logarithms are many, and near zero."""
    negative = values[(values < 0) & (values > _LOWEST_LN_G)]
    if not negative.size or values.max() > _UNITS["pga-ln-g"].most:
        return False
    return bool(negative.min() < negative.max() or negative[0] % 1)


def _is_intensity(values: Floats, name: str) -> bool:
    # Zero often fills the cells that were not mapped.
    if values.max() > _UNITS["mmi"].most or ((values > 0) & (values < 1)).any():
        return False
    measure = measure_of(name)
    return measure == "mmi" if measure else _is_usual(values, "mmi")


def _is_usual(values: Floats, meaning: str) -> bool:
    least, most = _UNITS[meaning].usual_peak
    return bool(least < values.max() <= most) and not _impossible(values, meaning)


def _in_doubt(values: Floats, meaning: str, name: str) -> bool:
    if meaning == "mmi":
        return not _is_intensity(values, name)
    return not _is_usual(values, meaning) or _is_intensity(values, name)


def _alternatives(values: Floats, meaning: str) -> list[str]:
    return [other for other in _UNITS if other != meaning and _is_usual(values, other)]
