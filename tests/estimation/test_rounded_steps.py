"""Versions fitted with `--bins whole`, on exposure that was not rounded up."""

import pandas as pd
import pytest

from tests import synthetic
from tests.support import SAMPLES

ROUNDED = "fitted with --bins whole"


@pytest.fixture(autouse=True)
def versions(registry):
    """fatality:2 on the stored half steps, and fatality:3 on the same rounded up."""
    events = synthetic.catalog()
    registry.load(events.assign(**{f"mmi_{n - 0.5}": events[f"mmi_{n}"] for n in range(6, 10)}))
    for bins in ("stored", "whole"):
        registry.calibrate("fatality", bins=bins, countries=["IT", "TR"])


def cautions(registry, version, *sources, **given):
    estimates = registry.estimate(*sources, models=version, **given)
    assert all(set(found.warnings) <= set(found.notes) for found in estimates)
    return [text for found in estimates for text in found.warnings if ROUNDED in text]


def test_half_steps_from_any_source_are_warned_of(registry):
    table = pd.DataFrame({"event_id": ["a"], "time": "2020-01-01", "country": "IT", "mmi_7.5": 9})
    for sources, given in (
        ([], {"country": "IT", "exposure": {7: 500, 7.5: 100}}),
        ([table], {}),
        ([SAMPLES / "shakemap-4.xml"], {}),
        ([], {"epicentre": (42.35, 13.38), "magnitude": 5}),
    ):
        assert len(cautions(registry, "fatality:3", *sources, **given)) == 1
        assert not cautions(registry, "fatality:2", *sources, **given)
    assert not cautions(registry, "fatality:3", country="IT", exposure={7: 500, 7.5: 0})


def test_the_estimate_is_too_low_as_the_warning_says(lossreg):
    both = (
        "estimate --country IT --exposure 7=4e5,7.5=4e5,8=1e5 --model fatality:3 --model fatality:2"
    )
    (found,) = lossreg.json(both)
    assert found["fatality"]["median"] < 0.7 * found["others"][0]["median"]
    assert f"Warning: fatality:3 was {ROUNDED}" in lossreg(both).stdout
    assert "may be too low" in found["warnings"][0]


def test_a_child_warns_where_it_inherits_such_a_curve(registry):
    registry.models.activate("fatality:3", message="Rounded", force=True)
    registry.calibrate("fatality", countries="TR")
    (inherited,) = cautions(registry, "fatality:4", country="IT", exposure={7.5: 100})
    assert inherited.startswith("fatality:4 takes a curve from fatality:3")
    assert not cautions(registry, "fatality:4", country="TR", exposure={7.5: 100})


@pytest.mark.parametrize(("people", "count"), [(100, 1), (0, 0)])
def test_a_large_table_warns_once(registry, warned, people, count):
    events = pd.DataFrame({"country": ["IT", "TR"], "year": 2020, "mmi_7": 50, "mmi_7.5": people})
    warned.clear()
    registry.estimate_table(events, models="fatality:3")
    assert sum(ROUNDED in text for text in warned) == count
