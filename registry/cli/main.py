"""The `lossreg` group: it loads commands on demand, and turns a refusal into one message."""

import gc
import os
import warnings
from importlib import import_module
from typing import Any

import click

from registry.cli.output import printable
from registry.cli.repeats import check_repeats
from registry.errors import RegistryError

_COMMANDS = (
    "demo",
    "init",
    "load",
    "sync",
    "catalog",
    "calibrate",
    "backtest",
    "model",
    "estimate",
    "watch",
    "alerts",
    "serve",
    "db",
)


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _COMMANDS:
            return None
        command: click.Command = getattr(import_module(f"registry.cli.{cmd_name}"), cmd_name)
        return command

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        name = args[0]
        unknown = name not in _COMMANDS and not name.startswith("-")
        if unknown and not ctx.resilient_parsing and (meant := self._meant_by(ctx, name)):
            ctx.fail(f"No such command {name!r}. Did you mean {' or '.join(map(repr, meant))}?")
        name_found, command, rest = super().resolve_command(ctx, args)
        if command and not ctx.resilient_parsing:
            check_repeats(ctx, command, rest)
        return name_found, command, rest

    def _meant_by(self, ctx: click.Context, name: str) -> list[str]:
        """Subcommands of that name, or else the command that is spelled most like it."""
        from difflib import get_close_matches

        commands = {group: self.get_command(ctx, group) for group in _COMMANDS}
        subcommands = [
            f"{group} {name}"
            for group, command in commands.items()
            if isinstance(command, click.Group) and name in command.commands
        ]
        return subcommands or get_close_matches(name, _COMMANDS, n=1)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except RegistryError as error:
            raise click.ClickException(printable(str(error))) from None


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="loss-registry", prog_name="lossreg")
def lossreg() -> None:
    """A registry of earthquake loss models after the USGS PAGER method.

    It holds a catalog of past earthquakes, and numbered versions of each model's parameters. A
    version is written fatality:3, or just fatality for the active one, which estimates use.

    It uses the PostgreSQL server in LOSSREG_DATABASE_URL, or else starts its own under
    LOSSREG_HOME.

    \b
    Examples:
      lossreg init
      lossreg estimate --country IT --exposure 7=228060,8=79406,9=41275
      eval "$(_LOSSREG_COMPLETE=bash_source lossreg)"  # or zsh_, fish_
    """


def main() -> None:
    # Our matrices are small: starting and waking BLAS threads costs more than they save.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # A command builds many rows and frees few, so frequent collections would find nothing.
    gc.set_threshold(200_000)
    # What the lower layers warn of reads like the commands' own warnings.
    warnings.formatwarning = lambda message, *_, **__: f"Warning: {printable(message)}\n"
    try:
        lossreg(prog_name="lossreg")
    finally:
        gc.freeze()  # spares the collection on the way out
