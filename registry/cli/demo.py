"""`lossreg demo`: a tour on a registry of its own."""

import shlex
import socket
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import click
from click.core import ParameterSource

from registry.cli.main import lossreg
from registry.cli.serve import LOOPBACK, listening, port_option, serve_until_stopped
from registry.data import FOLDER
from registry.errors import InputError

if TYPE_CHECKING:
    from registry.db.connection import Database

_PAGE = "lossreg-demo/alert.html"
_QUERY = (
    "SELECT kind, version, theta, beta, zeta, source FROM api.active_parameters "
    "WHERE country = 'ID' AND kind = 'fatality'"
)
_REPLAYS = shlex.quote(str(FOLDER / "demo-earthquakes.csv"))
_AQUILA = "--epicentre 42.334,13.334 --magnitude 6.3 --depth 8.8 --time 2009-04-06T01:32"


@click.command()
@click.option("--serve", is_flag=True, help="Open the registry in a browser, with a dozen alerts.")
@port_option
def demo(serve: bool, port: int) -> None:
    """Take a tour, on a registry that is deleted afterwards.

    It needs no network. Without --serve, it leaves one page in the folder lossreg-demo.

    \b
    Examples:
      lossreg demo
      lossreg demo --serve
    """
    chosen = click.get_current_context().get_parameter_source("port") is ParameterSource.COMMANDLINE
    if serve:
        _serve(port if chosen or _is_free(port) else 0)
    elif chosen:
        raise InputError("--port has no use without --serve")
    else:
        _tour()


def _tour() -> None:
    from registry.db.programs import EMBEDDED_VERSION, run_client

    try:
        Path(_PAGE).parent.mkdir(exist_ok=True)
    except OSError as error:
        raise InputError(f"the demo cannot write {_PAGE} here: {error.strerror}") from None
    with _temporary_database() as database:
        _take_steps(database, f"--html {_PAGE}")
        _announce("Read it as a downstream service does", f'db shell -c "{_QUERY}"')
        query = "--no-psqlrc", "--dbname", database.address.url, "--command", _QUERY
        click.echo(run_client("psql", EMBEDDED_VERSION, database.address, *query), nl=False)
    click.echo(f"Open {_PAGE} for the one-page alert. For a registry of your own: lossreg init")


def _serve(port: int) -> None:
    with listening(LOOPBACK, port) as listener, _temporary_database() as database:
        _take_steps(database)
        _announce("Serve it. Open the address in a browser", "serve")
        serve_until_stopped(database, listener)


def _is_free(port: int) -> bool:
    try:
        socket.create_server((LOOPBACK, port)).close()
    except OSError:
        return False
    return True


@contextmanager
def _temporary_database() -> Iterator["Database"]:
    from registry.db.connection import Database
    from registry.db.embedded import EmbeddedServer

    with tempfile.TemporaryDirectory(prefix="lossreg-demo-") as home:
        server = EmbeddedServer.at(Path(home))
        try:
            yield Database.of(server)
        finally:
            server.destroy()


def _take_steps(database: "Database", output: str = "") -> None:
    steps = {
        "Start a database, with USGS's published parameters": "init",
        "Load ten earthquakes from the papers on PAGER": "load example -m 'Example catalog'",
        "Refit Indonesia on the sub-areas of four earthquakes, from its published curve": (
            "calibrate fatality --method anchored --country ID --level area -m 'Refit Indonesia'"
        ),
        "Review the difference": "model diff fatality:1 fatality:2",
        "Activate it, if it passes the checks": "model activate fatality:2 -m 'Reviewed'",
        "Estimate L'Aquila 2009 from its epicentre alone. About 300 people died": (
            f"estimate {_AQUILA} {output}".strip()
        ),
        "Replay a dozen well-known earthquakes as alerts": f"alerts replay {_REPLAYS}",
        "List the worst": "alerts list --level red",
    }
    for title, command in steps.items():
        _announce(title, command)
        with lossreg.make_context("lossreg", shlex.split(command)) as context:
            context.obj = database
            lossreg.invoke(context)


def _announce(title: str, command: str) -> None:
    click.echo(click.style(f"\n# {title}", dim=True))
    click.echo(click.style(f"$ lossreg {command}", bold=True))
