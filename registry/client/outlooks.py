"""What `Registry.calibrate` and `Registry.backtest` do for the kind `outlook`."""

from collections.abc import Mapping, Sequence
from datetime import date

from registry.catalog.snapshot import Snapshot
from registry.client.context import Context, Input, inputs
from registry.domain.kinds import FATALITY, OUTLOOK, kind_of
from registry.domain.outlook import EPICENTRE, SHAKEMAP
from registry.errors import InputError, RefusedError
from registry.evaluation.outlook_backtest import OutlookBacktest, Trial, backtest_outlook
from registry.inputs.earthquake_lists import read_lists
from registry.inputs.locations import Location
from registry.training.outlook_cases import Samples, from_catalog, from_records
from registry.versions.outlooks import read_outlook
from registry.versions.reading import find_version, read_model


def refuse_options(given: Mapping[str, object]) -> None:
    """`given` holds the options that only curves have, with a true value where one was used."""
    if used := [name for name, value in given.items() if value]:
        flag = {"countries": "country", "methods": "method"}.get(used[0], used[0])
        raise InputError(f"--{flag.replace('_', '-')} is for curves; the outlook has no use for it")


def gather(
    context: Context, earthquakes: Sequence[Input], since: date | None, until: date | None
) -> Samples:
    """The catalog's events for the ShakeMap basis, and the lists' for the epicentre basis."""
    if since and until and until < since:
        raise InputError(f"--until {until} is before --since {since}")
    with context.database.reading() as connection:
        find_version(connection, OUTLOOK.name)  # a missing one should show before the long work
    reader = context.reader({}, None, None)
    with context.warnings() as warnings:
        files = [f.read() if isinstance(f, Location) else f for f in inputs(earthquakes, warnings)]
        origins = read_lists(reader, files, warnings, since, until)
    records = reader.expose_origins(origins, context.progress)
    with context.database.reading() as connection:
        catalog = Snapshot.at(connection)
        gathered = {EPICENTRE: from_records(catalog, records, since, until)} if files else {}
        gathered[SHAKEMAP] = from_catalog(catalog, since, until)
    named = [{"name": file.name, "sha256": file.sha256} for file in files]
    return Samples(
        bases=gathered, catalog_revision=catalog.revision, files=named, since=since, until=until
    )


def backtest(
    context: Context,
    targets: Sequence[str],
    samples: Samples,
    *,
    split: date | None,
    folds: int,
    list_events: bool,
) -> OutlookBacktest:
    if any(kind_of(target) is not OUTLOOK for target in targets):
        raise InputError("name only outlooks; the active fatality version is scored beside them")
    if folds < 2:
        raise InputError("--folds must be 2 or more")
    with context.database.reading() as connection:
        versions = {v.model: v for v in (find_version(connection, name) for name in targets)}
        outlooks = [read_outlook(connection, version) for version in versions.values()]
        active = find_version(connection, FATALITY.name).model
        used = {basis.fatality_model for outlook in outlooks for basis in outlook.bases.values()}
        curves = {name: read_model(connection, name) for name in {active, *used}}
    trial = Trial(
        outlooks=outlooks,
        curves=curves,
        active_curves=active,
        refit=any(":" not in target for target in targets),
        split=split,
        folds=folds,
        list_events=list_events,
    )
    result = backtest_outlook(trial, samples.bases, samples.catalog_revision)
    if not result.scores:
        reasons = [
            f"\n  {count:,} left out of the {name} basis: {why}"
            for name, found in samples.bases.items()
            for why, count in found.left_out.items()
        ]
        raise RefusedError(
            f"there is no earthquake to score{f' from {split} on' if split else ''}; `sync` brings "
            f"earthquakes and their tolls, and --earthquakes takes lists{''.join(reasons)}"
        )
    return result
