"""`lossreg load`."""

from typing import Any

import click

from registry.cli import options
from registry.cli.headings import HeadedCommand
from registry.cli.output import emit
from registry.cli.views import catalog as view


def _matches(
    context: click.Context, option: click.Parameter, given: tuple[str, ...]
) -> dict[str, str]:
    halves = [pair.partition("=") for pair in given]
    if not all(id_ and event for id_, _, event in halves):
        raise click.BadParameter("write it as ID=EVENT or ID=new")
    matches: dict[str, str] = {}
    for id_, _, event in halves:
        if matches.setdefault(id_, event) != event:
            raise click.BadParameter(f"{id_} is given both {matches[id_]} and {event}")
    return matches


match_option = click.option(
    "--match",
    "matches",
    multiple=True,
    metavar="ID=EVENT",
    callback=_matches,
    help="Take ID for this event of the catalog, or with ID=new for a new one; repeatable.",
)


@click.command(
    cls=HeadedCommand,
    headings={
        "--decimal": "Reading tables",
        "--population": "Maps of shaking",
        "--format": "Output",
    },
)
@click.argument("sources", metavar="SOURCE...", nargs=-1, required=True, type=options.SOURCE)
@click.option("--dry-run", is_flag=True, help="Show what would change, and write nothing.")
@click.option(
    "--replace",
    is_flag=True,
    help="For the events in these tables, withdraw the curators' figures that the tables omit.",
)
@options.message
@click.option(
    "--country", metavar="CC", help="The country of a PAGER product or map that names none."
)
@match_option
@options.table_options
@options.map_options
@options.output_format()
def load(sources: tuple[str, ...], format: str, **given: Any) -> None:
    """Load files into the catalog, as one revision.

    A SOURCE is a file, a folder, a URL, `example` (ten bundled earthquakes) or `expocat`
    (USGS's catalog up to 2007, which is downloaded). Formats are recognised by content.

    \b
    Examples:
      lossreg load example
      lossreg load update.xlsx --dry-run
      lossreg load update.xlsx -m "Final death toll"
    """
    from registry.catalog.differences import Difference

    result = options.open_registry().load(*sources, **given)
    emit(format, result, view.loaded(result), result.differences, Difference)
