"""Doubtful figures are stored but held, by every way into the catalog."""

from datetime import UTC, datetime, timedelta

import pytest

from registry import InputError, NotFoundError
from registry.catalog import young_tolls
from registry.catalog.snapshot import Snapshot
from registry.catalog.young_tolls import provisional_tolls, unsettled_reports

HEADER = "event_id,time,country,lat,lon,mag,mmi_7,mmi_8,deaths"
HOCEIMA = "a,2004-02-24T02:27:46Z,MA,35.142,-3.997,6.3,200000,90000"
NOAA = "Year,Mo,Dy,Hr,Mn,Sec,Latitude,Longitude,Mag,Deaths,Damage ($Mil)\n2004,2,24,2,27,46,35,-4,6"
ROW = "noaa-20040224022746"


@pytest.fixture
def held(registry):
    return lambda: [(f.event_id or f.subject, f.figure, f.check) for f in registry.catalog.held()]


def test_a_held_toll_is_named_listed_and_released(lossreg, load, in_use, sql, warned):
    load(f"{HEADER}\n{HOCEIMA},631")
    assert load(f"{HEADER}\n{HOCEIMA},631000", dry_run=True).held[0].value == 631_000
    assert lossreg("catalog held").stdout == "Nothing is held.\n"
    assert load(f"{HEADER}\n{HOCEIMA},631000").revision == 3
    assert "a: shaking_deaths is held: 631,000 deaths is too many for 290,000" in warned[0]
    assert load(f"{HEADER}\n{HOCEIMA},631000").revision is None
    assert in_use("a", "deaths") == 631
    view = "SELECT event_id, value, in_use, doubt, revision FROM api.held_figures"
    assert sql.execute(view).fetchall() == [("a", 631_000, 631, "implausible", 3)]
    assert lossreg.csv("catalog held")[0]["check"] == "implausible"
    assert "held shaking_deaths MA" in lossreg("catalog show a").stdout
    assert [f["held"] for f in lossreg.json("catalog check")] == [True]

    assert "Saved as revision 4" in lossreg("catalog accept a -m Confirmed").stdout
    assert "Revision 4: accept" in lossreg("catalog log").stdout
    assert in_use("a", "deaths") == 631_000
    assert load(f"{HEADER}\n{HOCEIMA},631000").revision is None
    assert lossreg.json("catalog held") == lossreg.json("catalog check") == []

    lossreg("catalog revert 4")
    assert lossreg.json("catalog diff 3 5") == []
    lossreg("catalog revert 3")
    assert lossreg.json("catalog diff 2 6") == []


@pytest.mark.parametrize("corrected", [631, 640])
def test_a_figure_that_its_source_corrects_is_no_longer_held(load, held, in_use, corrected):
    for deaths in (631, 631_000, corrected):
        load(f"{HEADER}\n{HOCEIMA},{deaths}")
    assert (held(), in_use("a", "deaths")) == ([], corrected)


@pytest.mark.parametrize(
    ("table", "figure"),
    [
        ("event_id,time,country,mmi_9\nx,2001-01-01,CN,5000000000", "exposure"),
        ("event_id,time,country,mmi_7\nx,2001-01-01,IS,9000000", "exposure"),
        ("event_id,time,country,mmi_7,deaths\nx,2001-01-01,CN,,2000000", "shaking_deaths"),
        ("event_id,time,country,mmi_6,deaths\nx,2001-01-01,JP,9000000,40000", "shaking_deaths"),
        ("event_id,time,country,mmi_9,deaths\nx,2001-01-01,IR,900000,0", "shaking_deaths"),
        ("event_id,time,country,mmi_7,loss_usd\nx,2001-01-01,IT,9000,3e11", "direct_loss"),
        ("event_id,time,country,mmi_9,loss_usd\nx,2001-01-01,IT,900000,34000", "direct_loss"),
        ("country,year,gdp_per_capita\nTR,2020,13.375", "gdp 2020"),
        ("country,year,gdp_per_capita\nTR,2024,1337500", "gdp 2024"),
    ],
)
def test_each_kind_of_figure_is_held_until_accepted(registry, load, held, table, figure):
    (named,) = load(table, decimal="point").held
    assert held() == [(named.subject, figure, "implausible")]
    assert load(table, decimal="point").revision is None
    registry.catalog.accept(named.subject, figure=figure)
    assert held() == []
    assert load(table, decimal="point").revision is None
    assert "in use" in registry.catalog.check(checks="implausible")[0].detail


def test_only_a_sources_great_change_is_held(load, held, in_use):
    load(f"{HEADER}\n{HOCEIMA},")
    for deaths in (631, 900, 9):
        load(f"{NOAA},{deaths},")
    assert (held(), in_use("a", "deaths")) == ([("a", "shaking_deaths", "very-different")], 900)
    for deaths in (3, 3000):
        load(f"event_id,deaths\na,{deaths}")
        assert in_use("a", "deaths") == deaths


def test_a_sources_correction_of_a_typo_gets_through(load, held, in_use):
    load(f"{HEADER}\n{HOCEIMA},")
    for deaths in (63_100, 631):
        load(f"{NOAA},{deaths},")
        assert (held(), in_use("a", "deaths")) == ([], deaths)


def test_a_row_is_judged_when_it_meets_its_event(registry, load, held, in_use, sql):
    load(f"{NOAA},631000,")
    assert held() == []
    load(f"{HEADER}\n{HOCEIMA},")
    assert (held(), in_use("a", "deaths")) == ([("a", "shaking_deaths", "implausible")], None)
    assert unsettled_reports(Snapshot.at(sql), 30) == {ROW: "held"}
    registry.catalog.revert(3)
    assert registry.catalog.diff(2, 4) == []


def test_a_toll_that_is_outranked_is_judged_when_it_comes_into_use(registry, load, held, in_use):
    load(f"{HEADER}\n{HOCEIMA},")
    load(f"{NOAA},631000,")
    assert len(held()) == 1
    load("event_id,deaths\na,631")
    assert held() == []
    load(f"{HEADER}\n{HOCEIMA},", replace=True)
    assert (held(), in_use("a", "deaths")) == ([("a", "shaking_deaths", "implausible")], None)


def test_a_hold_ends_with_its_reason(load, held, in_use):
    load(f"{HEADER}\na,2004-02-24,MA,,,,200,90,631")
    assert len(held()) == 1
    load("event_id,time,country,mmi_7,mmi_8\na,2004-02-24,MA,200000,90000")
    assert (held(), in_use("a", "deaths")) == ([], 631)


@pytest.mark.parametrize(
    ("twin", "words"),
    [
        ("2004-02-24T02:27:47Z,MA,35.142,3.997", "a lost sign"),
        ("2004-02-24T02:27:47Z,MA,-35.142,-3.997", "a lost sign"),
        ("2004-02-24T02:27:47Z,MA,-3.997,35.142", "swapped coordinates"),
        ("2004-02-24T03:27:47Z,MA,35.1,-4", "local time, 1 h"),
        ("2004-02-23T20:58,MA,35.1,-4", "local time, 5.5 h"),
        ("2004-02-24,MA,35.1,-4", "same day"),
        ("2004-02-23,MA,35.1,-4", "in local time, on the same day"),
    ],
)
def test_an_earthquake_that_is_entered_twice_is_fitted_once(registry, load, held, twin, words):
    load(f"{HEADER}\n{HOCEIMA},631")
    assert words in load(f"{HEADER}\nb,{twin},6.3,200000,90000,628").held[0].reason
    (finding,) = registry.catalog.check(checks="likely-duplicate")
    assert finding.held
    assert {e.event_id: e.excluded for e in registry.catalog.list()} == {"a": False, "b": True}
    registry.catalog.accept("b")
    load("event_id,deaths\nb,629")
    assert held() == registry.catalog.check(checks="likely-duplicate") == []


def test_a_lost_sign_is_pointed_out(registry, load, warned, held):
    wrong = "b,2004-02-24T02:27:45Z,MA,35.142,3.997,6.3,200000,90000,628"
    load(f"{HEADER}\n{wrong}\n{HOCEIMA},631")
    assert "km outside Morocco; is it 35.142, -3.997, with a lost sign?" in warned[0]
    assert [f.event_id for f in registry.catalog.check(checks="far-from-country")] == ["b"]
    assert held() == [("b", "event", "likely-duplicate")]
    registry.catalog.exclude("b", message="A copy of a")
    assert held() == []


def test_an_aftershock_or_a_declared_event_is_no_duplicate(load, held):
    load(f"{HEADER}\n{HOCEIMA},631")
    load(f"{HEADER}\nb,2004-02-24T03:27:46Z,MA,35.1,-4,5.2,2000,0,1")
    load(f"{HEADER}\nc,2004-02-24T02:27:56Z,MA,35.1,-4,6.3,2000,0,1", matches={"c": "new"})
    assert held() == []


def test_findings_are_filtered_and_stay_quiet_while_their_figures_do(lossreg, registry, load):
    load("""
        event_id,time,country,mmi_8,deaths,total_deaths
        it,2003-01-01T10:00,IT,1000000,0,
        tr,2009-01-01T10:00,TR,10000,30,20
    """)

    def found(options=""):
        return [finding["event_id"] for finding in lossreg.json(f"catalog check {options}")]

    for options in ("--country Italy", "--until 2003", "--check hundredfold-off", "--event it"):
        assert found(options) == ["it"], options
    assert found("--since 2004") == ["tr"]
    assert "--check is one of" in lossreg.refusal("catalog check --check typo")
    lossreg("catalog accept --check hundredfold-off")
    assert (found(), found("--accepted")) == (["tr"], ["it", "tr"])
    load("event_id,deaths\nit,1")
    assert found() == ["it", "tr"]
    with pytest.raises(InputError, match="name what to accept"):
        registry.catalog.accept()
    with pytest.raises(NotFoundError, match="no event, NOAA row or country 'nothing'"):
        registry.catalog.accept("nothing")


def test_a_young_toll_waits_for_a_confirmation_after_thirty_days(registry, load, sql, monkeypatch):
    struck = datetime.now(UTC) - timedelta(minutes=20)
    table = f"event_id,time,country,mmi_8,deaths\nnew,{struck:%FT%T},TR,900000,35"

    def load_on(day):
        class Clock(datetime):
            @classmethod
            def now(cls, tz):
                return struck + timedelta(days=day)

        monkeypatch.setattr(young_tolls, "datetime", Clock)
        return load(table).revision

    def waiting(revision=None, days=30):
        return [loss.value for loss in provisional_tolls(Snapshot.at(sql, revision), days)]

    assert load(table).revision == 2
    assert (waiting(), waiting(days=0)) == ([35], [])
    assert [f.event_id for f in registry.catalog.check(checks="provisional-toll")] == ["new"]
    assert [load_on(day) for day in (0.1, 29, 31, 32)] == [None, None, 3, None]
    assert (waiting(), waiting(revision=2), waiting(days=60)) == ([], [35], [35])
    registry.catalog.revert(3)
    assert waiting() == [35]


def test_show_tells_who_changed_a_figure_and_on_whose_word(lossreg, registry, load):
    load(f"{HEADER}\n{HOCEIMA},600")
    cited = "event_id,deaths,source,url\na,631,The ministry,https://example.org/toll"
    load(cited, message="Final count")
    assert load(cited).revision is load("event_id,deaths\na,631").revision is None
    old, new = (f for f in registry.catalog.show("a") if f.figure == "shaking_deaths")
    assert (old.url, new.cited_source, new.message) == (None, "The ministry", "Final count")
    shown = lossreg("catalog show a").stdout
    assert f"Revision 3, by {new.created_by} on {new.created_at:%F}: Final count" in shown
    assert "shaking_deaths MA: The ministry; https://example.org/toll" in shown
    assert "https://example.org/toll" in lossreg("catalog export").stdout


def test_a_link_over_months_or_oceans_is_warned_of(registry, load, warned):
    load(f"{NOAA},631,")
    load(f"{HEADER}\nfar,2004-09-24T10:00,TR,39,35,6.3,200000,90000,")
    registry.catalog.link(ROW, "far")
    assert warned == [f"{ROW} and far are 213 days and 31° apart, and may be two earthquakes"]


def test_the_rows_of_one_event_add_up(registry, load, sql):
    load("""
        event_id,time,country,epicentre_country,lat,lon,mmi_8
        k,2023-02-06T01:17:34,TR,TR,37.2,37,3000000
        k,2023-02-06T01:17:34,SY,TR,37.2,37,500000
    """)
    load(f"{NOAA.splitlines()[0]}\n2023,2,6,1,17,34,37.2,37,7.8,56697,")
    load("event_id,time,country,deaths\nk,2023-02-06T01:17:34,SY,8476")
    for column in (
        "deaths FROM api.events",
        "share FROM api.losses",
    ):
        assert dict(sql.execute(f"SELECT country, {column}")) == {"TR": 48_221, "SY": 8_476}
    assert registry.catalog.list()[0].deaths == 56_697


@pytest.mark.parametrize("exposure", ["EXPO_CAT_2007_12.csv", "expocat-1960-2011.csv"])
def test_a_clean_load_holds_at_most_one_toll_in_200(registry, sql, shared_data, exposure):
    files = shared_data / "expocat" / exposure, shared_data / "noaa/earthquakes-2025-10-29.tsv"
    held = registry.load(*files).held
    (tolls,) = sql.execute("SELECT count(deaths) FROM api.events").fetchone()
    assert len(held) <= tolls / 200
    haiti_wenchuan_bam = ("20100112", "20080512", "20031226")
    assert not [f for f in held if (f.event_id or "").startswith(haiti_wenchuan_bam)]
