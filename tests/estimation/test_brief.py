"""What people read of an estimate, in the terminal and on the page."""

import html
import json
import re
from dataclasses import replace
from pathlib import Path

import pytest

from registry.estimation.results import Spread
from registry.reports.brief import PENDING, TSUNAMI, brief
from tests.boundaries import box, collection, feature
from tests.exposure.rasters import SHAKEMAP_4
from tests.services.world import IN_ITALY

TURKEY = "--epicentre 37.17,37.03 --magnitude 7.8 --time 2023-02-06T01:17"
AQUILA = {"epicentre": (42.35, 13.38), "magnitude": 6.3}


@pytest.fixture
def shown(lossreg):
    """The terminal's text and the page's, down to the heading of the modelling notes."""

    def texts(arguments):
        printed = lossreg(f"estimate --html alert.html {arguments}").stdout
        page = re.sub(
            r"<(head|svg)\b.*?</\1>|<[^>]*>", " ", Path("alert.html").read_text("utf-8"), flags=re.S
        )
        found = [" ".join(text.split()) for text in (printed, html.unescape(page))]
        assert all("How this was made" in text for text in found)
        return [text.partition("How this was made")[0] for text in found]

    return texts


def assert_plain(text):
    figures = text.partition(" UTC")[2]
    figures = re.sub(r"\d+ \w+ \d{4}|\d{4}-\d\d-\d\d|\d\d:\d\d|CC BY 4.0", "", figures)
    numbers = re.findall(r"\d[\d,.]*", figures)
    assert len(numbers) > 30
    assert [n for n in numbers if len(re.sub(r"\D", "", n).strip("0")) > 2] == []
    assert not re.search(r"ζ|--[a-z]|\w+:\d", figures)


@pytest.mark.parametrize("outlook", [True, False])
def test_turkey_2023(request, shown, load, outlook):
    load("event_id,time,country,mmi_8,deaths,loss_usd\nizmit,1999-08-17,TR,2412345,17439,1.234e10")
    if not outlook:
        request.getfixturevalue("no_outlook")
    printed, page = shown(TURKEY)
    assert re.search(r"Gaziantep, Turkey [\d.]+ million \d\d% [\d,]+ \$", printed)
    assert ("Share of deaths" in page) == outlook
    for text in (printed, page):
        assert "Gaziantep, Turkey, at 04:17 local time on 6 February 2023." in text
        assert re.search(r"About \d+ million people were strongly shaken", text)
        assert "the worst-hit areas are Gaziantep" in text
        assert re.search(r"The best estimate is about [\d,]+ deaths \(likely range", text)
        assert ("By the loss curves alone" in text) == outlook
        assert "Syria" in text
        assert not re.search("Iraq|Lebanon|Cyprus|Egypt|tsunami", text)
        assert_plain(text)


def test_a_tsunami_is_flagged_in_every_output(shown, lossreg):
    palu = "--epicentre=-0.26,119.85 --magnitude 7.5 --depth 20"
    assert all(TSUNAMI in text for text in shown(palu))
    assert lossreg.json(f"estimate {palu}")[0]["tsunami"] is True


def test_where_few_or_none_were_shaken(registry):
    def sentences(**given):
        return brief(registry.estimate(**given)[0])

    assert sentences(country="JP", exposure="5=12094")[0] == (
        "Few people were strongly shaken; about 12,000 felt intensity V or more, most strongly in "
        "Japan."
    )
    what, who, losses = sentences(epicentre=(30, -40), magnitude=6, time="2020-01-01T10:05")
    assert what.endswith("at 10:05 UTC on 1 January 2020.")
    assert who == "Nobody is known to have felt intensity V or more."
    assert losses.startswith("Deaths are unlikely")


@pytest.mark.parametrize(
    ("outlook", "sentence"),
    [
        ({}, "The best estimate is about 34 deaths (likely range 0 to 1,800), and economic loss"),
        ({}, "billion, a figure too unsure this early to make the alert more than yellow."),
        ({"basis": "shakemap", "alert": "red"}, "billion, which sets the alert's colour."),
        ({"deaths_alert": "orange"}, "0 to 1,800; the chance of 100 or more is 36%)"),
        ({"deaths": Spread(0, 0.4, 9)}, "Deaths are possible (the chance of any is 46%)"),
        ({"deaths": Spread(0, 1.2, 9)}, "about 1 death ("),
        ({"aftershock": True}, "For this aftershock alone, the best estimate"),
        (
            {"reported_deaths": 21},
            "With 21 reported so far, the best estimate is about 34 deaths f",
        ),
    ],
)
def test_the_colour_has_its_reason(registry, outlook, sentence):
    (estimate,) = registry.estimate(**AQUILA)
    usual = {
        "alert": "yellow",
        "deaths_alert": "yellow",
        "deaths": Spread(0.6, 34.2, 1_812),
        "chances": {"1": 0.46, "100": 0.36},
    }
    estimate = replace(estimate, outlook=replace(estimate.outlook, **usual | outlook))
    assert sentence in brief(estimate)[2]


def areas(*bounds):
    Path("areas.json").write_bytes(collection(feature(box(*bounds), name="Mine")))
    return "areas.json"


def test_a_users_area_leads_only_if_it_is_hit_hardest(lossreg, registry):
    (inside,) = registry.estimate(**AQUILA, areas=areas(13, 42, 14, 43))
    assert brief(inside)[1].endswith("the worst-hit area is Mine.")
    (outside,) = registry.estimate(**AQUILA, areas=areas(12, 41.5, 13, 43))
    assert brief(outside)[1].endswith("the worst-hit area is Italy.")
    assert inside.warnings == outside.warnings == ()


def test_swapped_areas_get_a_warning(shown):
    for text in shown(f"--epicentre 42.35,13.38 --magnitude 6.3 --areas {areas(42, 13, 43, 14)}"):
        assert "swap the axes" in text


def test_an_event_with_only_an_origin_is_estimated_from_it(world, lossreg):
    world.quake("us1", exposure=None)
    (found,) = lossreg.json("estimate --event us1")
    (typed,) = lossreg.json("estimate --epicentre 42.7,13.2 --magnitude 6.2 --year 2020")
    assert found["event_id"] == "us1"
    assert all(found[key] == typed[key] for key in ("fatality", "provinces", "outlook"))


@pytest.mark.parametrize("exposed", [IN_ITALY, None])
def test_an_explosion_is_never_called_an_earthquake(world, shown, exposed):
    world.quake("us1", exposure=exposed, type="nuclear explosion")
    for text in shown("--event us1"):
        assert "Not an earthquake: M6.2" in text
        assert "'nuclear explosion'" in text
        assert "earthquake struck" not in text


def test_a_pending_alert_stands_beside_ours(world, shown, lossreg):
    world.quake("us1", exposure=None)
    world.pager("us1", {"IT": {5: 100}}, deaths=12_094)["properties"]["alertlevel"] = "pending"
    for text in shown("--event us1"):
        assert text.index(PENDING) < text.index("Economic loss")
        assert "USGS's own estimate: 12,000 deaths" in text
    assert "12,094 deaths" in lossreg.csv("estimate --event us1")[0]["notes"]


@pytest.mark.parametrize("stored", [False, True])
def test_pagers_totals_are_shared_out_by_the_shakemap(world, sync, lossreg, stored):
    world.quake("us1", "2020-05-04T01:30:00")
    world.product("us1", "shakemap", {"download/grid.xml": SHAKEMAP_4.read_bytes()})
    if stored:
        sync("comcat")
    (found,) = lossreg.json("estimate --event us1 --geojson map.geojson")
    assert found["exposure"]["IT"]["8"] == IN_ITALY["IT"][8]
    assert sum(one["people"]["8"] for one in found["provinces"]) == pytest.approx(5_000)
    assert sum(one["deaths"] for one in found["provinces"]) == pytest.approx(
        found["fatality"]["median"]
    )
    assert "scaled at each intensity" in " ".join(found["notes"])
    features = json.loads(Path("map.geojson").read_bytes())["features"]
    names = {feature["properties"].get("name") for feature in features}
    assert {"Abruzzo", found["towns"][0]["name"]} <= names
