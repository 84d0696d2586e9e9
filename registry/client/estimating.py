"""The methods of `Registry` that estimate losses."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Unpack

from registry.client.context import (
    Context,
    Input,
    InputOptions,
    inputs,
    several,
)
from registry.domain.countries import country_code
from registry.errors import FileError, InputError, Problem
from registry.estimation.request import Counts, Request, typed_record
from registry.estimation.results import BatchError, Estimate
from registry.formats.files import protect_inputs
from registry.inputs.epicentre import modelled_map
from registry.inputs.reader import InputReader
from registry.shaking.earthquake import Earthquake, Position

if TYPE_CHECKING:
    from pandas import DataFrame

    from registry.estimation.by_id import FoundEvent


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
        urban_share: float | None = None,
        local_hour: float | None = None,
        buildings: Mapping[str, float] | None = None,
        indoors: float | None = None,
        html: Path | str | None = None,
        loss_map: Path | str | None = None,
        per_km2: bool = False,
        **options: Unpack[InputOptions],
    ) -> list[Estimate]:
        """One estimate for each event. If only some fail, the BatchError holds the others."""
        from registry.estimation.batch import estimate_all
        from registry.estimation.loss_map import write_map
        from registry.reports.alert_page import write_alert_page

        if not sources and exposure is None and epicentre is None and event is None:
            raise InputError(
                "give a file, an event's id, an epicentre, or a country and an exposure"
            )
        if epicentre is None and (magnitude is not None or depth is not None):
            raise InputError("--magnitude and --depth have no use without --epicentre")
        quakes = [] if epicentre is None else [Earthquake.at(epicentre, magnitude, depth)]
        if per_km2 and not loss_map:
            raise InputError("--per-km2 has no use without --loss-map")
        country = None if country is None else country_code(country)
        request = Request(
            models=several(models),
            country=country,
            year=year,
            gdp=gdp,
            urban_share=urban_share,
            local_hour=local_hour,
            buildings=buildings or {},
            indoors=indoors,
        )
        typed = [] if exposure is None else [typed_record(exposure, country)]
        with self._context.warnings() as gathered:
            found, reader = inputs(sources, gathered), self._context.reader(options, country, year)
            reader = replace(reader, to_estimate=True)
            modelled = [modelled_map(quake, reader.grids) for quake in quakes]
            protect_inputs(
                [html, loss_map], [*(file.path for file in found), *reader.grids.rasters]
            )
            named = None if event is None else self._find(event, reader, request)
            batch = estimate_all(
                self._context.database,
                reader,
                [*([named.record] if named else []), *found, *modelled, *typed],
                request,
                gathered,
                keep_maps=bool(html or loss_map),
                progress=self._context.progress,
            )
        if named:
            batch = replace(batch, estimates=[_compared(e, named) for e in batch.estimates])
        if len(batch.failures) == 1 and not batch.estimates:
            (failure,) = batch.failures
            raise FileError(failure) if isinstance(failure, Problem) else failure
        if loss_map and batch.estimates:
            write_map(Path(loss_map), batch, per_km2=per_km2)
        if html and batch.estimates:
            write_alert_page(Path(html), self._context.database, batch)
        if batch.failures:
            raise BatchError(list(map(str, batch.failures)), batch.estimates)
        return batch.estimates

    def _find(self, event: str, reader: InputReader, request: Request) -> "FoundEvent":
        from registry.estimation.by_id import find_event

        reader = replace(reader, spectra=bool(request.buildings))
        return find_event(self._context.database, event, reader)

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


def _compared(estimate: Estimate, named: "FoundEvent") -> Estimate:
    """What was recorded is of the whole event, so it does not go with a sub-area."""
    if estimate.event_id != named.record.event_id or estimate.area:
        return estimate
    return replace(estimate, recorded=named.recorded, usgs=named.usgs)
