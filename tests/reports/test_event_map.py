import json
from itertools import combinations
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from registry.domain.cells import Cells
from registry.domain.records import EventRecord
from registry.reports.event_map import EventMap, event_map
from registry.reports.labels import Box, Labeller


def drawn(bounds, latitude=None, longitude=None):
    cells = Cells.filling(bounds, 20, 30)
    overlay = SimpleNamespace(
        record=EventRecord(
            event_id="one", source="test", file="", latitude=latitude, longitude=longitude
        ),
        cells=cells,
        bounds=cells.bounds,
        mmi=np.full(cells.shape, 6.0),
        people=np.zeros(cells.shape),
    )
    return event_map(overlay, ())


@given(st.lists(st.tuples(st.text(min_size=1), st.floats(-9, 209), st.floats(-9, 99)), min_size=9))
def test_names_cover_neither_each_other_nor_a_point_nor_the_edge(towns):
    frame, star = Box(0, 0, 200, 90), Box.around(100, 45, 7)
    labeller = Labeller(frame, [star])
    labeller.add("First", 100, 45)
    for town in towns:
        labeller.add(*town)
    boxes = [label.box for label in labeller.labels]
    assert labeller.labels[0].text == "First"
    assert all(map(frame.holds, boxes))
    assert not any(one.overlaps(other) for one, other in combinations([star, *boxes], 2))
    points = [Box.around(label.x, label.y, 2) for label in labeller.labels]
    assert not any(box.overlaps(point) for box in boxes for point in points)


def test_the_scale_gives_the_distance_between_two_towns():
    nepal = drawn((82, 26, 87, 30))
    at = {label.text: np.array([label.x, label.y]) for label in nepal.labels}
    apart = np.linalg.norm(at["Kathmandu"] - at["Pokhara"])
    assert apart / nepal.scale.length * nepal.scale.km == pytest.approx(143, rel=0.03)
    assert (bool(nepal.borders), bool(nepal.coasts)) == (True, False)


def test_a_map_across_the_date_line():
    fiji = drawn((177, -20, 183, -15), latitude=-17.5, longitude=-178.5)
    assert fiji.epicentre == pytest.approx((0.75 * fiji.width, 0.5 * fiji.height))
    assert {"179°E", "180°", "179°W"} <= {tick.text for tick in fiji.meridians}
    assert "Labasa" in {label.text for label in fiji.labels}
    assert (bool(fiji.borders), bool(fiji.coasts)) == (False, True)


def test_an_epicentre_off_the_map_has_no_star():
    assert drawn((12, 41, 13, 42), latitude=41.5, longitude=11).epicentre is None


def test_provinces_are_outlined_only_where_two_of_one_country_meet():
    assert drawn((12, 41, 14, 43)).provinces
    # Corsica faces Sardinia, and Fiji's Northern Division is cut at 180°.
    assert not drawn((8.5, 40.5, 9.6, 42)).provinces
    assert not drawn((179.5, -17, 180.5, -16)).provinces


@pytest.mark.parametrize("epicentre", [(), (42.3, 13.4)])
def test_a_stored_map_comes_back_whole(epicentre):
    original = drawn((12, 41, 14, 43), *epicentre)
    restored = EventMap.from_json(json.loads(json.dumps(original.to_json())))
    assert repr(restored) == repr(original)
