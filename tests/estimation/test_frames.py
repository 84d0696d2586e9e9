"""The fast path for DataFrames gives what `estimate` gives."""

import pandas as pd
import pytest

from registry import FileError, InputError
from tests import synthetic
from tests.support import SAMPLES


def assert_same(table, estimates):
    assert table.event_id.tolist() == [estimate.event_id for estimate in estimates]
    assert table.alert.tolist() == [estimate.alert for estimate in estimates]
    for kind in ("fatality", "economic"):
        losses = [getattr(estimate, kind) for estimate in estimates]
        for name in ("median", "zeta", "p10", "p90"):
            expected = [getattr(loss, name) for loss in losses]
            assert table[f"{kind}_{name}"].tolist() == pytest.approx(expected, rel=1e-12)
        shares = table.filter(like=f"{kind}_p_").to_numpy().ravel()
        assert shares == pytest.approx([p for loss in losses for p in loss.probabilities])


def test_events_over_several_countries_and_sub_areas(registry):
    frame = pd.read_csv(SAMPLES / "curator.csv", keep_default_na=False, na_values=[""])
    before = frame.copy()
    assert_same(registry.estimate_table(frame), registry.estimate(SAMPLES / "curator.csv"))
    assert frame.equals(before)


def test_typed_columns_and_a_us_epicentre(registry):
    frame = synthetic.catalog(per_country=8)
    frame.loc[0, ["country", "latitude", "longitude"]] = "US", 34.2, -118.5
    frame.loc[1, "epicentre_country"] = "AT"
    estimates = registry.estimate(frame)
    assert list(estimates[0].exposure) == ["XF"]
    assert_same(registry.estimate_table(frame), estimates)


def test_rows_keep_their_index_and_a_missing_year_is_said(registry, warned):
    frame = pd.DataFrame({"Country": ["Italy", 392], "MMI-VIII": [1e4, 1e5]}, index=["a", "b"])
    assert registry.estimate_table(frame).index.tolist() == ["a", "b"]
    assert "2 rows have no year" in warned[0]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"country": ["IT", "Atlantis"]}, "row 3, column country: unknown country"),
        ({"country": ["IT", None]}, "row 3, column country: .*Namibia"),
        ({"mmi_7": [1, -2]}, "row 3, column mmi_7: -2 is negative"),
        ({"mmi_7": [1, float("inf")]}, "row 3, column mmi_7: inf is above"),
        ({"mmi_7": [1, None]}, "row 3, column mmi_7: the row has no exposure"),
        ({"mmi_7": ["1", "x"]}, "row 3, column mmi_7: 'x' is not a number"),
        ({"event_id": ["a", "a"]}, "row 3, column country: repeats"),
        ({"event_id": ["a", ""]}, "row 3, column event_id: a value is needed"),
        ({"event_id": "a", "country": ["IT", "JP"], "year": [1975, 2020]}, "row 3: its year"),
    ],
)
def test_a_fault_is_named_by_row_and_column(registry, change, message):
    with pytest.raises(FileError, match=message):
        registry.estimate_table(pd.DataFrame({"country": ["IT", "IT"], "mmi_7": [1, 2]} | change))


def test_building_models_are_refused(registry):
    with pytest.raises(InputError, match="use `estimate`"):
        registry.estimate_table(synthetic.catalog(1), models="semi-empirical")


def test_an_id_in_the_index_and_california_beside_mexico(registry):
    place = {"time": "2010-04-04", "latitude": 34.05, "longitude": -118.2, "event_id": "e"}
    frame = pd.DataFrame({"country": ["US", "MX"], "mmi_8": [1e6, 10], **place})
    estimates = registry.estimate(frame)
    assert list(estimates[0].exposure) == ["XF", "MX"]
    assert_same(registry.estimate_table(frame.set_index("event_id")), estimates)


def test_a_large_table_gives_what_its_parts_give_and_names_its_faults(registry):
    part = pd.DataFrame({"country": ["IT", "TW", "NA", "XK"], "mmi_8": [1e5, 3e4, 0, 2e3]})
    large = pd.concat([part] * 5_000, ignore_index=True)
    expected = pd.concat([registry.estimate_table(part)] * 5_000, ignore_index=True)
    pd.testing.assert_frame_equal(registry.estimate_table(large), expected, rtol=1e-12)
    with pytest.raises(InputError, match="use `estimate`"):
        registry.estimate_table(large, models="semi-empirical")
    large.loc[19_999, "mmi_8"] = -1
    with pytest.raises(FileError, match="row 20001, column mmi_8"):
        registry.estimate_table(large)


def test_a_country_that_stands_in_for_another_is_named(registry, warned):
    registry.estimate_table(pd.DataFrame({"country": ["XK"], "mmi_8": [1e4], "year": [2010]}))
    for version in ("fatality:1", "economic:1"):
        assert any(version in text and "Serbia (RS) as a stand-in" in text for text in warned)
