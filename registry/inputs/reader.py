"""Read what the user named, maps of shaking included. Loading and estimating both start here."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

from registry.domain.records import EventRecord
from registry.domain.reference import Growth
from registry.exposure.maps import read_map, read_raster_archive
from registry.exposure.options import GridOptions
from registry.exposure.shaking import ShakingMap
from registry.formats.contents import Contents
from registry.formats.detect import Reading, read_contents
from registry.formats.files import InputFile
from registry.formats.options import ReadOptions

if TYPE_CHECKING:
    from registry.exposure.overlay import Overlay

_MAP = "map of shaking"


@dataclass
class InputReader:
    growth: Callable[[Collection[str]], list[Growth]]
    """Looks up the growth rates of some countries."""
    options: ReadOptions
    grids: GridOptions
    country: str | None = None
    year: int | None = None
    spectra: bool = False
    to_estimate: bool = False
    """A map is then read for its towns too, and needs no population raster."""
    overlays: list["Overlay"] = field(default_factory=list)
    """The cells of the maps in the input that was read last."""

    def read(self, file: InputFile) -> Reading:
        self.overlays = []
        if maps := read_raster_archive(file, self.grids):
            return Reading([file], [Contents(_MAP, [self.expose(shaking) for shaking in maps])])
        reading = read_contents(file, self.options, self._read_map)
        for part in reading.parts if self.grids.time else ():
            part.events = [event if event.time else self._dated(event) for event in part.events]
        return reading

    def _dated(self, event: EventRecord) -> EventRecord:
        """A PAGER product without its event.json is named and timed as a raster is."""
        given = self.grids
        return replace(
            event, event_id=given.event_id or event.event_id, time=given.utc_time, notes=()
        )

    def _read_map(self, file: InputFile) -> Contents | None:
        shaking = read_map(file, self.grids)
        return Contents(_MAP, [self.expose(shaking)]) if shaking else None

    def expose(self, shaking: ShakingMap) -> EventRecord:
        """The map's earthquake, with the people that it shook."""
        from registry.exposure.overlay import overlay

        cells = overlay(
            shaking,
            self.grids,
            self.growth,
            country=self.country,
            year=self.year,
            spectra=self.spectra,
            to_estimate=self.to_estimate,
        )
        self.overlays.append(cells)
        return cells.record
