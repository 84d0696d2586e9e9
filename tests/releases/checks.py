"""Fail on whatever differs from a release and is not in `changes.py`."""

from collections import defaultdict

import pytest

from tests.releases.changes import CORRECTED, ORDERED
from tests.releases.comparison import GONE, Comparison

# These say where or by what a step was run.
_OF_THE_RUN = frozenset({"url", "size"})
_OF_THE_WRITING = frozenset({"created_at", "activated_at", "read_at", "software"})

STORED = Comparison(tolerance=1e-9, unsteady=_OF_THE_RUN)
"""For reading what the release stored."""
REDONE = Comparison(tolerance=1e-6, unsteady=_OF_THE_RUN | _OF_THE_WRITING)
"""For work that is done anew, in which an optimiser may stop a hair's breadth away."""

_needed: set[str] = set()
"""The reasons of the entries that have excused a difference in this run."""


def changes_since(release):
    return [change for change in (*CORRECTED, *ORDERED) if release.version in change.releases]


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
    unexcused = []
    for difference in comparison.of_steps(old_answers, new_answers):
        reasons = [change.reason for change in changes if change.covers(difference)]
        _needed.update(reasons)
        if not reasons:
            unexcused.append(difference)
    if unexcused:
        heading = f"These differ from {release.version}; mend them, or list them in changes.py"
        if comparison is STORED:
            heading += " with when_stored=True"
        pytest.fail("\n".join([f"{heading}:", *summary(unexcused)]), pytrace=False)


def summary(differences):
    """Lines that give each place once, with an example, under the steps in which it differs."""
    by_place = defaultdict(list)
    for difference in differences:
        mark = "  GONE, which no entry can excuse" if difference.new is GONE else ""
        by_place[difference.place + mark].append(difference)
    by_steps = defaultdict(list)
    for place, found in by_place.items():
        steps = tuple(dict.fromkeys(difference.step for difference in found))
        by_steps[steps].append(f"    {place}  [{len(found):,}]  {found[0]}")
    lines = []
    for steps, places in by_steps.items():
        lines += [f"{step:.140}" for step in steps] + places
    return lines
