"""What an entry of `changes.py` can excuse, and how the rest is reported."""

from dataclasses import replace

import pytest

from tests.releases.changes import Change
from tests.releases.checks import summary
from tests.releases.comparison import Comparison

ANYTHING = Change(releases=("0.2.0",), reason="A correction", places={"*": ["*"]})


def differences(old, new):
    answers = ([{"step": "step", "status": 0, "result": result}] for result in (old, new))
    return list(Comparison().of_steps(*answers))


@pytest.mark.parametrize(
    ("within", "key", "excused"),
    [
        ("countries", "SM", True),
        ("exposure", "7", True),
        ("exposure", "7.5", True),
        ("fatality", "median", False),
        ("positions", "1", False),
    ],
)
def test_only_countries_and_intensities_may_go(within, key, excused):
    (difference,) = differences({within: {key: 1}}, {within: {}})
    assert ANYTHING.covers(difference) == excused


@pytest.mark.parametrize(("new", "excused"), [(104.0, True), (110.0, False), (None, False)])
def test_an_entry_can_limit_how_far_a_number_moves(new, excused):
    (difference,) = differences({"median": 100.0}, {"median": new})
    assert replace(ANYTHING, within=0.05).covers(difference) == excused


def test_a_place_is_reported_once_for_all_its_rows():
    old, new = ([{"id": id_, "by": {"IT": n, "SM": n}} for id_ in "ab"] for n in (1, 2))
    assert summary(differences(old, new)) == [
        "step",
        "    result(*).by.*  [4]  result(a).by.IT: 1 is now 2",
    ]
