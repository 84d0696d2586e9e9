"""ShakeMap's grid.xml, versions 3 and 4. Columns are found by name, since their order differs."""

import io
import re
from collections.abc import Callable
from datetime import datetime
from functools import partial
from typing import NamedTuple
from xml.etree.ElementTree import Element

import numpy as np

from registry.arrays import Bools, Floats
from registry.display import counted, listed
from registry.domain.cells import Bounds
from registry.domain.records import EventRecord
from registry.errors import FileError
from registry.formats import limits
from registry.formats.files import InputFile
from registry.formats.markup import Fields, child_fields, parse_xml
from registry.formats.table.dates import parse_time
from registry.formats.zones import with_offset

SOURCE = "shakemap"

ReadSpectra = Callable[[], tuple[Floats, Floats]]
"""Gives Sa(0.3) and Sa(1.0) in g. Only the analytical model needs them, so they are read late."""

_ROOT = re.compile(rb"<(?:[\w.-]+:)?shakemap_grid[\s>]")
_OPEN, _CLOSE = b"<grid_data>", b"</grid_data>"
_REQUIRED = ("LON", "LAT", "MMI")
_SPECTRAL = ("PSA03", "PSA10")
_UNITS_PER_G = {"pctg": 100.0, "%g": 100.0, "g": 1.0}
_BLANKS = ("nan", "none", "null")
_LN_G = "ln(g)"
_MARGIN = 2
"""In degrees. A map may be cut to the land, and so leave out its epicentre."""


class ShakeMapGrid(NamedTuple):
    """Values at points, north up. `bounds` are those of the outermost points."""

    record: EventRecord
    bounds: Bounds
    """West, south, east, north. West is from -180 to 180, and east may exceed 180."""
    mmi: Floats
    read_spectra: ReadSpectra | None


def is_grid(file: InputFile) -> bool:
    return file.starts_with(b"<") and bool(_ROOT.search(file.data[:20_000].replace(b"\0", b"")))


def read_grid(file: InputFile, *, time_given: bool = False) -> ShakeMapGrid:
    """With `time_given`, a time that cannot be read is left out and not refused."""
    root, body, first_line = _split(file)
    bounds, shape = _specification(file, root)
    record = _event(file, root, bounds, time_given=time_given)
    units = _units(file, root)
    points = _Points(file, body, first_line, [*units], _REQUIRED, shape)
    _check_positions(points, bounds, shape)
    mmi = points.column("MMI")
    if np.isnan(mmi).all():
        raise file.error("the grid has no value of MMI")
    points.refuse((mmi < 0) | (mmi > 12), "MMI", "is not an intensity from 0 to 12")
    spectral = all(name in units for name in _SPECTRAL)
    return ShakeMapGrid(record, bounds, mmi, partial(_spectra, file, mmi) if spectral else None)


def _spectra(file: InputFile, mmi: Floats) -> tuple[Floats, Floats]:
    root, body, first_line = _split(file)
    units = _units(file, root)
    points = _Points(file, body, first_line, [*units], _SPECTRAL, (len(mmi), len(mmi[0])))

    def in_g(name: str) -> Floats:
        if units[name] == _LN_G:
            with np.errstate(over="ignore"):
                sa = np.exp(points.column(name))
        elif units[name] in _UNITS_PER_G:
            sa = points.column(name) / _UNITS_PER_G[units[name]]
        else:
            known = listed([*_UNITS_PER_G, _LN_G])
            raise file.error(f"{name} is in {units[name]!r}, not in {known}")
        points.refuse(~((sa >= 0) & (sa < 100) | np.isnan(mmi)), name, "is not an acceleration")
        return sa

    return in_g(_SPECTRAL[0]), in_g(_SPECTRAL[1])


def _split(file: InputFile) -> tuple[Element, bytes, int | None]:
    """The markup, the numbers, and the line on which they begin, if that is known."""
    data = file.data
    start, end = data.find(_OPEN) + len(_OPEN), data.rfind(_CLOSE)
    if start >= len(_OPEN) and data.find(b"<", start) == end >= 0 and data.find(b"&", start) < 0:
        # Plain numbers, nearly all of the file, need not pass through the XML parser.
        root = parse_xml(InputFile(file.name, data[:start] + data[end:]))
        return root, data[start:end], data.count(b"\n", 0, start) + 1
    root = parse_xml(file)
    return root, root.findtext("grid_data", "").encode(), None


def _event(file: InputFile, root: Element, bounds: Bounds, *, time_given: bool) -> EventRecord:
    event, notes = child_fields(file, root, "event"), []
    if (kind := event.text("shakemap_event_type").lower()) in ("scenario", "test"):
        notes.append(f"The ShakeMap is marked as a {kind}, not as an earthquake that happened.")
    time = issued = None
    try:
        time = _time(event, "event_timestamp")
    except ValueError as error:
        if not time_given:
            cause = f"event_timestamp in <event>: {error}"
            raise file.error(f"{cause}; give the time and its offset with --time") from None
    try:
        issued = _time(event, "process_timestamp")
    except ValueError as error:
        notes.append(f"It is not known when the ShakeMap was made: {error}.")
    latitude, longitude = _epicentre(event, bounds)
    if latitude is None:
        notes.append("The ShakeMap gives no epicentre.")
    elif longitude is not None and _is_mirrored(bounds, latitude, longitude):
        cause = f"the epicentre in <event>, at {latitude:g}, {longitude:g}, is far outside the map"
        raise file.error(f"{cause}; lat and lon are swapped, or one has the wrong sign")
    return EventRecord(
        event_id=event.text("event_id")
        or event.text("shakemap_id")
        or event.required_text("event_id"),
        source=SOURCE,
        file=file.name,
        time=time,
        latitude=latitude,
        longitude=longitude,
        depth=_number(event, "depth", -10, 800),
        magnitude=_number(event, "magnitude", 0, 10),
        name=event.text("event_description") or None,
        issued=issued,
        notes=tuple(notes),
    )


def _time(event: Fields, name: str) -> datetime | None:
    return parse_time(with_offset(text)) if (text := event.text(name)) else None


def _number(event: Fields, name: str, low: float, high: float) -> float | None:
    return None if event.text(name).lower() in _BLANKS else event.number(name, low, high)


def _epicentre(event: Fields, bounds: Bounds) -> tuple[float, float] | tuple[None, None]:
    """A scenario of a whole fault has none, and leaves it blank or at 0, 0."""
    latitude, longitude = _number(event, "lat", -90, 90), _number(event, "lon", -360, 360)
    west, south, east, north = bounds
    maps_zero = south <= 0 <= north and -west % 360 <= east - west
    if latitude is None or longitude is None or (latitude == longitude == 0 and not maps_zero):
        return None, None
    return latitude, longitude if abs(longitude) <= 180 else round((longitude + 180) % 360 - 180, 8)


def _is_mirrored(bounds: Bounds, latitude: float, longitude: float) -> bool:
    """Whether a point lies far off the map, but on it with other signs or the other way round."""
    mirrors = [
        (-latitude, longitude),
        (latitude, -longitude),
        (-latitude, -longitude),
        (longitude, latitude),
    ]
    is_far = _degrees_outside(bounds, latitude, longitude) > _MARGIN
    return is_far and any(_degrees_outside(bounds, *mirror) == 0 for mirror in mirrors)


def _degrees_outside(bounds: Bounds, latitude: float, longitude: float) -> float:
    west, south, east, north = bounds
    from_middle = abs((longitude - (west + east) / 2 + 180) % 360 - 180)
    return max(south - latitude, latitude - north, from_middle - (east - west) / 2, 0)


def _specification(file: InputFile, root: Element) -> tuple[Bounds, tuple[int, int]]:
    # The nominal spacings are left aside: version 4 rounds them to 0.0083.
    grid = child_fields(file, root, "grid_specification")
    west, east = (grid.required_number(name, -360, 540) for name in ("lon_min", "lon_max"))
    south, north = (grid.required_number(name, -90, 90) for name in ("lat_min", "lat_max"))
    rows, columns = (grid.required_number(name, 2, limits.MOST_CELLS) for name in ("nlat", "nlon"))
    width = east - west if east >= west else east - west + 360
    if not 0 < width <= 360 or north <= south or rows % 1 or columns % 1:
        raise file.error("the bounds and counts in <grid_specification> do not describe a grid")
    west = (west + 180) % 360 - 180
    return (west, south, west + width, north), (int(rows), int(columns))


def _units(file: InputFile, root: Element) -> dict[str, str]:
    """Each field's units, in the order of the columns."""
    fields = [Fields(file, "<grid_field>", e.attrib) for e in root.findall("grid_field")]
    by_index = {field.required_number("index", 1, 1000): field for field in fields}
    units = {
        field.required_text("name").upper(): field.text("units").lower()
        for _, field in sorted(by_index.items())
    }
    if missing := [name for name in _REQUIRED if name not in units]:
        raise file.error(f"the grid has no field {missing[0]}; it has {listed(units) or 'none'}")
    if sorted(by_index) != list(range(1, len(fields) + 1)) or len(units) < len(fields):
        raise file.error("the <grid_field> elements repeat a name, or repeat or skip an index")
    return units


class _Points:
    """The table in <grid_data>, with messages that name the line."""

    def __init__(
        self,
        file: InputFile,
        body: bytes,
        first_line: int | None,
        names: list[str],
        used: tuple[str, ...],
        shape: tuple[int, int],
    ) -> None:
        self.file, self.body, self.first_line, self.shape = file, body, first_line, shape
        if not body or body.isspace():
            raise file.error("<grid_data> is missing or empty")
        # Columns that are not used are counted but not converted, which is the slow part.
        layout = np.dtype([(name, "f8" if name in used else "S1") for name in names])
        lines = io.BytesIO(body if b"\n" in body else body.replace(b"\r", b"\n"))
        try:
            self.table = np.loadtxt(lines, layout, comments=None, ndmin=1, encoding="latin-1")
        except ValueError:
            raise self._fault(names, used) from None
        if self.table.size != shape[0] * shape[1]:
            raise file.error(
                f"<grid_data> has {counted(self.table.size, 'point')}, but <grid_specification> "
                f"gives {shape[1]:,} by {shape[0]:,}; lines are missing or repeated"
            )

    def column(self, name: str) -> Floats:
        return np.array(self.table[name], dtype=np.float64).reshape(self.shape)

    def refuse(self, wrong: Bools, name: str, cause: str) -> None:
        if wrong.any():
            point = int(wrong.argmax())
            raise self.file.error(f"{self.table[name][point]:g} {cause}", self._line(point), name)

    def _line(self, point: int) -> int | None:
        if self.first_line is None:
            return None
        lines = enumerate(self.body.splitlines(), self.first_line)
        return [number for number, line in lines if line.strip()][point]

    def _fault(self, names: list[str], used: tuple[str, ...]) -> FileError:
        for point, words in enumerate(filter(None, map(bytes.split, self.body.splitlines()))):
            if len(words) != len(names):
                cause = f"a line has {counted(len(words), 'value')} for {len(names)} fields"
                return self.file.error(f"in <grid_data>, {cause}", self._line(point))
            for name in used:
                word = words[names.index(name)].decode(errors="replace")
                try:
                    float(word)
                except ValueError:
                    cause = f"{word[:40]!r} is not a number"
                    return self.file.error(cause, self._line(point), name)
        return self.file.error("<grid_data> is not a table of numbers")


def _check_positions(points: _Points, bounds: Bounds, shape: tuple[int, int]) -> None:
    west, south, east, north = bounds
    longitudes, width = np.linspace(west, east, shape[1], retstep=True)
    latitudes, height = np.linspace(north, south, shape[0], retstep=True)
    cause = "is not where <grid_specification> puts this point; the lines are out of order"
    for name, expected, step in (("LON", longitudes, width), ("LAT", latitudes[:, None], height)):
        off = points.column(name)
        with np.errstate(invalid="ignore"):
            off -= expected
            if not (np.abs(off, out=off) < 180).all():
                off = np.abs(off - 360 * np.rint(off / 360))
        points.refuse(~(off < abs(step) / 2), name, cause)
