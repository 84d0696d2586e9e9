"""Files that publishers put beside the one with the figures, in a folder or an archive."""

import re
from collections.abc import Collection, Iterable
from pathlib import PurePath

from registry.formats import world_bank

DATA_SUFFIXES = {".csv", ".tsv", ".txt", ".xlsx", ".xls", ".ods", ".xml", ".json", ".zip", ".gz"}
_PAGER_PART = re.compile(r"alerts|cities|comments|event|historical_earthquakes|losses")
_BESIDE_A_GRID = re.compile(
    r"(attenuation_curves|cont_\w+|info|rupture|stationlist)\.(json|txt|xml)|\w+_fault\.txt"
    r"|(rock_grid|uncertainty)\.xml(\.zip)?|(hazus|raster|shape)\.zip"
)
_GRIDS = ("grid.xml", "grid.xml.zip", "grid.xml.gz")


def companions(paths: Iterable[PurePath]) -> set[PurePath]:
    """Those that need no reading, since they only go with another of the files."""
    given = set(paths)
    found = {path for path in given if _is_companion(path, given)}
    # With nothing else to read, the reader says what each of them is.
    return set() if found == given else found


def unread_members(paths: Collection[PurePath], warnings: list[str]) -> set[PurePath]:
    """In a folder or an archive: the companions, and any further JSON file of a PAGER product."""
    given, found = set(paths), companions(paths)
    for path in paths:
        in_product = path.suffix == ".json" and path.with_name("exposures.json") in given
        if in_product and path not in found and "exposures" not in path.name:
            warnings.append(f"{path}: passed over, as a part of the PAGER product beside it")
            found.add(path)
    return found


def _is_companion(path: PurePath, given: Collection[PurePath]) -> bool:
    if world_bank.is_metadata(path.name) or path.name == "contents.xml":
        return True
    if _BESIDE_A_GRID.fullmatch(path.name):
        return any(path.with_name(grid) in given for grid in _GRIDS)
    return path.suffix == ".json" and any(
        path.with_name(f"{path.name[: part.start()]}exposures{path.name[part.end() :]}") in given
        for part in _PAGER_PART.finditer(path.name)
    )


def describing_files(exposures: PurePath) -> list[PurePath]:
    """Where a PAGER product's exposures may find their earthquake, the best place first."""
    before, found, after = exposures.name.removesuffix(".gz").rpartition("exposures")
    event = exposures.with_name(f"{before}event{after}" if found else "event.json")
    if before or after not in (".json", exposures.name):
        return [event]  # one of several downloads in a folder, each under a name of its own
    product = exposures.parent.parent if exposures.parent.name == "json" else exposures.parent
    return [event, product / "pager.xml"]
