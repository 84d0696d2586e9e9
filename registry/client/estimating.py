"""The methods of `Registry` that estimate losses."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Unpack

from registry.client.context import Context, Input, InputOptions, as_time, inputs, several
from registry.domain.areas import Areas
from registry.domain.countries import country_code
from registry.errors import FileError, InputError, Problem
from registry.estimation.batch import Batch, estimate_all
from registry.estimation.gathering import Given
from registry.estimation.request import Counts, Request, typed_origin, typed_record
from registry.estimation.results import BatchError, Estimate
from registry.formats import suffixes
from registry.formats.files import InputFile, protect_inputs, write_file
from registry.inputs.reader import InputReader
from registry.shaking.earthquake import Position

if TYPE_CHECKING:
    from pandas import DataFrame


class Estimating:
    _context: Context

    def estimate(
        self,
        *sources: Input,
        country: str | None = None,
        exposure: Counts | Mapping[str, Counts] | None = None,
        event: str | None = None,
        epicentre: Position | None = None,
        magnitude: float | None = None,
        depth: float | None = None,
        year: int | None = None,
        gdp: float | None = None,
        models: str | Sequence[str] = (),
        aftershock: bool | None = None,
        reported_deaths: int | None = None,
        reported_at: datetime | str | None = None,
        urban_share: float | None = None,
        local_hour: float | None = None,
        buildings: Mapping[str, float] | None = None,
        indoors: float | None = None,
        areas: Path | str | None = None,
        area_name: str | None = None,
        html: Path | str | None = None,
        geojson: Path | str | None = None,
        loss_map: Path | str | None = None,
        per_km2: bool = False,
        **options: Unpack[InputOptions],
    ) -> list[Estimate]:
        """One estimate for each event. If only some fail, the BatchError holds the others."""
        if not sources and exposure is None and epicentre is None and event is None:
            raise InputError(
                "give a file, an event's id, an epicentre, or a country and an exposure"
            )
        if epicentre is None and (magnitude is not None or depth is not None):
            raise InputError("--magnitude and --depth have no use without --epicentre")
        if per_km2 and not loss_map:
            raise InputError("--per-km2 has no use without --loss-map")
        suffixes.require_suffix(html, suffixes.HTML, "--html")
        suffixes.require_suffix(geojson, suffixes.GEOJSON, "--geojson")
        suffixes.require_suffix(loss_map, suffixes.GEOTIFF, "--loss-map")
        country = None if country is None else country_code(country)
        request = Request(
            models=several(models),
            country=country,
            year=year,
            gdp=gdp,
            aftershock=aftershock,
            reported_deaths=reported_deaths,
            reported_at=as_time(reported_at, "--reported-at"),
            urban_share=urban_share,
            local_hour=local_hour,
            buildings=buildings or {},
            indoors=indoors,
            areas=_read_areas(areas, area_name),
        )
        reader = self._context.reader(options, country, year)
        typed = []
        if epicentre is not None:
            typed.append(Given(typed_origin(epicentre, magnitude, depth, reader.grids)))
        if exposure is not None:
            typed.append(Given(typed_record(exposure, country, reader.grids)))
        outputs = [html, geojson, loss_map]
        with self._context.warnings() as gathered:
            found = inputs(sources, gathered)
            protect_inputs(outputs, [*(file.path for file in found), *reader.grids.rasters, areas])
            # A page can do without a map, so it alone asks nothing of the network.
            with_map = bool(geojson or loss_map or areas)
            named = [] if event is None else [self._find(event, reader, request, with_map=with_map)]
            batch = estimate_all(
                self._context.database,
                reader,
                [*named, *found, *typed],
                request,
                gathered,
                keep_maps=any(outputs),
                progress=self._context.progress,
            )
        if len(batch.failures) == 1 and not batch.estimates:
            (failure,) = batch.failures
            raise FileError(failure) if isinstance(failure, Problem) else failure
        if batch.estimates:
            self._write(batch, request, html, geojson, loss_map, per_km2=per_km2)
        if batch.failures:
            raise BatchError(list(map(str, batch.failures)), batch.estimates)
        return batch.estimates

    def estimate_table(
        self,
        events: "DataFrame",
        *,
        year: int | None = None,
        gdp: float | None = None,
        models: str | Sequence[str] = (),
    ) -> "DataFrame":
        """Deaths and dollars for a large table in the curator's layout, one row for each event."""
        from registry.estimation.frame import estimate_frame

        request = Request(several(models), year=year, gdp=gdp)
        with self._context.warnings() as gathered:
            return estimate_frame(self._context.database, events, request, gathered)

    def _find(self, event: str, reader: InputReader, request: Request, *, with_map: bool) -> Given:
        from registry.estimation.by_id import find_event

        reader = replace(reader, to_estimate=True, spectra=bool(request.buildings))
        found = find_event(self._context.database, event, reader, with_map=with_map)
        return Given(
            record=found.record,
            hashes={address.url: address.sha256 for address in found.addresses},
            overlay=found.overlay,
            recorded=found.recorded,
            usgs=found.usgs,
        )

    def _write(
        self,
        batch: Batch,
        request: Request,
        html: Path | str | None,
        geojson: Path | str | None,
        loss_map: Path | str | None,
        *,
        per_km2: bool,
    ) -> None:
        if geojson:
            from registry.estimation.geojson import geojson as as_geojson

            if len(batch.maps) != 1 or (overlay := batch.maps[0]) is None:
                raise InputError(
                    "--geojson needs exactly one input, and that a map of shaking or an epicentre"
                )
            (estimate,) = batch.estimates
            content = as_geojson(overlay, estimate, estimate.provinces or [], request.areas)
            write_file(Path(geojson), content)
        if loss_map:
            from registry.estimation.loss_map import write_map

            write_map(Path(loss_map), batch, per_km2=per_km2)
        if html:
            from registry.reports.alert_page import alert_page

            write_file(Path(html), alert_page(self._context.database, batch, request.areas))


def _read_areas(path: Path | str | None, name_field: str | None) -> Areas | None:
    if path is None:
        if name_field is not None:
            raise InputError("--area-name has no use without --areas")
        return None
    from registry.formats.geojson_areas import read_areas

    return read_areas(InputFile.read(Path(path)), name_field)
