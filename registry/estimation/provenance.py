"""Where an estimate came from: enough to make it again."""

import hashlib
from dataclasses import replace
from datetime import UTC, datetime
from functools import lru_cache
from importlib.metadata import version
from pathlib import Path

from registry.db.connection import Connection, one
from registry.estimation.request import Request
from registry.estimation.results import Estimate, Provenance
from registry.inputs.reader import InputReader


def provenance_of(connection: Connection, reader: InputReader, request: Request) -> Provenance:
    """What the estimates of one call share. Each adds its own files and versions."""
    chosen = vars(request) | vars(reader.options) | vars(reader.grids)
    chosen |= dict.fromkeys(("models", "population_is_default", "areas"))
    rasters = [Path(raster) for raster in reader.grids.rasters if raster]
    files = {str(path): _sha256(path) for path in rasters if path.is_file()}
    if request.areas and request.areas.source:
        name, sha256 = request.areas.source
        files[name] = sha256
        chosen |= {"areas": name, "area_name": request.areas.name_field}
    return Provenance(
        options={
            name: str(value) if isinstance(value, Path) else value
            for name, value in chosen.items()
            if value not in (None, {})
        },
        files=files,
        catalog_revision=one(connection, "SELECT revision FROM api.catalog_revision"),
        versions=(),
        software=version("loss-registry"),
    )


def own_provenance(shared: Provenance, estimate: Estimate, files: dict[str, str]) -> Provenance:
    """An undated epicentre has this year's people, which next year's run must be told."""
    own = shared.of(estimate, files)
    if estimate.shaking_model and estimate.time is None:
        return replace(own, options={"year": datetime.now(UTC).year} | own.options)
    return own


def _sha256(path: Path) -> str:
    status = path.stat()
    return _hashed(path.resolve(), (status.st_size, status.st_mtime_ns))


@lru_cache(maxsize=16)
def _hashed(path: Path, state: tuple[int, int]) -> str:
    """A world raster takes seconds, so it is read again only once its `state` has changed."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
