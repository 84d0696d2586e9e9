"""`lossreg watch`."""

import json
from typing import TYPE_CHECKING, Any

import click

from registry.cli import options
from registry.cli.output import emit
from registry.errors import InputError, ServiceError
from registry.formats.plain import plain

if TYPE_CHECKING:
    from registry.alerts.records import Alert

watch_options = options.together(
    click.option(
        "--every",
        type=float,
        default=60,
        show_default=True,
        metavar="SECONDS",
        help="The time from one poll to the next.",
    ),
    click.option(
        "--min-magnitude",
        type=float,
        default=5,
        show_default=True,
        metavar="M",
        help="Smaller earthquakes are alerted only if their ShakeMap reaches V.",
    ),
    click.option("--notify", type=options.FILE, help="A TOML file of the targets to tell."),
)


@click.command()
@click.option("--once", is_flag=True, help="Poll once and exit, as for cron.")
@watch_options
@click.option("--test", is_flag=True, help="Only send a test message to each target of --notify.")
@options.population_options
@options.output_format()
def watch(test: bool, format: str, **given: Any) -> None:
    """Poll USGS's feed, and issue, store and send an alert for each earthquake.

    It prints a line for each alert. With --once it exits with 1 if the feed or the database is
    down; without, it keeps trying.

    \b
    Examples:
      lossreg watch --notify targets.toml
      lossreg watch --once
      lossreg watch --notify targets.toml --test
    """
    from registry.alerts.records import Alert

    registry = options.open_registry()
    if test:
        if not given["notify"]:
            raise InputError("--test needs --notify")
        _show_test(format, registry.send_test_message(given["notify"]))
    elif given["once"] and format != "table":
        emit(format, registry.watch(**given), (), row_type=Alert)
    elif format == "csv":
        raise InputError("--format csv needs --once; --format json gives a line for each alert")
    else:
        registry.watch(**given, on_alert=_print_json if format == "json" else print_line)


def print_line(alert: "Alert") -> None:
    from registry.cli.views.alerts import line

    emit("table", alert, [line(alert)])


def _print_json(alert: "Alert") -> None:
    click.echo(json.dumps(plain(alert)))


def _show_test(format: str, taken: dict[str, bool]) -> None:
    rows = [{"target": target, "sent": sent} for target, sent in taken.items()]
    emit(format, rows, (f"{name}: {'sent' if sent else 'FAILED'}" for name, sent in taken.items()))
    if not all(taken.values()):
        raise ServiceError("not every target took the test message")
