"""Options that several commands share, and the registry that they all open."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import click

from registry.cli.feedback import ProgressDisplay, warn
from registry.domain.kinds import KINDS
from registry.errors import InputError

if TYPE_CHECKING:
    from registry.client.registry import Registry
    from registry.db.connection import Database

_F = TypeVar("_F", bound=Callable[..., Any])

FILE = click.Path(dir_okay=False, path_type=Path)
SOURCE = click.Path(readable=False)


def database() -> "Database":
    """The user's, unless the demo has put its own in the context."""
    from registry.db.connection import Database

    return click.get_current_context().find_object(Database) or Database.find()


def open_registry() -> "Registry":
    from registry.client.context import Context
    from registry.client.registry import Registry

    progress = ProgressDisplay()
    click.get_current_context().call_on_close(progress.close)
    return Registry(Context(database(), progress, warn))


def together(*options: Callable[[Any], Any]) -> Callable[[_F], _F]:
    def decorate(command: _F) -> _F:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


def choice(name: str, values: Sequence[str], help: str, **more: Any) -> Callable[[_F], _F]:
    return click.option(name, type=click.Choice(values, case_sensitive=False), help=help, **more)


def complete_kind(context: click.Context, parameter: click.Parameter, start: str) -> list[str]:
    return [kind for kind in KINDS if kind.startswith(start)]


def kind_or_version(name: str, **more: Any) -> Callable[[_F], _F]:
    return click.argument(name, shell_complete=complete_kind, **more)


def _mix(context: click.Context, option: click.Parameter, text: str | None) -> dict[str, float]:
    from registry.estimation.request import number, pairs

    if text is None or context.resilient_parsing:
        return {}
    shares = pairs(text, "--buildings", "W1/high=0.6,URML/pre=0.4")
    if len(dict(shares)) < len(shares):
        raise InputError("--buildings names one type twice")
    return {name: number(share, f"--buildings, {name}") for name, share in shares}


def output_format(default: str = "table") -> Callable[[_F], _F]:
    return choice("--format", ("table", "json", "csv"), "How to print.", default=default)


message = click.option("-m", "--message", default="", help="The reason, which the log keeps.")
force = click.option("--force", is_flag=True, help="Activate even if the checks object; needs -m.")
buildings = click.option(
    "--buildings",
    metavar="TYPE=SHARE,...",
    callback=_mix,
    help="The share of the people in each building type of the analytical model.",
)
earthquakes = click.option(
    "--earthquakes",
    multiple=True,
    type=SOURCE,
    metavar="FILE",
    help="For the outlook's epicentre basis, a complete list such as ComCat's CSV; repeatable.",
)
table_options = together(
    choice("--decimal", ("point", "comma"), "The decimal mark, where 1,200 is ambiguous."),
    choice("--date-order", ("dmy", "mdy"), "The order, where 03/04/2010 is ambiguous."),
    click.option("--encoding", metavar="NAME", help="The text encoding, such as cp1252."),
)
population_options = together(
    click.option(
        "--population",
        type=SOURCE,
        metavar="RASTER",
        help="A raster of the people in each cell, to lay under a map of shaking.",
    ),
    click.option(
        "--population-year", type=int, metavar="YEAR", help="The year in which they were counted."
    ),
    click.option(
        "--country-grid",
        type=SOURCE,
        metavar="RASTER",
        help="A raster of ISO numeric country codes, in place of the bundled borders.",
    ),
)
map_options = together(
    population_options,
    click.option(
        "--urban-grid",
        type=SOURCE,
        metavar="RASTER",
        help="A raster with 2 for urban cells and 1 for rural ones.",
    ),
    choice(
        "--raster-values",
        ("mmi", "pga", "pga-g", "pga-percent-g", "pga-ln-g"),
        "What a raster of shaking holds; pga is in cm/s².",
    ),
    click.option(
        "--event-id",
        metavar="ID",
        help="The earthquake's id, for a map, or for a PAGER product that has none.",
    ),
    click.option(
        "--time",
        metavar="TIME",
        help="The earthquake's time, such as 2023-02-06T01:17. It is UTC unless it names a zone.",
    ),
)
