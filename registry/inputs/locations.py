"""What a user may name as input: files, folders, URLs and a few known names."""

import os
import re
import tempfile
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import urlsplit

from registry.data import FOLDER
from registry.errors import FileError, Problem
from registry.formats import limits, world_bank
from registry.formats.files import InputFile

Source = str | os.PathLike[str]

BUNDLED = {"example": "example-catalog.csv", "analytical-example": "analytical-example.csv"}
DOWNLOADS = {
    "expocat": (
        "https://raw.githubusercontent.com/usgs/pager/"
        "081a55f854031caa72a67bf115f855db87741563/losspager/data/expocat.xlsx",
        "17a88b13dc6fb9d915c986ae17be50e5780a6f6508adbe50caed9fd3abe5400b",
    )
}
_DATA_SUFFIXES = {".csv", ".tsv", ".txt", ".xlsx", ".xls", ".ods", ".xml", ".json", ".zip", ".gz"}
_TIMEOUT_SECONDS = 60


@dataclass(frozen=True)
class Location:
    """One input, not yet read."""

    name: str
    path: Path | None = None
    url: str | None = None
    sha256: str | None = None

    def read(self) -> InputFile:
        return InputFile.read(self.path, self.name) if self.path else self._download()

    def _download(self) -> InputFile:
        import pooch

        pooch.get_logger().setLevel("ERROR")
        downloader = pooch.HTTPDownloader(timeout=_TIMEOUT_SECONDS, progressbar=_Meter(self.name))
        with tempfile.TemporaryDirectory() as folder:
            try:
                path = pooch.retrieve(self.url, self.sha256, "file", folder, downloader=downloader)
            except OSError as error:
                # The library's own text may quote the URL, password and all.
                status = getattr(getattr(error, "response", None), "status_code", None)
                reason = f"HTTP status {status}" if status else "no answer from that address"
                raise FileError(Problem(self.name, f"the download failed: {reason}")) from None
            except ValueError:
                cause = f"the download does not have the expected SHA-256 {self.sha256}"
                cause = cause if self.sha256 else "it is not a valid address"
                raise FileError(Problem(self.name, cause)) from None
            return InputFile(self.name, Path(path).read_bytes())


class _Meter:
    """Stands in for pooch's progress bar, to stop a download at the size limit."""

    def __init__(self, name: str) -> None:
        self.name, self.total, self.received = name, 0, 0

    def update(self, size: int) -> None:
        self.received += size
        limits.check_size(self.name, max(self.total, self.received))

    def reset(self) -> None:
        self.received = 0

    def close(self) -> None:
        pass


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
    found = []
    for path in sorted(folder.rglob("*")):
        if path.is_dir() or any(part[0] in ".~" for part in path.relative_to(folder).parts):
            continue
        if world_bank.is_metadata(path.name):
            continue
        if path.suffix == ".json" and (product := path.with_name("exposures.json")).exists():
            found.append(product)
        elif path.suffix.lower() in _DATA_SUFFIXES:
            found.append(path)
        else:
            warnings.append(f"{path}: passed over, as it is no table, XML or JSON file")
    if not found:
        raise FileError(Problem(str(folder), "the folder holds no table, XML or JSON file"))
    return found
