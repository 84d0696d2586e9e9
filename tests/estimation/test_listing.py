"""`catalog list`."""

import pytest

from registry import InputError, NotFoundError

CATALOG = """
    event_id,time,name,country,epicentre_country,lat,lon,mmi_7,mmi_8,deaths,loss_usd
    friuli,1976-05-06 20:00,Friuli 100%,IT,IT,46.3,13.2,228060,79406,965,2e9
    border,1999-12-31 23:59:59,Van,TR,TR,38.7,43.5,50000,,60,
    border,1999-12-31 23:59:59,Van,IR,TR,38.7,43.5,9000,,50,
    vague,2000-01-01 00:00:01,Bam,IR,IR,29,58.3,1000,,101 to 1000,
    napa,2014-08-24 10:20,Napa,US,US,38.2,-122.3,80000,,,
    bare,2020-01-01 10:00,,JP,JP,35,139,,,0,
"""


@pytest.fixture
def found(registry, load):
    load(CATALOG)
    return lambda **given: [event.event_id for event in registry.catalog.list(**given)]


def test_conditions(found, load):
    assert found() == ["bare", "napa", "vague", "border", "friuli"]
    assert found(limit=2) == ["bare", "napa"]
    assert found(country="Iran") == ["vague", "border"]
    assert found(country="US") == found(country="XF") == ["napa"]
    assert found(until=1999) == ["border", "friuli"]
    assert found(since=2000, until="2000-01-01") == ["vague"]
    assert found(min_deaths=101) == ["vague", "border", "friuli"]
    assert found(min_deaths=111) == ["friuli"]
    assert found(name="FRIU") == found(name="%") == ["friuli"]
    assert found(name="bare") == ["bare"]
    assert found(country="IR", min_deaths=105, name="a", since=1990) == ["border"]
    assert found(country="IT", name="Van") == []


def test_only_figures_in_use_count(registry, load):
    load("""
        Year,Mo,Dy,Hr,Mn,Latitude,Longitude,Deaths,Damage ($Mil)
        2020,1,1,10,0,35,139,500,
    """)
    load(CATALOG)
    assert [event.event_id for event in registry.catalog.list(min_deaths=200)] == ["friuli"]


def test_the_estimate_is_that_of_estimate(found, registry, lossreg):
    listed = {event["event_id"]: event for event in lossreg.json("catalog list")}
    exposure = {"TR": {7: 50_000}, "IR": {7: 9_000}}
    (estimate,) = registry.estimate(exposure=exposure, year=1999)
    border = listed["border"]
    assert border["estimated_deaths"] == pytest.approx(estimate.fatality.median)
    assert border["estimated_loss_usd"] == pytest.approx(estimate.economic.median)
    assert (border["alert"], border["deaths"]) == (estimate.alert, 110)
    assert (listed["vague"]["deaths"], listed["vague"]["deaths_range"]) == (None, [101, 1000])
    assert [listed["bare"][key] for key in ("deaths", "estimated_deaths", "alert")] == [
        0,
        None,
        None,
    ]


def test_the_table(found, lossreg, monkeypatch):
    lossreg("catalog exclude vague -m Disputed")
    said = lossreg("catalog list --country IR").stdout
    assert all(part in said for part in ("vague*", "101 to 1,000", "TR, IR", "2 events."))
    assert lossreg("catalog list --name nowhere").stdout == "No event matches.\n"
    assert lossreg("catalog list --name nowhere --format csv").stdout.startswith("event_id,ids,")
    monkeypatch.setattr("registry.cli.catalog._ROWS_IN_A_TABLE", 2)
    assert "The newest 2 events; narrow the search" in lossreg("catalog list").stdout
    assert len(lossreg.csv("catalog list")) == 5


def test_a_long_list_as_json_has_a_line_for_each_event(found, lossreg, monkeypatch):
    indented = lossreg.json("catalog list")
    monkeypatch.setattr("registry.cli.output._MOST_INDENTED", 2)
    assert lossreg.json("catalog list") == indented
    assert len(lossreg("catalog list --format json").stdout.splitlines()) == len(indented) + 2


def test_bad_conditions(registry):
    with pytest.raises(NotFoundError, match="did you mean Italy"):
        registry.catalog.list(country="Itally")
    for given in (
        {"since": 2001, "until": 2000},
        {"min_deaths": -1},
        {"limit": 0},
        {"since": "May"},
    ):
        with pytest.raises(InputError):
            registry.catalog.list(**given)
