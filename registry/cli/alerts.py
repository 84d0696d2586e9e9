"""`lossreg alerts`."""

from typing import TYPE_CHECKING, Any

import click

from registry.cli import options
from registry.cli.output import emit
from registry.display import counted
from registry.errors import InputError

if TYPE_CHECKING:
    from registry.alerts.records import FullAlert


@click.group()
def alerts() -> None:
    """Read and score the alerts that `watch` has issued, and update one with a count.

    \b
    Examples:
      lossreg alerts list --level orange
      lossreg alerts show us6000jllz
    """


@alerts.command("list")
@options.choice("--level", ("green", "yellow", "orange", "red"), "The lowest colour to list.")
@click.option("--country", metavar="CODE", help="Only those that shook it at V or more.")
@click.option(
    "--limit", type=int, default=50, show_default=True, metavar="N", help="At most so many."
)
@click.option("--offset", type=int, default=0, metavar="N", help="Skip the newest N.")
@options.output_format()
def list_alerts(format: str, **given: Any) -> None:
    """List each event's latest alert, and say when the feed was last read.

    \b
    Examples:
      lossreg alerts list
      lossreg alerts list --level yellow --country ID
    """
    from registry.alerts.records import Alert
    from registry.cli.views import alerts as view

    found = options.open_registry().alerts.list(**given)
    emit(format, found, view.listing(found), found.alerts, Alert)


@alerts.command()
@click.argument("event")
@click.option("--number", type=int, metavar="N", help="Only this one of its alerts.")
@options.output_format()
def show(event: str, number: int | None, format: str) -> None:
    """Show an event's latest alert and its history. Any of its ids will do.

    \b
    Examples:
      lossreg alerts show us6000jllz
      lossreg alerts show us6000jllz --number 1
    """
    from registry.alerts.documents import as_document
    from registry.cli.views import alerts as view

    stored = options.open_registry().alerts
    if number is not None:
        _show_alert(format, stored.get(event, number))
        return
    history = stored.show(event)
    emit(format, as_document(history), view.history(history), [a.summary for a in history.alerts])


@alerts.command()
@click.argument("event")
@click.option("--deaths", type=int, metavar="N", help="The deaths so far, from all causes.")
@click.option(
    "--at",
    metavar="TIME",
    help="When they were counted, in UTC unless it names a zone.  [default: now]",
)
@click.option("--source", default="", metavar="TEXT", help="Who gave the count.")
@click.option(
    "--withdraw", type=int, metavar="COUNT", help="Withdraw a count, by its id in `alerts show`."
)
@options.output_format()
def report(
    event: str, deaths: int | None, at: str | None, source: str, withdraw: int | None, format: str
) -> None:
    """Store an early count of deaths, and issue an updated alert.

    The count of the latest time is the one in force. None enters the catalog. A running watcher
    sends any messages at its next poll.

    \b
    Examples:
      lossreg alerts report us6000jllz --deaths 1500 --source AFAD
      lossreg alerts report us6000jllz --withdraw 1
    """
    stored = options.open_registry().alerts
    if withdraw is None and deaths is not None:
        _show_alert(format, stored.report(event, deaths=deaths, at=at, source=source))
    elif withdraw is not None and deaths is None and not (at or source):
        _show_alert(format, stored.withdraw_count(event, withdraw))
    else:
        raise InputError("give --deaths, or else --withdraw alone")


@alerts.command()
@options.output_format()
def score(format: str) -> None:
    """Set the first and the last alert of each event against its recorded toll.

    \b
    Examples:
      lossreg alerts score
    """
    from registry.cli.views import alerts as view

    record = options.open_registry().alerts.score()
    emit(format, record, view.track_record(record), view.score_rows(record), ("group", "which"))


@alerts.command()
@click.argument("tables", nargs=-1, required=True, type=options.SOURCE)
@options.table_options
@options.population_options
@options.output_format()
def replay(tables: tuple[str, ...], format: str, **given: Any) -> None:
    """Issue alerts for past earthquakes, from a table of epicentres such as ComCat's CSV.

    They are marked as replays, kept for good, and scored apart. Nobody is notified.

    \b
    Examples:
      lossreg alerts replay quakes.csv
    """
    from registry.alerts.records import Alert

    issued = options.open_registry().alerts.replay(*tables, **given)
    emit(format, issued, [f"Issued {counted(len(issued), 'alert')} as replays."], row_type=Alert)


def _show_alert(format: str, alert: "FullAlert") -> None:
    from registry.alerts.documents import as_document
    from registry.cli.views import alerts as view

    emit(format, as_document(alert), view.alert_in_full(alert), [alert.summary])
