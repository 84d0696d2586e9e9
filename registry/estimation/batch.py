"""Estimate all that the user named. An input that fails does not stop the others."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from registry.db.connection import Database
from registry.domain.kinds import ANALYTICAL, SEMI_EMPIRICAL
from registry.domain.models import Model, Version
from registry.domain.records import EventRecord
from registry.errors import InputError, Problem
from registry.estimation.chosen_versions import choose_outlook, choose_versions
from registry.estimation.estimator import Estimator
from registry.estimation.gathering import Gatherer, Given, Input
from registry.estimation.outlook import Forecaster
from registry.estimation.provenance import own_provenance, provenance_of
from registry.estimation.request import Request
from registry.estimation.results import Estimate
from registry.estimation.settling import SettledEvent, divided_events, latest_products, settle
from registry.inputs.locations import without_companions
from registry.inputs.reader import InputReader
from registry.inputs.unused import unused_options
from registry.progress import Progress, track

if TYPE_CHECKING:
    from registry.exposure.overlay import Overlay


@dataclass(frozen=True)
class Batch:
    estimates: list[Estimate]
    maps: list["Overlay | None"]
    """For each estimate, if they were to be kept."""
    models: list[Model]
    failures: list[InputError | Problem]


def estimate_all(
    database: Database,
    reader: InputReader,
    inputs: Sequence[Input],
    request: Request,
    warnings: list[str],
    *,
    keep_maps: bool,
    progress: Progress | None,
) -> Batch:
    # Versions are named first: a mistake shows before the files are read, and an activation
    # meanwhile cannot change them.
    with database.reading() as connection:
        versions = choose_versions(connection, request)
        outlook = choose_outlook(connection, request, warnings)
    spectra = any(version.kind == ANALYTICAL.name for version in versions)
    reader = replace(reader, to_estimate=True, spectra=spectra)
    gatherer = Gatherer(reader, request.areas, keep_maps, progress)
    given, failures = list[Given](), list[InputError | Problem]()
    for one in track(without_companions(inputs, warnings), "Reading files", progress):
        try:
            given += gatherer.gather(one, warnings)
        except InputError as error:
            failures.append(error)
    if not failures:
        warnings += _unused(reader, request, versions, inputs, given)
    events = _settled(given, request, warnings, failures, spectra=spectra)
    with database.reading() as connection:
        estimator = Estimator(connection, versions, events, request)
        forecaster = Forecaster(connection, outlook, estimator, request) if outlook else None
        provenance = provenance_of(connection, reader, request)
    estimates = estimator.estimates()
    if forecaster:
        estimates = forecaster.with_outlooks(estimates)
    by_key = {_key(one.record): one for one in given}
    sources = [by_key[_key(event.record)] for event in events]
    estimates = [
        replace(
            _with_map_and_record(estimate, source, estimator.models),
            provenance=own_provenance(provenance, estimate, source.hashes),
        )
        for estimate, source in zip(estimates, sources, strict=True)
    ]
    return Batch(estimates, [source.overlay for source in sources], estimator.models, failures)


def _key(record: EventRecord) -> tuple[object, ...]:
    """All DataFrames have one name, and their rows may have no ids, so the origin counts too."""
    origin = record.latitude, record.longitude, record.depth, record.magnitude, record.time
    return record.file, record.event_id, *origin


def _unused(
    reader: InputReader,
    request: Request,
    versions: Sequence[Version],
    inputs: Sequence[Input],
    given: Sequence[Given],
) -> list[str]:
    if request.areas and not any(one.by_area for one in given):
        raise InputError("--areas needs a map of shaking or an epicentre")
    records = [one.record for one in given]
    kinds = {version.kind for version in versions}
    return unused_options(
        reader,
        records,
        maps=any(one.by_area or one.record.shaking_model for one in given),
        files=not all(isinstance(one, Given) for one in inputs),
        tables=any(record.row is not None for record in records),
        urban=SEMI_EMPIRICAL.name in kinds and request.urban_share is None,
    )


def _settled(
    given: Sequence[Given],
    request: Request,
    warnings: list[str],
    failures: list[InputError | Problem],
    *,
    spectra: bool,
) -> list[SettledEvent]:
    records = [one.record for one in given]
    warnings += divided_events(records)
    problems: list[Problem] = []
    ready = []
    for event in settle(latest_products(records, warnings), request, problems):
        if spectra and not (event.record.spectra and event.record.magnitude):
            cause = "the analytical model needs a ShakeMap with a magnitude, PSA03 and PSA10"
            problems.append(event.problem(cause))
        else:
            ready.append(event)
    failures += problems
    return ready


def _with_map_and_record(estimate: Estimate, source: Given, models: list[Model]) -> Estimate:
    """The map and the recorded losses are of the whole event, so a sub-area gets neither."""
    if estimate.area:
        return estimate
    estimate = replace(estimate, recorded=source.recorded, usgs=source.usgs)
    if source.by_area is None:
        return estimate
    from registry.estimation.provinces import provinces

    found, notes = provinces(source.by_area, estimate, models)
    return replace(
        estimate,
        provinces=found,
        notes=(*estimate.notes, *notes),
        warnings=(*estimate.warnings, *source.by_area.warnings),
    )
