"""What `Registry.calibrate` and `Registry.backtest` do for the kind `outlook`."""

from collections.abc import Sequence

from registry.catalog.snapshot import Snapshot
from registry.client.context import Context, Inputs, as_date, inputs
from registry.client.fit_options import FitOptions, given_options
from registry.domain.kinds import FATALITY, OUTLOOK, kind_of
from registry.domain.outlook import EPICENTRE, SHAKEMAP
from registry.errors import InputError, RefusedError
from registry.evaluation.backtesting import Holdout
from registry.evaluation.outlook_backtest import OutlookBacktest, Trial, backtest_outlook
from registry.inputs.earthquake_lists import read_lists
from registry.inputs.locations import Location
from registry.recalibration.calibrating import Plan
from registry.recalibration.outlook import METHOD, OutlookCalibration, calibrate_outlook
from registry.training.outlook_cases import Samples, from_catalog, from_records
from registry.versions.outlooks import read_outlook
from registry.versions.reading import find_version, read_model


def refuse_options(**used: object) -> None:
    """Each is an option that only curves have, and is true if it was given."""
    if names := [name for name, value in used.items() if value]:
        flag = "country" if names[0] == "countries" else names[0].replace("_", "-")
        raise InputError(f"--{flag} is for curves; the outlook has no use for it")


def refuse_lists(earthquakes: Inputs) -> None:
    if not isinstance(earthquakes, list | tuple) or earthquakes:
        raise InputError("--earthquakes is for the outlook; curves are fitted on the catalog")


def calibrate(
    context: Context, earthquakes: Inputs, method: str | None, options: FitOptions, plan: Plan
) -> OutlookCalibration:
    refuse_options(method=method not in (None, METHOD))
    with context.database.writing("model"):
        pass  # a missing right should show before the long work, not after
    return calibrate_outlook(context.database, _gather(context, earthquakes, options), plan)


def backtest(
    context: Context,
    targets: Sequence[str],
    earthquakes: Inputs,
    options: FitOptions,
    holdout: Holdout,
    list_events: bool,
) -> OutlookBacktest:
    if any(kind_of(target) is not OUTLOOK for target in targets):
        raise InputError("name only outlooks; the active fatality version is scored beside them")
    split = holdout.split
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
        folds=holdout.folds,
        list_events=list_events,
    )
    samples = _gather(context, earthquakes, options)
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


def _gather(context: Context, earthquakes: Inputs, options: FitOptions) -> Samples:
    """The catalog's events for the ShakeMap basis, and the lists' for the epicentre basis."""
    given = given_options(options)
    since, until = as_date(given.pop("since", None)), as_date(given.pop("until", None), end=True)
    refuse_options(**{name: value not in ((), []) for name, value in given.items()})
    if since and until and until < since:
        raise InputError(f"--until {until} is before --since {since}")
    with context.database.reading() as connection:
        find_version(connection, OUTLOOK.name)  # a missing one should show before the long work
    reader = context.reader({}, None, None)
    with context.warnings() as warnings:
        files = [
            f.read() if isinstance(f, Location) else f for f in inputs([earthquakes], warnings)
        ]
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
