"""An output's name must not promise another format than the one that is written."""

from pathlib import Path

from registry.errors import InputError

HTML = (".html", ".htm")
GEOTIFF = (".tif", ".tiff")
GEOJSON = (".geojson", ".json")
_DOCUMENTS = (".pdf", ".doc", ".docx", ".odt", ".md", ".png", ".jpg", ".jpeg", ".gif", ".svg")
_DATA = (".csv", ".tsv", ".xls", ".xlsx", ".ods", ".xml", ".zip", ".gz")
_MAPS = (".shp", ".gpkg", ".kml", ".kmz", ".asc", ".nc", ".flt", ".bil")
_KNOWN = {*HTML, *GEOTIFF, *GEOJSON, *_DOCUMENTS, *_DATA, *_MAPS}


def require_suffix(path: Path | str | None, suffixes: tuple[str, ...], writer: str) -> None:
    """A name with no suffix, or with one that stands for no format, passes."""
    suffix = Path(path or "").suffix.lower()
    if suffix in _KNOWN and suffix not in suffixes:
        raise InputError(
            f"{path}: {writer} cannot write {suffix}; give a name that ends in {suffixes[0]}"
        )
