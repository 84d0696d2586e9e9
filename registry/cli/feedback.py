"""Warnings and progress, on standard error."""

import sys
import time
from typing import TYPE_CHECKING

import click

from registry.cli.output import printable

if TYPE_CHECKING:
    from rich.progress import Progress

_SECONDS_BETWEEN_LINES = 2.0


def warn(text: str) -> None:
    click.echo(f"Warning: {printable(text)}", err=True)


class ProgressDisplay:
    """A bar on a terminal; in a log, a line at the start, the end, and now and then between."""

    def __init__(self) -> None:
        self._bar: Progress | None = None
        self._work, self._printed = "", 0.0

    def __call__(self, work: str, done: int, total: int) -> None:
        if total < 2:
            return
        if sys.stderr.isatty():
            self._draw(work, done, total)
        elif (
            work != self._work
            or done == total
            or time.monotonic() - self._printed > _SECONDS_BETWEEN_LINES
        ):
            click.echo(f"{work}: {done:,} of {total:,}", err=True)
            self._printed = time.monotonic()
        self._work = work

    def close(self) -> None:
        if self._bar:
            self._bar.stop()
            self._bar = None

    def _draw(self, work: str, done: int, total: int) -> None:
        if self._bar is None:
            from rich.console import Console
            from rich.progress import Progress

            self._bar = Progress(console=Console(stderr=True), transient=True)
            self._bar.add_task(work)
            self._bar.start()
        self._bar.update(self._bar.task_ids[0], description=work, completed=done, total=total)
        if done == total:
            self.close()
