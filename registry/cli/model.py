"""`lossreg model`."""

from pathlib import Path
from typing import Any

import click

from registry.cli import options
from registry.cli.options import FILE, kind_or_version, message, open_registry, output_format
from registry.cli.output import emit
from registry.cli.views import models as view
from registry.errors import RefusedError


@click.group()
def model() -> None:
    """Review, activate and exchange model versions.

    A VERSION is written fatality:3, or fatality for the active one.

    \b
    Example:
      lossreg model list
    """


@model.command("list")
@kind_or_version("kind", required=False)
@output_format()
def list_(kind: str | None, format: str) -> None:
    """List the versions.

    \b
    Example:
      lossreg model list fatality
    """
    versions = open_registry().models.list(kind)
    emit(format, versions, view.versions(versions))


@model.command()
@kind_or_version("version")
@click.option(
    "--country", "countries", multiple=True, metavar="CC", help="Only this country; repeatable."
)
@output_format()
def show(version: str, countries: tuple[str, ...], format: str) -> None:
    """Show where a version came from, and its parameters.

    \b
    Example:
      lossreg model show fatality --country Italy --country NA
    """
    detail = open_registry().models.show(version, countries)
    emit(format, detail, view.detail(detail), detail.parameters)


@model.command()
@kind_or_version("old")
@kind_or_version("new")
@output_format()
def diff(old: str, new: str, format: str) -> None:
    """Compare parameters, and the rates at intensities 7 to 9.

    \b
    Example:
      lossreg model diff fatality:1 fatality:2
    """
    from registry.evaluation.comparing import CountryChange

    found = open_registry().models.diff(old, new)
    rows = [*found.countries, *found.tables]
    emit(format, found, view.comparison(found, most=None), rows, CountryChange)


@model.command()
@kind_or_version("kind", required=False)
@output_format()
def history(kind: str | None, format: str) -> None:
    """List activations and rollbacks, newest first.

    \b
    Example:
      lossreg model history fatality
    """
    entries = open_registry().models.history(kind)
    emit(format, entries, view.history(entries))


@model.command()
@kind_or_version("version")
@options.force
@message
@output_format()
def activate(version: str, force: bool, message: str, format: str) -> None:
    """Make a version the one that estimates use.

    The version must pass the checks that are called the gate. It is refused if a country's rate at
    intensity 8 or 9 moves more than tenfold away from the published or imported one, if a refit
    raises a death rate at 9 above one third, if it scores clearly worse than the active version on
    events left out of the fit, or if it misses clearly more red alerts.

    \b
    Examples:
      lossreg model activate fatality:2
      lossreg model activate fatality:2 --force -m "Reviewed the report"
    """
    from registry.recalibration.activation import Activation, GateError

    def report(result: Activation) -> None:
        emit(format, result, view.activation(result), [vars(result) | {"changes": None}])

    try:
        report(open_registry().models.activate(version, force=force, message=message))
    except GateError as error:
        report(error.activation)
        raise


@model.command()
@kind_or_version("kind")
@message
@output_format()
def rollback(kind: str, message: str, format: str) -> None:
    """Go back to the version that was active before.

    No check blocks it. Repeat it to go back further.

    \b
    Example:
      lossreg model rollback fatality -m "Too high in Java"
    """
    result = open_registry().models.rollback(kind, message=message)
    emit(format, result, view.activation(result), [vars(result) | {"changes": None}])


@model.command()
@kind_or_version("version")
@output_format()
def reproduce(version: str, format: str) -> None:
    """Refit from the recorded revision and settings, and compare.

    \b
    Example:
      lossreg model reproduce fatality:2
    """
    result = open_registry().models.reproduce(version)
    emit(format, result, view.reproduction(result))
    if not result.agrees:
        raise RefusedError(f"{result.model} is not reproduced")


@model.command("import")
@click.argument("files", metavar="FILE...", nargs=-1, required=True, type=options.SOURCE)
@message
@options.table_options
@output_format()
def import_(files: tuple[str, ...], format: str, **given: Any) -> None:
    """Store a model from files as a new version, not yet active.

    Takes PAGER's xlsx and XML, our CSV and JSON, and building tables. What the files do not
    cover stays as in the active version.

    \b
    Examples:
      lossreg model import fatality.xlsx
      lossreg model import analytical-example
    """
    result = open_registry().models.import_files(*files, **given)
    emit(format, result, view.imported(result))


@model.command()
@kind_or_version("version")
@click.argument("file", type=FILE)
@output_format()
def export(version: str, file: Path, format: str) -> None:
    """Write a version as .csv, .json, or PAGER's .xlsx or .xml.

    \b
    Example:
      lossreg model export fatality fatality.xlsx
    """
    name = open_registry().models.export(version, file).model
    emit(format, {"model": name, "file": file}, [f"Wrote {name} to {file}."])


@model.command()
@kind_or_version("version")
@click.argument("file", type=FILE)
@output_format()
def report(version: str, file: Path, format: str) -> None:
    """Write one HTML page for reviewing a version.

    \b
    Example:
      lossreg model report fatality:2 report.html
    """
    name = open_registry().models.report(version, file).model
    emit(format, {"model": name, "file": file}, [f"Wrote the report on {name} to {file}."])


@model.command()
@kind_or_version("version")
@click.argument("types", metavar="[TYPE]...", nargs=-1)
@click.option(
    "--magnitude",
    type=float,
    required=True,
    help="The magnitude, which sets the duration of shaking.",
)
@click.option("--sa03", type=float, multiple=True, help="Sa(0.3 s) in g; repeatable.")
@click.option("--sa10", type=float, multiple=True, help="Sa(1.0 s) in g; one for each --sa03.")
@output_format()
def vulnerability(version: str, types: tuple[str, ...], format: str, **shaking: Any) -> None:
    """Tabulate an analytical version's damage and casualty rates.

    With no accelerations, it takes a range in which Sa(1.0) is half of Sa(0.3).

    \b
    Example:
      lossreg model vulnerability analytical:1 example-masonry --magnitude 7
    """
    responses = open_registry().models.vulnerability(version, types, **shaking)
    emit(format, responses, view.responses(responses))
