"""`lossreg db`."""

import os
import subprocess
import sys
from pathlib import Path

import click

from registry.cli.feedback import warn
from registry.cli.options import FILE, database, open_registry, output_format
from registry.cli.output import emit
from registry.cli.views import database as view


@click.group()
def db() -> None:
    """Reach, stop, upgrade, back up and restore the database.

    \b
    Example:
      lossreg db url
    """


@db.command()
@output_format()
def url(format: str) -> None:
    """Print a URL for psql and other clients, without the password.

    \b
    Example:
      psql "$(lossreg db url)"
    """
    address = open_registry().db.url()
    emit(format, {"url": address}, [address])


@db.command(context_settings={"ignore_unknown_options": True})
@click.argument("arguments", nargs=-1, type=click.UNPROCESSED)
def shell(arguments: tuple[str, ...]) -> None:
    """Run psql on the registry; ARGUMENTS go to it.

    \b
    Example:
      lossreg db shell -c "SELECT kind, version FROM api.versions WHERE active"
    """
    from registry.db.programs import shell_command

    target = database()
    with target.transaction() as connection:
        address = target.address.as_reached_by(connection)
    command, environment = shell_command(address)
    if os.name == "nt":  # where exec does not wait for the new program
        sys.exit(subprocess.call([*command, *arguments], env=environment))
    os.execve(command[0], [*command, *arguments], environment)


@db.command()
@output_format()
def stop(format: str) -> None:
    """Stop the embedded server. The next command starts it again.

    \b
    Example:
      lossreg db stop
    """
    stopped = open_registry().db.stop()
    said = "The embedded server is stopped." if stopped else "The embedded server was not running."
    emit(format, {"stopped": stopped}, [said])


@db.command()
@click.option(
    "--lock-timeout",
    type=click.FloatRange(0, 86_400),
    default=30,
    show_default=True,
    metavar="SECONDS",
    help="How long to wait for other clients.",
)
@output_format()
def upgrade(lock_timeout: float, format: str) -> None:
    """Bring the schema up to date, in one transaction.

    \b
    Example:
      lossreg db upgrade --lock-timeout 5
    """
    result = open_registry().db.upgrade(lock_timeout=lock_timeout)
    if result.administrator_sql:
        warn(view.ROLES_DENIED)
    emit(format, result, view.upgraded(result))


@db.command()
@click.argument("file", type=FILE)
@output_format()
def backup(file: Path, format: str) -> None:
    """Write the whole registry, with history and rights, to FILE.

    \b
    Example:
      lossreg db backup registry.dump
    """
    result = open_registry().db.backup(file)
    emit(format, result, [f"Wrote {result.path} ({result.size:,} bytes)."])


@db.command()
@click.argument("file", type=FILE)
@output_format()
def restore(file: Path, format: str) -> None:
    """Restore a backup where there is no data to lose.

    \b
    Example:
      LOSSREG_HOME=restored lossreg db restore registry.dump
    """
    result = open_registry().db.restore(file)
    if result.administrator_sql:
        warn(view.ROLES_DENIED)
    emit(format, result, [f"Restored {file}.", *view.administrator_sql(result.administrator_sql)])
