"""Estimate all that the user named. An input that fails does not stop the others."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from registry.db.connection import Database
from registry.domain.kinds import ANALYTICAL
from registry.domain.models import Model
from registry.domain.records import EventRecord
from registry.errors import InputError, Problem
from registry.estimation.chosen_versions import choose_versions
from registry.estimation.estimator import Estimator
from registry.estimation.request import Request
from registry.estimation.results import Estimate
from registry.estimation.settling import divided_events, latest_products, settle
from registry.exposure.shaking import ShakingMap
from registry.formats.files import InputFile
from registry.inputs.locations import Location, without_companions
from registry.inputs.reader import InputReader
from registry.progress import Progress, track

if TYPE_CHECKING:
    from registry.exposure.overlay import Overlay

Input = Location | InputFile | EventRecord | ShakingMap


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
    reader = replace(reader, spectra=any(version.kind == ANALYTICAL.name for version in versions))
    records, failures = list[EventRecord](), list[InputError | Problem]()
    maps: dict[str, Overlay] = {}
    for given in track(without_companions(inputs, warnings), "Reading files", progress):
        try:
            found, overlays = _records(reader, given, warnings)
        except InputError as error:
            failures.append(error)
            continue
        records += found
        if keep_maps:
            maps |= {cells.record.file: cells for cells in overlays}
    warnings += divided_events(records)
    problems: list[Problem] = []
    ready = []
    for event in settle(latest_products(records, warnings), request, problems):
        if reader.spectra and not (event.record.spectra and event.record.magnitude):
            cause = "the analytical model needs a ShakeMap with a magnitude, PSA03 and PSA10"
            problems.append(event.problem(cause))
        else:
            ready.append(event)
    with database.reading() as connection:
        estimator = Estimator(connection, versions, ready, request)
    kept = [maps.get(event.record.file) for event in ready]
    return Batch(estimator.estimates(), kept, estimator.models, [*failures, *problems])


def _records(
    reader: InputReader, given: Input, warnings: list[str]
) -> tuple[list[EventRecord], list["Overlay"]]:
    if isinstance(given, EventRecord):
        return [given], []
    if isinstance(given, ShakingMap):
        laid = reader.expose(given)
        return [laid.record], [laid]
    file = given.read() if isinstance(given, Location) else given
    reading, overlays = reader.read_with_maps(file)
    warnings += reading.warnings
    if not (events := [event for part in reading.parts for event in part.events]):
        formats = ", ".join(dict.fromkeys(part.format for part in reading.parts))
        raise file.error(f"this format ({formats}) holds no exposure to estimate from")
    return events, overlays
