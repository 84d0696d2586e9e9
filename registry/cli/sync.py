"""`lossreg sync`."""

from typing import TYPE_CHECKING, Any

import click

from registry.cli import options
from registry.cli.load import match_option
from registry.cli.output import emit
from registry.cli.views import sync as view
from registry.domain.services import REQUESTS_PER_MINUTE, SERVICES

if TYPE_CHECKING:
    from registry.ingest.sync.results import SyncResult


@click.command()
@click.argument("sources", nargs=-1, type=click.Choice(list(SERVICES), case_sensitive=False))
@click.option(
    "--since",
    metavar="DATE",
    help="The first day or year.  [default: "
    "the earliest of any open-ended run so far, or else 2008]",
)
@click.option("--until", metavar="DATE", help="The last day or year.")
@click.option("--dry-run", is_flag=True, help="Show what would change, and write nothing.")
@options.message
@click.option(
    "--requests-per-minute",
    type=click.FloatRange(min=0),
    metavar="N",
    default=REQUESTS_PER_MINUTE,
    show_default=True,
    help="The most to send to each service; 0 means no limit.",
)
@match_option
@options.population_options
@options.output_format()
def sync(sources: tuple[str, ...], format: str, **given: Any) -> None:
    """Bring in what is new at ComCat, NOAA and the World Bank.

    Earthquakes come from USGS's catalog ComCat, their losses from NOAA, and GDP from the World
    Bank. With no source named, it reads all three, and saves one revision. A first run takes
    hours; if it is stopped, the next goes on from there. It exits with 1 if a source is down.

    \b
    Examples:
      lossreg sync
      lossreg sync comcat --since 2024 --dry-run
    """
    from registry.ingest.sync.results import SyncError

    try:
        result = options.open_registry().sync(*sources, **given)
    except SyncError as error:
        _show(format, error.result)
        raise
    _show(format, result)


def _show(format: str, result: "SyncResult") -> None:
    from registry.catalog.differences import Difference

    emit(format, result, view.synced(result), result.differences, Difference)
