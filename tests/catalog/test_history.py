import psycopg
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from registry import FileError, NotFoundError, RefusedError, Registry
from registry.catalog.snapshot import Snapshot
from registry.domain.kinds import FATALITY
from registry.formats.table.writing import to_csv
from registry.training.sampling import Selection, observations
from tests import synthetic
from tests.support import SAMPLES

HEADER = "event_id,time,country,mmi_7,deaths"


def test_show_and_diff_follow_a_figure(registry, lossreg, load):
    for deaths in (3, 30):
        load(f"{HEADER}\na,2001-01-01,IT,1000,{deaths}")
    figures = [f for f in registry.catalog.show("a") if f.figure == "shaking_deaths"]
    assert [(f.value, f.added_in, f.retired_in, f.in_use) for f in figures] == [
        (3, 2, 3, False),
        (30, 3, None, True),
    ]
    assert [(d.old, d.new) for d in registry.catalog.diff(3, 2)] == [(30, 3)]
    assert "since 3" in lossreg("catalog show a").stdout
    assert lossreg("catalog diff 2 2 --format csv").stdout.startswith("change,subject,")
    with pytest.raises(NotFoundError, match="the latest is 3"):
        registry.catalog.diff(1, 4)


@pytest.mark.catalog("synthetic")
def test_a_revert_restores_the_export_and_versions_still_reproduce(registry, lossreg):
    before = lossreg("catalog export").stdout
    wrong = synthetic.catalog().assign(deaths=1)
    revision = registry.load(wrong, SAMPLES / "curator.csv", SAMPLES / "gdp.csv").revision
    between = lossreg("catalog export").stdout
    model = registry.calibrate("fatality", countries="IT").model
    assert "Saved as revision 4" in lossreg("catalog revert", revision).stdout
    assert lossreg("catalog export").stdout == before != between
    assert lossreg("catalog export --revision 3").stdout == between
    assert not registry.catalog.diff(2, 4)
    assert registry.models.reproduce(model).agrees
    assert "Revision 4: revert of 3" in lossreg("catalog log").stdout


def test_a_revert_is_refused_where_later_revisions_build_on_it(registry, load):
    load(f"{HEADER}\na,2001-01-01,IT,1000,3")
    load(f"{HEADER}\nb,2002-01-01,IT,1000,3")
    registry.catalog.exclude("a", message="Doubtful")
    with pytest.raises(RefusedError, match="later work on a builds on it; first revert revision 4"):
        registry.catalog.revert(2)
    for revision in (4, 2):
        registry.catalog.revert(revision)
    assert registry.catalog.events().event_id.tolist() == ["b"]
    with pytest.raises(RefusedError, match="already been undone"):
        registry.catalog.revert(2)
    with pytest.raises(RefusedError, match="reference figures"):
        registry.catalog.revert(1)


@pytest.mark.catalog("synthetic")
def test_an_event_goes_out_of_calibration_and_back_in(lossreg):
    assert "needs a reason" in lossreg.refusal("catalog exclude s-IT-000")
    lossreg("catalog exclude s-IT-000 -m Landslide")
    assert lossreg.json("calibrate fatality --country IT")["observations"] == 29
    lossreg("catalog include s-IT-000")
    assert lossreg.json("calibrate fatality --country IT")["observations"] == 30
    assert "no event with the id 'x'" in lossreg.refusal("catalog exclude x -m Why")


@pytest.mark.catalog("synthetic")
def test_status_says_where_the_active_version_is_behind(registry, lossreg):
    def behind():
        return next(m for m in registry.catalog.status().models if "fatality" in m.model)

    assert behind().countries == ("IT", "JP", "TR")
    registry.calibrate("fatality", activate=True)
    assert "fatality:2 is up to date" in lossreg("catalog status").stdout
    registry.load(synthetic.catalog().head(1).assign(deaths=4321))
    assert behind().countries == ("IT",)
    assert "SM" in behind().through_regions


def test_check_finds_each_kind_of_fault(registry, load, lossreg):
    load("""
        event_id,time,country,latitude,longitude,mmi_8,deaths,total_deaths
        fine,2000-01-01T10:00,IT,,,10000,30,30
        empty,2001-01-01T10:00,IT,,,0,5,
        many,2002-01-01T10:00,AF,,,20,25,
        total,2003-01-01T10:00,IT,,,10000,30,20
        twin-a,2004-01-01T10:00:00,IT,42,13,1,,
        twin-b,2004-01-01T10:00:30,IT,42.1,13,1,,
        nowhere,2005-01-01T10:00,XX,,,1,,
        far,2006-01-01T10:00,IT,,,1000000,0,
    """)
    assert {(finding.check, finding.event_id) for finding in registry.catalog.check()} == {
        ("nobody-exposed", "empty"),
        ("more-deaths-than-people", "many"),
        ("shaking-above-total", "total"),
        ("likely-duplicate", "twin-a"),
        ("no-country", "nowhere"),
        ("hundredfold-off", "far"),
    }
    assert "6 findings" in lossreg("catalog check").stdout


def test_check_finds_a_country_with_no_gdp(registry, load, sql):
    load(f"{HEADER}\na,2001-01-01,IT,1000,0")
    sql.execute(
        "SET session_replication_role = replica; DELETE FROM catalog.gdp WHERE country = 'IT'"
    )
    assert [finding.check for finding in registry.catalog.check()] == ["no-gdp"]


_TEXT = st.text("=+-@'\",; aé漢1.", min_size=1, max_size=6).map(str.strip).filter(bool)
_COUNT = st.none() | st.integers(0, 10**7)
_PEOPLE = _COUNT | st.floats(0, 1e7).map(lambda count: round(count, 3))
_PLACES = st.dictionaries(
    st.tuples(st.sampled_from(["IT", "NA", "XF", "TR"]), st.just("") | _TEXT),
    st.tuples(_PEOPLE, _PEOPLE, _COUNT, st.none() | st.floats(0, 1e12)),
    min_size=1,
    max_size=3,
)
_EVENTS = st.lists(st.tuples(_TEXT, st.none() | _TEXT, _PLACES), min_size=1, max_size=4)


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
@settings(max_examples=12, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(events=_EVENTS)
def test_an_export_loads_into_an_empty_registry_as_the_same_catalog(
    server, initialised, tmp_path, suffix, events
):
    header = [
        "event_id",
        "time",
        "name",
        "country",
        "area",
        "mmi_6.5",
        "mmi_9",
        "deaths",
        "loss_usd",
    ]
    rows = [
        [f"{id_}e{at}", f"{1990 + at}-03-04T05:06:07.25+02:00", name, *place, *figures]
        for at, (id_, name, places) in enumerate(events)
        for place, figures in places.items()
    ]
    (given_file := tmp_path / "given.csv").write_text(to_csv([header, *rows]), "utf-8")
    names = [server.create(initialised) for _ in range(2)]
    first, second = (Registry.connect(server.url(name), warn=print) for name in names)
    first.load(given_file, decimal="point")
    first.catalog.export(exported := tmp_path / f"export.{suffix}")
    second.load(exported)
    catalog = first.catalog.events()
    assert set(catalog.event_id) == {row[0] for row in rows}
    assert second.catalog.events().equals(catalog)
    assert first.load(exported).revision is None
    for name in names:
        server.drop(name)


def test_a_toll_of_several_countries_stays_one_through_an_export(
    registry, load, sql, new_database, initialised, tmp_path
):
    def tolls(connection):
        found, _ = observations(Snapshot.at(connection), FATALITY, Selection(ranges=True))
        return [(one.countries, one.loss, one.high) for one in found]

    load("""
        event_id,time,country,epicentre_country,mmi_7,deaths,injuries
        a,2001-01-01 10:00,TR,TR,5000,,7
        a,2001-01-01 10:00,IR,TR,9000,,
        a,2001-01-01 10:00,,TR,,110,
        b,2002-01-01 10:00,GR,AL,5000,,
        b,2002-01-01 10:00,MK,AL,9000,,
        b,2002-01-01 10:00,,AL,,10 to 20,
    """)
    expected = [(["TR", "IR"], 110, None), (["MK", "GR"], 10, 20)]
    assert tolls(sql) == expected
    table = registry.catalog.events()
    assert table.set_index("country").deaths["TR"] == 110
    registry.catalog.export(exported := tmp_path / "export.csv")
    assert registry.load(exported).revision is None
    Registry.connect(other := new_database(initialised)).load(exported)
    with psycopg.connect(other) as connection:
        assert tolls(connection) == expected

    registry.load(table.replace({"deaths": {110: 120}}))
    assert tolls(sql)[0] == (["TR", "IR"], 120, None)
    with pytest.raises(FileError, match="'dead' is not a column of losses"):
        registry.load(table.replace({"whole_event": {"deaths": "dead"}}))
    with pytest.raises(FileError, match="deaths of the whole event is in row 2 too"):
        registry.load(table.assign(deaths=5, deaths_range=None, whole_event="deaths"))
