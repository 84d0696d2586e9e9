"""One input does not undo another, whether they are loaded together or apart."""

import json
import shutil
from itertools import permutations

import pytest

from registry import FileError
from tests.support import SAMPLES, write

HEADER = "event_id,time,country,epicentre_country,mmi_7,deaths"
GROWTH = "country,from_year,to_year,growth_percent"
VALLE_FINTA = "198403141020"
SPLIT = {"IQ": 400, "IR": 150}


def pager_xml(path, people=550, issued="2017-11-13 10:00", time="2017-11-12 18:18", ccode="UK"):
    """As USGS has written it since 2016: only the total."""
    event = f'<event eventcode="q1" lat="34.9" lon="45.9" event_timestamp="{time}"/>'
    exposure = f'<exposure dmin="6.5" dmax="7.5" exposure="{people}"/>'
    text = f'<pager process_timestamp="{issued}" ccode="{ccode}">{event}{exposure}</pager>'
    return write(path, text)


def pager_json(folder, split=SPLIT, described=True):
    folder.mkdir(parents=True)
    parts = [{"country_code": code, "exposure": [people]} for code, people in split.items()]
    exposures = {"population_exposure": {"mmi": [7], "country_exposures": parts}}
    write(folder / "exposures.json", json.dumps(exposures))
    if described:
        event = {"eventid": "q1", "time": "2017-11-12 18:18", "lat": 34.9, "lon": 45.9}
        issued = {"processing_time": "2017-11-13 10:00"}
        write(folder / "event.json", json.dumps({"event": event, "pager": issued}))
    return folder


def by_country(registry, column="mmi_7"):
    return registry.catalog.events().set_index("country")[column].to_dict()


@pytest.fixture
def tables(tmp_path):
    def written(*texts):
        for at, text in enumerate(texts):
            (tmp_path / f"{at}.csv").write_text(text, "utf-8")
        return sorted(tmp_path.glob("*.csv"))

    return written


@pytest.mark.parametrize(("replace", "second"), [(True, "700,1"), (False, "5000,1")])
def test_two_tables_of_one_load_are_one_table(registry, tables, replace, second):
    rows = ("IT,IT,5000,3", f"SI,IT,{second}")
    paths = tables(*(f"{HEADER}\nx1,2030-01-01 10:00,{row}" for row in rows))
    registry.load(paths, replace=replace)
    assert by_country(registry, "deaths") == {"IT": 3, "SI": 1}


def test_an_estimate_says_that_two_tables_share_an_event(registry, tables, warned):
    registry.estimate(tables(*(f"{HEADER}\nx1,2030-01-01,{code},,50," for code in ("IT", "SI"))))
    assert "put its rows in one table" in warned[0]


def test_a_table_of_losses_may_come_before_that_of_exposure(registry, tables, in_use):
    losses = "event_id,date,country,deaths\na,2030-01-01,IT,3"
    registry.load(tables(losses, "event_id,time,country,mmi_7\na,2030-01-01 10:00,IT,50"))
    assert (in_use("a", "deaths"), in_use("a", "mmi_7"), in_use("a", "time").hour) == (3, 50, 10)


def test_two_tables_under_two_ids_keep_both(registry, tables):
    header = "event_id,time,country,lat,lon,mmi_7"
    rows = ("b,2030-01-01 10:00,SI,46,13,7", "a,2030-01-01 10:00,IT,46,13,50")
    registry.load(tables(*(f"{header}\n{row}" for row in rows)), replace=True)
    assert by_country(registry) == {"IT": 50, "SI": 7}
    assert registry.catalog.show("b") == registry.catalog.show("a")


def test_a_match_may_name_an_event_of_another_file(registry, tables, tmp_path):
    (table,) = tables(f"{HEADER}\nmine,2017-11-12,IR,,,620")
    registry.load(pager_json(tmp_path / "json"), table, matches={"q1": "mine"})
    assert set(registry.catalog.events().event_id) == {"mine"}


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (
            f"{HEADER}\n{VALLE_FINTA},1984-03-14,IT,,,85",
            f"{HEADER}\n{VALLE_FINTA},1984-03-14,IT,,,9",
        ),
        ("kind,region,country\nfatality,Alps,IT", "kind,region,country\nfatality,Isles,IT"),
        ("region,country\nAlps,IT", "region,country,role\nAlps,IT,removed"),
        *(
            (text := (SAMPLES / name).read_text(), text.replace(old, new))
            for name, old, new in (("expocat.csv", ",85,", ",86,"), ("noaa.tsv", "\t88\t", "\t9\t"))
        ),
    ],
    ids=["repeated toll", "two regions", "in and out", "expocat", "noaa"],
)
def test_files_that_disagree_are_refused_in_either_order(registry, tables, first, second):
    registry.load(SAMPLES / "expocat.csv")
    for paths in permutations(tables(first, second)):
        with pytest.raises(FileError, match="another file of this load"):
            registry.load(paths)


@pytest.mark.parametrize("order", [1, -1])
def test_the_export_that_reaches_further_is_the_newer(registry, tables, in_use, warned, order):
    old = (SAMPLES / "noaa.tsv").read_text()
    new = old.replace("\t88\t", "\t99\t").replace("2012\t9\t16", "2013\t9\t16")
    paths = tables(
        old, new, "event_id,time,country,lat,lon,mmi_7\na,1984-03-14 10:20:41,IT,42,14,5"
    )
    registry.load(paths[::order])
    assert in_use("a", "deaths") == 99
    assert any("1.csv: taken as the newer export" in warning for warning in warned)


@pytest.mark.parametrize("loads", ["json xml", "xml json", "json product", "product", "zip"])
def test_a_products_total_never_replaces_its_split(registry, tmp_path, loads):
    product = tmp_path / "product"
    paths = {"json": pager_json(product / "json"), "product": product}
    paths["xml"] = pager_xml(product / "pager.xml", people=551, ccode="IR")
    write(product / "contents.xml", "<contents/>")
    paths["zip"] = shutil.make_archive(tmp_path / "all", "zip", product)
    for name in loads.split():
        registry.load(paths[name])
    assert by_country(registry) == SPLIT
    assert by_country(registry, "epicentre_country") == {"IQ": "IR", "IR": "IR"}


@pytest.mark.parametrize("described", [True, False])
def test_a_whole_product_is_one_estimate(registry, tmp_path, described):
    folder = pager_json(tmp_path / "product/json", described=described)
    xml = pager_xml(tmp_path / "product/pager.xml")
    (split,) = registry.estimate(folder)
    for sources in ([folder.parent], [xml, folder]):
        assert registry.estimate(*sources, country="IR")[0].fatality == split.fatality
        assert len(registry.estimate(*sources)) == 1


@pytest.mark.parametrize("order", [1, -1])
def test_a_later_total_of_the_same_people_keeps_their_split(registry, tmp_path, order):
    later = pager_xml(tmp_path / "later.xml", issued="2017-11-13 10:01")
    for path in (pager_json(tmp_path / "json"), later)[::order]:
        registry.load(path)
    assert by_country(registry) == SPLIT


def test_a_later_total_of_other_people_shows_what_it_replaces(registry, tmp_path, warned):
    registry.load(pager_json(tmp_path / "json"))
    result = registry.load(pager_xml(tmp_path / "later.xml", 900, issued="2017-11-14 10:00"))
    assert "replaces the split into IQ, IR" in warned[-1]
    assert [d.new for d in result.differences if d.new] == ["7=900"]


@pytest.mark.parametrize("time", ["2008-11-12 18:18", "2017-11-12 09:00"])
def test_two_earthquakes_under_one_id(registry, tmp_path, time):
    paths = [
        pager_xml(tmp_path / "a.xml", ccode="IR"),
        pager_xml(tmp_path / "b.xml", issued=time, time=time, ccode="IR"),
    ]
    assert len(registry.estimate(*paths)) == 2
    with pytest.raises(FileError, match="the id q1 belongs to an earthquake"):
        registry.load(paths)
    registry.load(paths[0])
    with pytest.raises(FileError, match="the id q1 belongs to an earthquake"):
        registry.load(paths[1])


def test_another_date_with_other_people_is_no_correction(load, in_use):
    row = "event_id,time,country,lat,lon,mmi_7\n1,{}-01-01 10:00,IT,42,13,{}"
    load(row.format(2001, 50))
    with pytest.raises(FileError, match="on another day"):
        load(row.format(2010, 70))
    load(row.format(2010, 50))
    assert in_use("1", "time").year == 2010


def test_two_products_in_folders_called_json_are_two_events(registry, tmp_path, lossreg):
    for name, time in (("first", "05:06"), ("second", "09:00")):
        folder = pager_json(tmp_path / name / "json", described=False)
        lossreg(f"load --time 2021-03-04T{time}Z", folder)
    assert set(registry.catalog.events().event_id) == {"first", "second"}


def growth(sql):
    query = (
        "SELECT from_year, to_year, percent FROM api.growth "
        "WHERE country = 'IT' AND from_year >= 2015 AND to_year <= 2025 ORDER BY 1"
    )
    return sql.execute(query).fetchall()


@pytest.mark.parametrize("loads", [[[0], [1]], [[1], [0]], [[0, 1]], [[1, 0]]])
def test_a_yearly_rate_takes_its_own_year_of_a_period(registry, tables, sql, loads):
    paths = tables(
        "Index,Variant,Country code,2015-2020,2020-2025\n1,Medium,380,0.1,0.2",
        "LocID,Variant,Time,PopGrowthRate\n380,Medium,2015,-0.3\n380,Medium,2022,-0.4",
    )
    for together in loads:
        registry.load([paths[at] for at in together])
    assert growth(sql) == [
        (2015, 2016, -0.3),
        (2016, 2020, 0.1),
        (2020, 2022, 0.2),
        (2022, 2023, -0.4),
        (2023, 2025, 0.2),
    ]
    assert registry.load(paths).revision is None


def test_a_curators_period_replaces_all_of_its_years(load, sql):
    load(f"{GROWTH}\nIT,2015,2025,1.5")
    assert growth(sql) == [(2015, 2025, 1.5)]
