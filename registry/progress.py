"""How long-running work tells its caller how far it has come."""

from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

T = TypeVar("T")

Progress = Callable[[str, int, int], None]
"""Called with a description of the work, the steps done and the steps in all."""


def track(items: Sequence[T], work: str, progress: Progress | None) -> Iterator[T]:
    """Yield the items, reporting before the first and after each."""
    for done, item in enumerate(items):
        if progress:
            progress(work, done, len(items))
        yield item
    if progress and items:
        progress(work, len(items), len(items))


def renamed(progress: Progress | None, work: str) -> Progress | None:
    """Reports any steps as part of this work."""
    return (lambda _, done, steps: progress(work, done, steps)) if progress else None
