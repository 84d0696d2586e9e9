"""`lossreg init`."""

import click

from registry.cli.feedback import warn
from registry.cli.options import open_registry, output_format
from registry.cli.output import emit
from registry.cli.views import database as view


@click.command()
@output_format()
def init(format: str) -> None:
    """Create or upgrade the registry. Safe to repeat.

    Loads the bundled reference figures, and activates USGS's published parameters as version 1.
    Loads no earthquakes.

    \b
    Example:
      lossreg init
    """
    setup = open_registry().init()
    if setup.administrator_sql:
        warn(view.ROLES_DENIED)
    emit(format, setup, view.setup(setup))
