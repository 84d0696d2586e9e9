"""Each answer that differs from a release's on purpose, and why. Nothing else may differ.

An entry names the steps of `stories.py` and the places in their answers, as patterns with `*`.
It excuses another value or a missing row, and never a missing key, name, option or column.
"""

from dataclasses import dataclass
from fnmatch import fnmatchcase

from tests.releases.comparison import GONE


@dataclass(frozen=True)
class Change:
    after: str
    """The last release that gave the old answer."""
    reason: str
    places: dict[str, list[str]]
    when_stored: bool = False
    """Whether it shows in reading what the release stored, and not only in new work."""

    def covers(self, difference):
        return difference.new is not GONE and any(
            fnmatchcase(difference.step, step) and fnmatchcase(difference.path, path)
            for step, paths in self.places.items()
            for path in paths
        )


CORRECTED = ()
"""Wrong results that were put right."""

ORDERED = ()
"""Behaviour that was changed by decision."""
