"""Warnings and progress, on standard error."""

import sys
import time
from typing import TYPE_CHECKING

import click

from registry.cli.output import printable

if TYPE_CHECKING:
    from rich.progress import Progress

_SECONDS_BETWEEN_LINES = 2.0
_MOST_SECONDS_BETWEEN_LINES = 60.0


def warn(text: str) -> None:
    click.echo(f"Warning: {printable(text)}", err=True)


def _duration(seconds: float) -> str:
    if seconds < 90:
        return f"{max(seconds, 1):.0f} s"
    hours, minutes = divmod(round(seconds / 60), 60)
    return f"{hours} h {minutes} min" if hours else f"{minutes} min"


class ProgressDisplay:
    """A bar on a terminal; in a log, a line at the start, the end, and now and then between."""

    def __init__(self) -> None:
        self._bar: Progress | None = None
        self._work, self._started, self._printed = "", 0.0, 0.0

    def __call__(self, work: str, done: int, total: int) -> None:
        if total < 2:
            return
        now = time.monotonic()
        if work != self._work or done == 0:
            self._started = now
        elapsed = now - self._started
        # Hours of work would fill a log, so the lines thin out.
        pause = max(_SECONDS_BETWEEN_LINES, min(elapsed / 10, _MOST_SECONDS_BETWEEN_LINES))
        if sys.stderr.isatty():
            self._draw(work, done, total)
        elif work != self._work or done == total or now - self._printed > pause:
            left = elapsed / done * (total - done) if done else 0
            outlook = f", about {_duration(left)} left" if left else ""
            click.echo(f"{work}: {done:,} of {total:,}{outlook}", err=True)
            self._printed = now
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
