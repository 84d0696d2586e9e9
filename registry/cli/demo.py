"""`lossreg demo`: a tour on a registry of its own."""

import shlex
import tempfile
from pathlib import Path

import click

from registry.cli.main import lossreg
from registry.errors import InputError

_PAGE = "lossreg-demo/alert.html"
_YOGYAKARTA = "5=264904,6=537428,6.5=37606,7=467693,7.5=80159,8=547774,8.5=32556,9=141970"
_QUERY = (
    "SELECT kind, version, theta, beta, zeta, source FROM api.active_parameters "
    "WHERE country = 'ID' AND kind = 'fatality'"
)
_STEPS = {
    "Start a database, with USGS's published parameters": "init",
    "Load ten earthquakes from the papers on PAGER": "load example -m 'Example catalog'",
    "Refit Indonesia on the sub-areas of four earthquakes, starting from its published curve": (
        "calibrate fatality --method anchored --country ID --level area -m 'Refit Indonesia'"
    ),
    "Review the difference": "model diff fatality:1 fatality:2",
    "Activate it, if it passes the checks": "model activate fatality:2 -m 'Reviewed'",
    "Estimate Yogyakarta 2006. It had 5,167 deaths, which this version was fitted on": (
        f"estimate --country ID --year 2006 --exposure {_YOGYAKARTA} --html {_PAGE}"
    ),
}


@click.command()
def demo() -> None:
    """Take a tour, on a registry that is deleted afterwards.

    It needs no network, and leaves one page in the folder lossreg-demo.

    \b
    Example:
      lossreg demo
    """
    from registry.db.connection import Database
    from registry.db.embedded import EmbeddedServer
    from registry.db.programs import EMBEDDED_VERSION, run_client

    try:
        Path(_PAGE).parent.mkdir(exist_ok=True)
    except OSError as error:
        raise InputError(f"the demo cannot write {_PAGE} here: {error.strerror}") from None
    with tempfile.TemporaryDirectory(prefix="lossreg-demo-") as home:
        server = EmbeddedServer.at(Path(home))
        try:
            for title, command in _STEPS.items():
                _announce(title, command)
                with lossreg.make_context("lossreg", shlex.split(command)) as context:
                    context.obj = Database.of(server)
                    lossreg.invoke(context)
            _announce("Read it as a downstream service does", f'db shell -c "{_QUERY}"')
            query = "--no-psqlrc", "--dbname", server.address.url, "--command", _QUERY
            click.echo(
                run_client("psql", EMBEDDED_VERSION, server.address, *query),
                nl=False,
            )
        finally:
            server.destroy()
    click.echo(f"Open {_PAGE} for the one-page alert. For a registry of your own: lossreg init")


def _announce(title: str, command: str) -> None:
    click.echo(click.style(f"\n# {title}", dim=True))
    click.echo(click.style(f"$ lossreg {command}", bold=True))
