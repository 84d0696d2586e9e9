"""The outlook of an estimate, by the bundled version."""

from datetime import UTC, datetime, timedelta

import pandas as pd
import psycopg
import pytest

from registry import InputError

FRIULI = {"country": "IT", "exposure": {7: 228_060, 8: 79_406, 9: 41_275}}
ORIGIN = datetime(2010, 1, 12, 21, 53, tzinfo=UTC)
AFTERSHOCK = "estimate --epicentre 18.42,-72.8 --magnitude 6.5 --time 2010-01-20T11:03"
HAITI = """
    event_id,time,country,latitude,longitude,magnitude,mmi_9
    haiti,2010-01-12 21:53:10,HT,18.44,-72.57,7.0,2000000
"""


def counted(registry, deaths, hours):
    at = ORIGIN + timedelta(hours=hours)
    (estimate,) = registry.estimate(**FRIULI, time=ORIGIN, reported_deaths=deaths, reported_at=at)
    return estimate


def test_the_json_keeps_the_curves_figures_beside_the_outlook(lossreg):
    (found,) = lossreg.json("estimate --country IT --exposure 7=228060,8=79406,9=41275")
    outlook = found["outlook"]
    assert (outlook["model"], outlook["fatality_model"]) == ("outlook:1", "fatality:1")
    assert (outlook["basis"], outlook["aftershock_of"]) == ("shakemap", None)
    assert list(outlook["chances"]) == ["1", "10", "100", "1000", "10000"]
    for name in ("deaths", "injured", "homes_destroyed"):
        assert outlook[name]["p10"] < outlook[name]["p50"] < outlook[name]["p90"] <= 348_741
    assert (found["fatality"]["median"], found["fatality"]["alert"]) == (
        pytest.approx(831, abs=5),
        "orange",
    )


def test_relief_is_given_only_where_deaths_are_likely(registry):
    (estimate,) = registry.estimate(country="JP", exposure={5: 20_000})
    assert (estimate.outlook.alert, estimate.outlook.injured) == ("green", None)


def test_dollars_raise_the_headline_from_a_shakemap_but_hardly_from_an_epicentre(registry):
    (mapped,) = registry.estimate(country="NZ", exposure={7: 100_000}, gdp=5_000_000)
    assert (mapped.economic.alert, mapped.outlook.alert) == ("red", "red")
    assert mapped.outlook.deaths_alert in ("green", "yellow")
    place = {"epicentre": (-41.3, 174.8), "magnitude": 5.0, "depth": 20, "year": 2015}
    (modelled,) = registry.estimate(**place, gdp=10_000_000)
    assert (modelled.alert, modelled.outlook.deaths_alert) == ("red", "green")
    assert modelled.outlook.alert == "yellow"


def test_model_does_not_change_the_outlook(registry):
    harsher = pd.DataFrame(
        [["fatality", "IT", 11, 0.2, 2]], columns=["kind", "country", "theta", "beta", "zeta"]
    )
    name = registry.models.import_files(harsher).model
    (plain,), (other,) = registry.estimate(**FRIULI), registry.estimate(**FRIULI, models=name)
    assert other.fatality.median > 5 * plain.fatality.median
    assert other.outlook == plain.outlook
    assert any("--model does not change the outlook" in note for note in other.notes)

    registry.models.activate(name, force=True, message="Tried")
    assert registry.estimate(**FRIULI)[0].outlook == plain.outlook
    assert "outlook:1 goes on using fatality:1" in registry.catalog.status().notes[0]


def test_an_aftershock_of_a_catalog_event_is_named_and_can_be_overruled(lossreg, load):
    (alone,) = lossreg.json(AFTERSHOCK)
    load(HAITI)
    (after,) = lossreg.json(AFTERSHOCK)
    assert after["outlook"]["aftershock_of"] == "haiti"
    assert after["outlook"]["chances"]["100"] < alone["outlook"]["chances"]["100"] / 2
    assert (alone["outlook"]["alert"], after["outlook"]["alert"]) == ("red", "orange")
    assert lossreg.json(AFTERSHOCK, "--no-aftershock")[0]["outlook"] == alone["outlook"]
    assert "aftershock of haiti" in lossreg(AFTERSHOCK).stdout


def test_no_aftershock_is_inferred_without_a_time_or_from_the_same_earthquake(registry, load):
    load(HAITI)
    place = {"epicentre": (18.44, -72.57), "magnitude": 7.0}
    for given in ({"year": 2010}, {"time": ORIGIN + timedelta(minutes=2)}):
        assert not registry.estimate(**place, **given)[0].outlook.aftershock
    assert not registry.estimate(event="haiti")[0].outlook.aftershock
    assert registry.estimate(**place, aftershock=True)[0].outlook.aftershock


def test_three_days_on_a_count_narrows_the_range(registry):
    before, after = registry.estimate(**FRIULI)[0].outlook.deaths, counted(registry, 40, 72)
    assert before.p90 / before.p10 > 1000
    assert 3 < after.outlook.deaths.p90 / after.outlook.deaths.p10 < 8
    assert 40 < after.outlook.deaths.p50 < 100
    assert any("all causes" in note for note in after.notes)


@pytest.mark.parametrize("hours", [0.3, 12, 24])
def test_a_count_of_the_first_day_raises_the_outlook_but_never_lowers_it(registry, hours):
    before = registry.estimate(**FRIULI)[0].outlook
    low, high = (counted(registry, deaths, hours).outlook for deaths in (0, 5_000))
    assert (low.chances, low.deaths, low.deaths_alert) == (
        before.chances,
        before.deaths,
        before.deaths_alert,
    )
    assert high.chances["1000"] > 0.9
    assert high.deaths.p90 >= before.deaths.p90


def test_more_dead_than_shaken_are_believed_as_another_cause(registry):
    at = ORIGIN + timedelta(days=3)
    shaken = {"country": "ID", "exposure": {5: 50}}
    (estimate,) = registry.estimate(**shaken, time=ORIGIN, reported_deaths=400, reported_at=at)
    assert estimate.outlook.deaths.p50 > 200


def test_a_few_counted_deaths_outweigh_any_surprise(registry):
    unshaken = {"country": "JP", "exposure": {4: 1_000}}
    at = ORIGIN + timedelta(hours=2)
    (estimate,) = registry.estimate(**unshaken, time=ORIGIN, reported_deaths=3, reported_at=at)
    assert estimate.outlook.chances["1"] > 0.85
    assert estimate.outlook.deaths.p50 > 3


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"reported_deaths": 3}, "together"),
        ({"reported_deaths": 3, "reported_at": ORIGIN}, "give --time"),
        ({"reported_deaths": -3, "reported_at": ORIGIN, "time": ORIGIN}, "runs from 0"),
        ({"reported_deaths": 3, "reported_at": "2009-01-01", "time": ORIGIN}, "is before"),
        ({"reported_deaths": 3, "reported_at": "soon", "time": ORIGIN}, "--reported-at: "),
    ],
)
def test_a_count_that_cannot_be_placed_is_refused(registry, given, cause):
    with pytest.raises(InputError, match=cause):
        registry.estimate(**FRIULI, **given)


@pytest.mark.parametrize("aftershock", [False, True])
@pytest.mark.parametrize(
    "exposure",
    [
        {"IT": FRIULI["exposure"]},
        {"HT": {4: 1e6, 6.5: 9e5, 10: 2e6}},
        {"TR": {8: 5e4}, "GR": {7: 9e4}},
        {"XK": {8: 40}},
        {"JP": {4: 100}},
    ],
)
def test_sql_gives_the_same_outlook(registry, sql, exposure, aftershock):
    (estimate,) = registry.estimate(exposure=exposure, aftershock=aftershock)
    parts = [
        (c, float(step), float(n)) for c, counts in exposure.items() for step, n in counts.items()
    ]
    arrays = [list(column) for column in zip(*parts, strict=True)]
    query = "SELECT * FROM api.outlook(%s::text[], %s::float8[], %s::float8[], %s)"
    version, curves, alert, chances, *spread = sql.execute(query, [*arrays, aftershock]).fetchone()
    outlook = estimate.outlook
    assert (version, curves, alert) == (1, 1, outlook.deaths_alert)
    assert chances == pytest.approx(list(outlook.chances.values()), rel=1e-9)
    assert spread == pytest.approx(list(vars(outlook.deaths).values()), rel=1e-9)


def test_sql_takes_one_country_by_name_and_refuses_what_is_wrong(sql):
    one = sql.execute("SELECT * FROM api.outlook('Italy', '{7,8}', '{9000,500}')").fetchone()
    query = "SELECT * FROM api.outlook(ARRAY['IT', 'ITA'], '{7,8}', '{9000,500}')"
    assert one == sql.execute(query).fetchone()
    for wrong in (
        "'Atlantis', '{7}', '{1}'",
        "'IT', '{7,8}', '{1}'",
        "'IT', '{70}', '{1}'",
        "'IT', '{7}', '{-1}'",
        "'IT', NULL, '{1}'",
        "'IT', '{7}', '{1}', basis => 'other'",
    ):
        with pytest.raises(psycopg.errors.InvalidParameterValue):
            sql.execute(f"SELECT * FROM api.outlook({wrong})")
