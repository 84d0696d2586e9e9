"""`lossreg catalog`."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click
from click.core import ParameterSource

from registry.cli.feedback import warn
from registry.cli.options import FILE, message, open_registry, output_format
from registry.cli.output import emit
from registry.cli.views import catalog as view
from registry.display import counted

if TYPE_CHECKING:
    from registry.catalog.edits import Edit

_ROWS_IN_A_TABLE = 100


@click.group()
def catalog() -> None:
    """Review, correct and export the catalog.

    \b
    Example:
      lossreg catalog status
    """


@catalog.command()
@output_format()
def status(format: str) -> None:
    """Sum up the catalog, and say which versions are out of date.

    \b
    Example:
      lossreg catalog status
    """
    result = open_registry().catalog.status()
    emit(format, result, view.status(result), view.status_rows(result))


@catalog.command("list")
@click.option(
    "--country",
    metavar="CC",
    help="Only events with their epicentre, people shaken or a loss there.",
)
@click.option("--since", metavar="DATE", help="The first day or year.")
@click.option("--until", metavar="DATE", help="The last day or year.")
@click.option(
    "--min-deaths", type=int, metavar="N", help="Only events with N or more deaths from shaking."
)
@click.option(
    "--name", metavar="TEXT", help="Only events with this in their name, or with this id."
)
@click.option(
    "--limit",
    type=int,
    metavar="N",
    help=f"Only the newest N.  [default: {_ROWS_IN_A_TABLE} in a table, else all]",
)
@output_format()
def list_events(format: str, limit: int | None, **given: Any) -> None:
    """Find events, with their recorded losses and the active estimate.

    \b
    Examples:
      lossreg catalog list --country TR --since 1999 --min-deaths 100
      lossreg catalog list --name friuli --format json
    """
    from registry.estimation.listing import ListedEvent

    most = _ROWS_IN_A_TABLE if limit is None and format == "table" else None
    # One more than is shown tells whether there are more.
    events = open_registry().catalog.list(limit=most + 1 if most else limit, **given)
    emit(format, events, view.listing(events, most), row_type=ListedEvent)


@catalog.command()
@output_format()
def log(format: str) -> None:
    """List the revisions, newest first.

    \b
    Example:
      lossreg catalog log --format json
    """
    revisions = open_registry().catalog.log()
    emit(format, revisions, view.log(revisions))


@catalog.command()
@click.argument("event")
@output_format()
def show(event: str, format: str) -> None:
    """Show each figure of an event, its source and its changes.

    \b
    Example:
      lossreg catalog show 197605062000
    """
    figures = open_registry().catalog.show(event)
    emit(format, figures, view.figures(figures))


@catalog.command()
@click.argument("first", metavar="A", type=int)
@click.argument("second", metavar="B", type=int)
@output_format()
def diff(first: int, second: int, format: str) -> None:
    """Show what changed from revision A to revision B.

    \b
    Example:
      lossreg catalog diff 1 2
    """
    from registry.catalog.differences import Difference

    found = open_registry().catalog.diff(first, second)
    emit(format, found, view.differences(found, most=None), row_type=Difference)


_checks = click.option(
    "--check",
    "checks",
    multiple=True,
    metavar="NAME",
    help="Only this check, such as likely-duplicate; repeatable.",
)


@catalog.command()
@_checks
@click.option("--event", metavar="ID", help="Only this event or NOAA row.")
@click.option("--country", metavar="CC", help="Only findings in this country.")
@click.option("--since", metavar="DATE", help="The first day or year.")
@click.option("--until", metavar="DATE", help="The last day or year.")
@click.option("--accepted", is_flag=True, help="Also list the findings that were accepted.")
@output_format()
def check(format: str, **given: Any) -> None:
    """List what would mislead a fit.

    \b
    Examples:
      lossreg catalog check --since 2008 --country TR
      lossreg catalog check --check likely-duplicate --format csv
    """
    from registry.catalog.checks import Finding

    findings = open_registry().catalog.check(**given)
    emit(format, findings, view.findings(findings), row_type=Finding)


@catalog.command()
@output_format()
def held(format: str) -> None:
    """List the doubtful figures that no fit or estimate uses.

    \b
    Example:
      lossreg catalog held
    """
    from registry.catalog.holding import HeldFigure

    figures = open_registry().catalog.held()
    emit(format, figures, view.held(figures), row_type=HeldFigure)


@catalog.command()
@click.argument("subjects", metavar="[SUBJECT]...", nargs=-1)
@_checks
@click.option(
    "--figure", metavar="NAME", help="Only release this figure, as `catalog held` names it."
)
@message
@output_format()
def accept(subjects: tuple[str, ...], format: str, **given: Any) -> None:
    """Put held figures into use, and quiet findings.

    A SUBJECT is an event, a NOAA row, or a country for its GDP. With none, --check takes
    every figure and finding of that check.

    \b
    Examples:
      lossreg catalog accept us7000kufc -m "The ministry confirms it"
      lossreg catalog accept TR --figure "gdp 2023"
      lossreg catalog accept --check hundredfold-off -m "Reviewed"
    """
    _show_edit(format, open_registry().catalog.accept(*subjects, **given))


@catalog.command()
@click.argument("file", type=FILE, required=False)
@click.option("--revision", type=int, metavar="N", help="As of this revision, not the latest.")
@output_format(default="csv")
@click.pass_context
def export(context: click.Context, file: Path | None, revision: int | None, format: str) -> None:
    """Write the curator's table to FILE (.csv or .xlsx), or print it.

    \b
    Examples:
      lossreg catalog export catalog.xlsx
      lossreg catalog export --revision 2
    """
    registry = open_registry()
    if file:
        rows = registry.catalog.export(file, revision)
        is_given = context.get_parameter_source("format") is ParameterSource.COMMANDLINE
        if is_given and format == "csv" and file.suffix.lower() != ".csv":
            warn(f"--format csv has no effect: {file} is a workbook, as its name says")
        said = [f"Wrote {counted(rows, 'row')} to {file}."]
        emit("json" if format == "json" else "table", {"file": file, "rows": rows}, said)
    else:
        events = registry.catalog.events(revision)
        records = events.astype(object).where(events.notna(), None).to_dict("records")
        emit(format, records, view.events(records), row_type=list(events.columns))


@catalog.command()
@click.argument("revision", metavar="N", type=int)
@message
@output_format()
def revert(revision: int, message: str, format: str) -> None:
    """Undo revision N with a new revision.

    \b
    Example:
      lossreg catalog revert 3 -m "Wrong file"
    """
    _show_edit(format, open_registry().catalog.revert(revision, message=message))


@catalog.command()
@click.argument("event")
@message
@output_format()
def exclude(event: str, message: str, format: str) -> None:
    """Keep an event out of calibration. Give the reason with -m.

    \b
    Example:
      lossreg catalog exclude 201001122153 -m "The death toll is disputed"
    """
    _show_edit(format, open_registry().catalog.exclude(event, message=message))


@catalog.command()
@click.argument("event")
@message
@output_format()
def include(event: str, message: str, format: str) -> None:
    """Let an excluded event back into calibration.

    \b
    Example:
      lossreg catalog include 201001122153
    """
    _show_edit(format, open_registry().catalog.include(event, message=message))


@catalog.command()
@click.argument("row")
@click.argument("event")
@message
@output_format()
def link(row: str, event: str, message: str, format: str) -> None:
    """Say which EVENT a NOAA ROW belongs to, or `none`.

    `catalog check` lists the rows that could belong to several events.

    \b
    Example:
      lossreg catalog link noaa-19760506200011 197605062000
    """
    target = None if event == "none" else event
    _show_edit(format, open_registry().catalog.link(row, target, message=message))


def _show_edit(format: str, edit: "Edit") -> None:
    from registry.catalog.differences import Difference

    emit(format, edit, view.edited(edit), edit.differences, Difference)
