"""Fail on whatever differs from a release and is not in `changes.py`."""

from collections import defaultdict

import pytest

from tests.releases.changes import CORRECTED, ORDERED
from tests.releases.comparison import Comparison
from tests.releases.releases import RELEASES

# These say where or by what a step was run.
_OF_THE_RUN = frozenset({"url", "size"})
_OF_THE_WRITING = frozenset({"created_at", "activated_at", "software"})

STORED = Comparison(tolerance=1e-9, unsteady=_OF_THE_RUN)
"""For reading what the release stored."""
REDONE = Comparison(tolerance=1e-6, unsteady=_OF_THE_RUN | _OF_THE_WRITING)
"""For work that is done anew, in which an optimiser may stop a hair's breadth away."""

_SHOWN_PER_STEP = 5
_needed: set[str] = set()
"""The reasons of the entries that have excused a difference in this run."""


def changes_since(release):
    since = [later.version for later in RELEASES[RELEASES.index(release) :]]
    return [change for change in (*CORRECTED, *ORDERED) if change.after in since]


def as_before(release, steps):
    """The steps, with the options that bring back the release's defaults."""
    undoing = [change.undone_by for change in changes_since(release)]
    return [" ".join([step, *(each[step] for each in undoing if step in each)]) for step in steps]


def stale_changes(steps):
    """The reasons of entries that have excused nothing, or that undo a step which nobody takes."""
    return [
        change.reason
        for change in (*CORRECTED, *ORDERED)
        if not set(change.undone_by) <= set(steps)
        or (change.reason not in _needed and (change.places or not change.undone_by))
    ]


def assert_same(release, old_answers, new_answers, comparison):
    changes = [each for each in changes_since(release) if each.when_stored or comparison is REDONE]
    unexplained = defaultdict(list)
    for difference in comparison.of_steps(old_answers, new_answers):
        reasons = [change.reason for change in changes if change.covers(difference)]
        _needed.update(reasons)
        if not reasons:
            unexplained[difference.step].append(difference)
    lines = []
    for step, differences in unexplained.items():
        lines.append(f"{step}  ({len(differences):,} in all)")
        lines += [f"    {difference}" for difference in differences[:_SHOWN_PER_STEP]]
    if lines:
        heading = f"These differ from {release.version}; mend them, or list them in changes.py:"
        pytest.fail("\n".join([heading, *lines]), pytrace=False)
