"""What a user may name as input: files, folders, URLs and a few known names."""

import os
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar
from urllib.parse import urlsplit

from registry.data import FOLDER
from registry.errors import FileError, Problem
from registry.exposure.layers import layers_to_read, measure_of, rasters_among, side_files
from registry.formats.companions import DATA_SUFFIXES, companions, unread_members
from registry.formats.files import InputFile
from registry.inputs.download import download

Source = str | os.PathLike[str]
_Input = TypeVar("_Input")

BUNDLED = {"example": "example-catalog.csv", "analytical-example": "analytical-example.csv"}
DOWNLOADS = {
    "expocat": (
        "https://raw.githubusercontent.com/usgs/pager/"
        "081a55f854031caa72a67bf115f855db87741563/losspager/data/expocat.xlsx",
        "17a88b13dc6fb9d915c986ae17be50e5780a6f6508adbe50caed9fd3abe5400b",
    )
}


@dataclass(frozen=True)
class Location:
    """One input, not yet read."""

    name: str
    path: Path | None = None
    url: str | None = None
    sha256: str | None = None

    def read(self) -> InputFile:
        if self.path:
            return InputFile.read(self.path, self.name)
        file = download(self.url or "", self.name)
        if self.sha256 not in (None, file.sha256):
            raise file.error(f"the download does not have the expected SHA-256 {self.sha256}")
        return file


def locate(sources: Iterable[Source], warnings: list[str]) -> list[Location]:
    """Each input once, in the order given, with folders opened."""
    locations = []
    for source in (os.fspath(given) for given in sources):
        path = Path(source)
        if re.match(r"[A-Za-z]+://", source):
            name = _without_secrets(source)
            if not name.startswith(("http://", "https://")):
                raise FileError(Problem(name, "only http and https addresses can be read"))
            locations.append(Location(name, url=source))
        elif source in DOWNLOADS and not path.exists():
            url, sha256 = DOWNLOADS[source]
            locations.append(Location(url, url=url, sha256=sha256))
        elif source in BUNDLED and not path.exists():
            locations.append(Location(BUNDLED[source], FOLDER / BUNDLED[source]))
        else:
            paths = _data_files(path, warnings) if path.is_dir() else [_leading_file(path)]
            locations += [Location(str(found), found) for found in paths]
    return list(dict.fromkeys(locations))


def without_companions(inputs: Sequence[_Input], warnings: list[str]) -> list[_Input]:
    """A shell's `*` names a download's metadata and a product's other files too."""
    paths = [given.path if isinstance(given, Location) else None for given in inputs]
    passed_over = companions(filter(None, paths))
    warnings += [
        f"{path}: passed over, as it only goes with another of the files"
        for path in sorted(passed_over)
    ]
    return [given for given, path in zip(inputs, paths, strict=True) if path not in passed_over]


def _without_secrets(url: str) -> str:
    try:
        parts = urlsplit(url)
        # A password with / or # in it ends the host early, and would be shown as its port.
        _ = parts.port
    except ValueError:
        raise FileError(Problem("the URL", "it is not a valid address")) from None
    return f"{parts.scheme}://{parts.netloc.rpartition('@')[2]}{parts.path}"


def _leading_file(path: Path) -> Path:
    """A PAGER product's event.json is read along with its exposures.json."""
    exposures = path.with_name("exposures.json") if path.name == "event.json" else path
    return exposures if exposures.exists() else path


def _data_files(folder: Path, warnings: list[str]) -> list[Path]:
    paths = [
        path
        for path in sorted(folder.rglob("*"))
        if not path.is_dir() and all(part[0] not in ".~" for part in path.relative_to(folder).parts)
    ]
    data = [path for path in paths if path.suffix.lower() in DATA_SUFFIXES]
    unread = unread_members(data, warnings)
    found = [path for path in data if path not in unread]
    # An unpacked raster.zip serves where nothing beside it does.
    names, served = list(map(str, paths)), {path.parent for path in found}
    layers = [n for n in rasters_among(names) if measure_of(n) and Path(n).parent not in served]
    found += map(Path, layers_to_read(layers))
    known = {*map(str, data), *layers, *(side for n in layers for side in side_files(n, names))}
    warnings += [
        f"{name}: passed over, as it is no table, XML or JSON file"
        for name in names
        if name not in known
    ]
    if not found:
        raise FileError(Problem(str(folder), "the folder holds no table, XML or JSON file"))
    return found
