"""Read what the user named into records with exposure, and remember where each came from."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

from registry.domain.areas import Areas
from registry.domain.outcomes import RecordedLoss, UsgsEstimate
from registry.domain.records import EventRecord
from registry.formats.files import InputFile
from registry.inputs.locations import Location
from registry.inputs.reader import InputReader, skipped_rows
from registry.progress import Progress, track

if TYPE_CHECKING:
    from registry.exposure.by_area import AreaExposure
    from registry.exposure.overlay import Overlay


@dataclass(frozen=True)
class Given:
    """One earthquake of the input. If its record has no exposure, the shaking is modelled."""

    record: EventRecord
    hashes: dict[str, str] = field(default_factory=dict)
    """The SHA-256 of each file or reply that it was read from."""
    overlay: "Overlay | None" = None
    by_area: "AreaExposure | None" = None
    recorded: tuple[RecordedLoss, ...] = ()
    usgs: UsgsEstimate | None = None


MOST_DRAWN = 200
"""Events that one call draws pages for, since each keeps its map in memory until then."""

Input = Location | InputFile | Given


@dataclass(frozen=True)
class Gatherer:
    reader: InputReader
    areas: Areas | None
    draws_maps: bool
    """Whether a map's cells are needed after the people on them are summed."""
    progress: Progress | None

    def gather(self, given: Input, warnings: list[str]) -> list[Given]:
        if isinstance(given, Given):
            return [self._mapped(given) if given.record.exposures else self._modelled(given)]
        file = given.read() if isinstance(given, Location) else given
        reading, overlays = self.reader.read_with_maps(file)
        warnings += reading.warnings
        hashes = {read.name: read.sha256 for read in reading.files}
        maps = {laid.record.file: laid for laid in overlays}
        found = []
        for part in reading.parts:
            found += [self._mapped(Given(e, hashes, maps.get(e.file))) for e in part.events]
            if part.epicentres:
                found += self._from_epicentres(file, part.epicentres, hashes)
            warnings += skipped_rows(file, part)
        if not found:
            formats = ", ".join(dict.fromkeys(part.format for part in reading.parts))
            raise file.error(f"this format ({formats}) holds no exposure to estimate from")
        return found

    def _from_epicentres(
        self, file: InputFile, rows: Sequence[EventRecord], hashes: dict[str, str]
    ) -> list[Given]:
        """Towns and provinces take most of the time, so a table gets them only on request."""
        if self.draws_maps and len(rows) > MOST_DRAWN:
            raise file.error(
                f"--html takes at most {MOST_DRAWN} events, and --geojson and --loss-map one; "
                f"these are {len(rows):,}"
            )
        time = self.reader.grids.utc_time
        origins = [row if row.time else replace(row, time=time) for row in rows]
        if self.draws_maps or self.areas or len(origins) == 1:
            tracked = track(origins, "Modelling the shaking", self.progress)
            return [self._modelled(Given(origin, hashes)) for origin in tracked]
        records = self.reader.expose_origins(origins, self.progress)
        return [Given(record, hashes) for record in records]

    def _modelled(self, given: Given) -> Given:
        overlay = self.reader.expose_origin(given.record)
        return self._mapped(replace(given, record=overlay.record, overlay=overlay))

    def _mapped(self, given: Given) -> Given:
        if given.overlay is None:
            return given
        from registry.exposure.by_area import by_area

        return replace(
            given,
            # A PAGER product names no towns, but the ShakeMap beside it does.
            record=replace(given.record, towns=given.overlay.record.towns),
            by_area=by_area(given.overlay, self.areas),
            overlay=given.overlay if self.draws_maps else None,
        )
