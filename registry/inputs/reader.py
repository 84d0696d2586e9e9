"""Read what the user named, maps of shaking included. Loading and estimating both start here."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from registry.display import counted
from registry.domain.records import EventRecord
from registry.domain.reference import Growth
from registry.exposure.maps import read_map, read_raster_archive
from registry.exposure.options import GridOptions
from registry.exposure.shaking import ShakingMap
from registry.formats.contents import Contents
from registry.formats.detect import Reading, read_contents
from registry.formats.files import InputFile
from registry.formats.options import ReadOptions
from registry.formats.pager_products import NO_EVENT_NOTE
from registry.formats.table.columns import CELL_REASONS
from registry.progress import Progress

if TYPE_CHECKING:
    from registry.exposure.overlay import Overlay

_MAP = "map of shaking"


@dataclass(frozen=True)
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

    def read(self, file: InputFile) -> Reading:
        reading, _ = self.read_with_maps(file)
        return reading

    def read_with_maps(self, file: InputFile) -> tuple[Reading, list["Overlay"]]:
        """What the file says, and the cells of each map of shaking in it."""
        if maps := read_raster_archive(file, self.grids):
            overlays = [self.expose(shaking) for shaking in maps]
            return Reading([file], [Contents(_MAP, [laid.record for laid in overlays])]), overlays
        overlays = []

        def read_one_map(member: InputFile) -> Contents | None:
            if (shaking := read_map(member, self.grids)) is None:
                return None
            overlays.append(self.expose(shaking))
            return Contents(_MAP, [overlays[-1].record])

        reading = read_contents(file, self.options, read_one_map, to_estimate=self.to_estimate)
        for part in reading.parts:
            part.events = [self._dated(event) for event in part.events]
        return reading, overlays

    def expose(self, shaking: ShakingMap) -> "Overlay":
        """The map, laid on the people that it shook."""
        from registry.exposure.overlay import overlay

        return overlay(
            shaking,
            self.grids,
            self.growth,
            country=self.country,
            year=self.year,
            spectra=self.spectra,
            to_estimate=self.to_estimate,
        )

    def expose_origin(self, origin: EventRecord) -> "Overlay":
        """The shaking that is modelled from an origin, laid on the people."""
        from registry.inputs.epicentre import origin_map

        return self.expose(origin_map(origin))

    def expose_origins(
        self, origins: Sequence[EventRecord], progress: Progress | None
    ) -> list[EventRecord]:
        """The same for many, without their cells and towns."""
        from registry.inputs.epicentre import expose_origins

        return list(
            expose_origins(
                origins,
                self.grids,
                self.growth,
                country=self.country,
                year=self.year,
                progress=progress,
            )
        )

    def _dated(self, event: EventRecord) -> EventRecord:
        """A PAGER product without its event.json is named and timed as a raster is."""
        if NO_EVENT_NOTE not in event.notes:
            return event
        given = self.grids
        notes = tuple(note for note in event.notes if not (given.time and note == NO_EVENT_NOTE))
        return replace(
            event, event_id=given.event_id or event.event_id, time=given.utc_time, notes=notes
        )


def skipped_rows(file: InputFile, part: Contents) -> list[str]:
    return [
        f"{file.name}: skipped {counted(count, 'row')}: {reason}"
        for reason, count in part.skipped.items()
        if reason not in CELL_REASONS
    ]
