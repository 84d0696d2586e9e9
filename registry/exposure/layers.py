"""ShakeMap's raster download: a file for each measure of shaking, each with a header beside it."""

import re
from collections.abc import Collection
from pathlib import PurePath

RAW_SUFFIXES = (".flt", ".bil", ".fit")
"""Bare numbers, which only the .hdr file beside them explains."""
_SIDE_SUFFIXES = (".hdr", ".prj", ".tfw", ".stx", ".aux.xml")
_SUFFIXES = (*RAW_SUFFIXES, ".tif", ".tiff", ".asc", ".nc", ".img")

_README = re.compile(r"(readme|metadata|licen[cs]e)[^/]*$", re.IGNORECASE)
_LAYER = re.compile(r"(mmi|mi|pga|pgv|psa\d+(?:p\d+)?)(?:_(mean|std))?")


def measure_of(name: str) -> str | None:
    """`mmi`, `pga` or `other` for a file that is named as ShakeMap names its layers."""
    match = _LAYER.fullmatch(PurePath(name.lower().removesuffix(".gz")).stem)
    if not match:
        return None
    measure = "mmi" if match[1] == "mi" else match[1]
    return measure if measure in ("mmi", "pga") and match[2] != "std" else "other"


def rasters_among(names: Collection[str]) -> list[str]:
    return [name for name in names if name.lower().endswith(_SUFFIXES)]


def side_files(raster: str, names: Collection[str]) -> list[str]:
    """Those that say how to read the raster, and where it lies."""
    stem = raster.rpartition(".")[0]
    return [n for n in names if n.startswith(f"{stem}.") and n.lower().endswith(_SIDE_SUFFIXES)]


def holds_only_rasters(names: Collection[str]) -> bool:
    """Apart from folders, and the files that describe rasters to programs or to people."""
    expected = (*_SUFFIXES, *_SIDE_SUFFIXES, "/")
    return all(name.lower().endswith(expected) or _README.search(name) for name in names)


def layers_to_read(names: Collection[str], values: str | None = None) -> list[str]:
    """Of the rasters among `names`, those to read: of ShakeMap's layers, one in each folder.

    That one is intensity, or peak acceleration if `values` says so or there is no intensity.
    """
    rasters = rasters_among(names)
    preferred = ("mmi", "pga") if values in (None, "mmi") else ("pga", "mmi")
    best: dict[PurePath, str] = {}
    for measure in (*preferred, "other"):
        for name in sorted(rasters):
            if measure_of(name) == measure:
                best.setdefault(PurePath(name).parent, name)
    return [name for name in rasters if not measure_of(name) or name in best.values()]
