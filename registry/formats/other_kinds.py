"""Well-known files that hold nothing we can use: what each is, and what to use instead."""

from collections.abc import Iterable
from contextlib import suppress
from datetime import UTC, datetime
from typing import Any

from registry.domain.services import LEAST_MMI
from registry.formats import un_growth, world_bank
from registry.formats.files import InputFile
from registry.formats.table.layouts import Layout, find_header
from registry.formats.table.sheets import Sheet

_MODEL = "these are model parameters; use `model import`"
EPICENTRES = (
    "which has no exposure; `sync comcat` loads strongly felt earthquakes with theirs, "
    "`estimate --event ID` estimates one that has a PAGER product, and "
    "`estimate --epicentre LAT,LON --magnitude M` any other. To estimate many, give that command "
    "a table of epicentres, such as ComCat's CSV"
)
_USE_GRID = "which is not read; use the same ShakeMap's grid.xml or raster.zip"
_USE_EXPOSURES = "and holds no exposure; use the product's exposures.json or pager.xml"
_BANK_METADATA = (
    "this is the World Bank's description of a download, and holds no figures; "
    "load the file of figures that came with it"
)
_BANK_LAYOUT = (
    f"this layout of the World Bank's is not read; download the indicator {world_bank.INDICATOR} "
    "as CSV or Excel, with countries in rows and years in columns, or run `sync world-bank`"
)
_EM_DAT = (
    "this is a table of EM-DAT, which has neither exposure nor times of day to match earthquakes "
    "by; `sync noaa` loads recorded losses, or copy a toll into a table with the columns "
    "event_id, date, country and total_deaths, under the id that `catalog list` shows"
)


def _noaa_table(holds: str, *marks: str) -> Layout:
    """Any one of the marks tells it, in the exports of today and of old, or from the service."""
    refusal = (
        f"this is NOAA's table of {holds}, whose losses are not those of an earthquake's shaking; "
        "use its table of significant earthquakes, or `sync noaa`"
    )
    return Layout(holds, ("year", "latitude"), marks, one_of=marks, refusal=refusal)


LOOK_ALIKES = (
    # Runups carry their tsunami's columns too, so they come first.
    _noaa_table(
        "tsunami runups",
        "Doubtful Runup",
        "Distance From Source (km)",
        "Max Inundation Distance (m)",
        "TSEVENT_ID",
        "DISTANCE_FROM_SOURCE",
        "WATER_HT",
        "TYPE_MEASUREMENT_ID",
        "runupHt",
        "distFromSource",
    ),
    _noaa_table(
        "tsunamis",
        "Tsunami Event Validity",
        "Tsunami Cause Code",
        "Maximum Water Height (m)",
        "Number of Runups",
        "Tsunami Magnitude (Iida)",
        "Tsunami Intensity",
        "EVENT_VALIDITY",
        "CAUSE_CODE",
        "MAXIMUM_WATER_HEIGHT",
        "SOLOVIEV",
        "maxWaterHeight",
        "numRunups",
    ),
    _noaa_table("volcanic eruptions", "VEI", "Volcano Explosivity Index (VEI)", "Agent"),
    Layout("EM-DAT", ("Disaster Type", "Total Deaths"), refusal=_EM_DAT),
)
"""Tables that have the columns of one that is read, with another meaning."""

_TABLES = {
    Layout("DataBank by series", ("Series Name", "Series Code")): _BANK_LAYOUT,
    Layout("DataBank by time", ("Time", "Time Code")): _BANK_LAYOUT,
    Layout(
        "UN population prospects",
        ("Variant", "Location code"),
        spellings={"Location code": ("LocID", "Country code")},
    ): f"this table of the UN's has no rate of population growth; {un_growth.ADVICE}",
}
_XML_ROOTS = {
    "models": _MODEL,
    "quakeml": f"this is QuakeML, {EPICENTRES}",
    "contents": "this only lists a product's files; use its pager.xml, exposures.json or grid.xml",
    "shakemap-data": f"this is ShakeMap's list of stations, {_USE_GRID}",
    "stationlist": f"this is ShakeMap's list of stations, {_USE_GRID}",
}
_JSON_KEYS = {
    ("parameters",): _MODEL,
    ("kind", "version"): _MODEL,
    ("empirical_fatality",): f"this is PAGER's own estimate, {_USE_EXPOSURES}",
    ("fatality", "economic"): f"this is PAGER's own alert, {_USE_EXPOSURES}",
    ("event", "pager"): f"this describes a PAGER product's earthquake, {_USE_EXPOSURES}",
    ("input", "output", "processing"): f"this is ShakeMap's info.json, {_USE_GRID}",
    ("domain", "ranges"): f"this is CoverageJSON, such as ShakeMap's for web maps, {_USE_GRID}",
    ("items", "totalPages"): "this is one page of NOAA's service; `sync noaa` loads them all",
}
_HDF5 = b"\x89HDF\r\n"
# NetCDF 4 is HDF5 too, and is read as a raster.
_NETCDF_MARKS = (b"_NCProperties", b"_Netcdf4Dimid", b"DIMENSION_SCALE")
_SHAPEFILE = b"\x00\x00\x27\x0a\x00\x00\x00\x00"


def of_binary(file: InputFile) -> str | None:
    if file.data.startswith(_HDF5) and not any(mark in file.data for mark in _NETCDF_MARKS):
        return f"this is an HDF file, such as ShakeMap's shake_result.hdf, {_USE_GRID}"
    if file.data.startswith(_SHAPEFILE):
        return f"this is a shapefile, such as ShakeMap's contours, {_USE_GRID}"
    return None


def of_xml(file: InputFile, tag: str) -> str:
    if b"worldbank.org" in file.data[:1000] or (tag == "Root" and b"<field name=" in file.data):
        return _BANK_LAYOUT
    return _XML_ROOTS.get(tag, f"<{tag}> is neither a PAGER product nor a ShakeMap grid")


def of_json(document: object) -> str:
    if isinstance(document, dict):
        for keys, cause in _JSON_KEYS.items():
            if all(key in document for key in keys):
                return cause
        if document.get("type") in ("Coverage", "CoverageCollection"):
            return _JSON_KEYS["domain", "ranges"]
        if document.get("type") in ("Feature", "FeatureCollection"):
            return _of_geojson(document)
    return "this JSON is not the exposures.json of a PAGER product, nor a reply of the World Bank"


def _of_geojson(document: dict[str, Any]) -> str:
    features = document.get("features", [document])
    with suppress(LookupError, TypeError, ValueError, OverflowError):
        if len(features) == 1:
            return _of_comcat_event(features[0])
    with suppress(LookupError, TypeError):
        if all("mag" in feature["properties"] for feature in features):
            return f"this is ComCat's list of epicentres, {EPICENTRES}"
    return f"this is GeoJSON, such as ShakeMap's contours or stations, {_USE_GRID}"


def _of_comcat_event(feature: dict[str, Any]) -> str:
    event_id, known = feature["id"], feature["properties"]
    longitude, latitude = map(float, feature["geometry"]["coordinates"][:2])
    magnitude, day = float(known["mag"]), datetime.fromtimestamp(known["time"] / 1000, UTC).date()
    if "losspager" in (known.get("types") or known.get("products") or ""):
        advice = f"use `estimate --event {event_id}`"
        if (known.get("mmi") or 0) >= LEAST_MMI:
            advice += f", or `sync comcat --since {day} --until {day}` to load it"
    else:
        advice = f"use `estimate --epicentre {latitude:g},{longitude:g} --magnitude {magnitude:g}`"
    return f"this is ComCat's GeoJSON of one earthquake, which has no exposure; {advice}"


def of_sheets(sheets: Iterable[Sheet]) -> str | None:
    from registry.formats.buildings.usgs import INVENTORY
    from registry.formats.model_files import LAYOUTS

    # PAGER's inventory is known by a country's code and name, which many other tables have too.
    causes = {layout: _MODEL for layout in LAYOUTS if layout is not INVENTORY} | _TABLES
    for sheet in sheets:
        if world_bank.is_metadata_sheet(sheet):
            return _BANK_METADATA
        if header := find_header(sheet, causes):
            return causes[header[0]]
    return None
