"""`lossreg serve`."""

import os
import signal
import socket
import threading
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

import click
from click.core import ParameterSource

from registry.cli import options
from registry.cli.feedback import warn
from registry.cli.watch import print_line, watch_options
from registry.errors import DatabaseError, InputError, RegistryError

if TYPE_CHECKING:
    from registry.db.connection import Database

WATCH_URL_VARIABLE = "LOSSREG_WATCH_DATABASE_URL"
LOOPBACK, PORT = "127.0.0.1", 8000
_SECONDS_TO_STOP = 10

port_option = click.option(
    "--port",
    type=click.IntRange(0, 65_535),
    default=PORT,
    show_default=True,
    help="The port to listen on; 0 takes any free one.",
)


@click.command()
@click.option("--host", default=LOOPBACK, show_default=True, help="The address to listen on.")
@port_option
@click.option("--show-authors", is_flag=True, help="Show the logins of those who made changes.")
@click.option("--watch", is_flag=True, help="Also run the watcher, with the options below.")
@watch_options
def serve(host: str, port: int, show_authors: bool, watch: bool, **watching: Any) -> None:
    """Serve the registry's pages and its HTTP API.

    No request can change anything. There are no logins, so put a reverse proxy with TLS and a
    password in front before you listen on another address.

    The watcher writes through connections of its own: to LOSSREG_WATCH_DATABASE_URL if that is
    set, so that the pages can read from a replica.

    \b
    Examples:
      lossreg serve
      lossreg serve --port 8080 --watch --notify targets.toml
    """
    context = click.get_current_context()
    for name in watching:
        if not watch and context.get_parameter_source(name) is ParameterSource.COMMANDLINE:
            raise InputError(f"--{name.replace('_', '-')} has no use without --watch")
    with listening(host, port) as listener, _watcher(watching) if watch else nullcontext():
        serve_until_stopped(options.database(), listener, shows_authors=show_authors)


@contextmanager
def listening(host: str, port: int) -> Iterator[socket.socket]:
    """Within this block, SIGINT and SIGTERM end the work in good order."""
    if not all(map(find_spec, ("fastapi", "uvicorn"))):
        raise RegistryError(
            "the pages are served with FastAPI and uvicorn, which are not installed; install the "
            "`serve` extra (loss-registry[serve]), or just `pip install fastapi uvicorn`"
        )
    from registry.web.serving import listen

    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with listen(host, port) as listener, suppress(KeyboardInterrupt):
        yield listener


def serve_until_stopped(
    database: "Database", listener: socket.socket, *, shows_authors: bool = False
) -> None:
    from registry.web import serving

    try:
        with database.reading():
            pass
    except DatabaseError as error:
        warn(f"{error}. Until that is mended, every request gets 503.")
    if not serving.is_private(listener):
        warn("there are no logins, so whoever can reach this address can read the registry")
    click.echo(f"Serving on {serving.address_of(listener)}. Press Ctrl-C to stop.")
    serving.serve(database, listener, shows_authors=shows_authors)


@contextmanager
def _watcher(given: dict[str, Any]) -> Iterator[None]:
    """If the watcher fails, the whole service ends with its error, so that somebody notices."""
    from registry.client.context import Context
    from registry.client.registry import Registry
    from registry.db.connection import Database

    registry = Registry(Context(Database.find(os.environ.get(WATCH_URL_VARIABLE)), warn=warn))
    stop, failures = threading.Event(), list[Exception]()

    def work() -> None:
        try:
            registry.watch(stop=stop, on_alert=print_line, **given)
        except Exception as error:
            failures.append(error)
            os.kill(os.getpid(), signal.SIGTERM)

    thread = threading.Thread(target=work, name="watcher", daemon=True)
    try:
        thread.start()
        yield
    finally:
        stop.set()
        thread.join(_SECONDS_TO_STOP)
        if failures:
            raise failures[0]
