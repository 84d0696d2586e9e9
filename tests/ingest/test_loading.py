import hashlib
import shutil
import threading
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler

import pytest

from registry import FileError, Registry, RegistryWarning
from registry.inputs import locations
from tests.formats.helpers import as_xlsx, rows_of
from tests.support import SAMPLES, write

HEADER = "event_id,time,country,latitude,longitude,mmi_7,deaths"
VALLE_FINTA = "198403141020"


def test_init_is_safe_to_repeat_and_loads_no_earthquakes(lossreg):
    assert lossreg.json("init")["created"] is False
    status = lossreg.json("catalog status")
    assert (status["revision"], status["events"]) == (1, 0)
    assert [v["model"] for v in lossreg.json("model list") if v["active"]] == [
        "economic:1",
        "fatality:1",
        "outlook:1",
        "semi-empirical:1",
    ]


def test_several_files_are_one_revision_that_names_them(registry):
    paths = [SAMPLES / "curator.csv", SAMPLES / "expocat.csv"]
    assert registry.load(*paths, message="Both").counts["events"]["added"] == 8
    latest = registry.catalog.log()[0]
    assert (latest.revision, latest.message) == (2, "Both")
    assert [file.sha256 for file in latest.files] == [
        hashlib.sha256(path.read_bytes()).hexdigest() for path in paths
    ]


@pytest.mark.parametrize(
    "name",
    [
        "curator.csv",
        "expocat.csv",
        "expocat-workbook.csv",
        "noaa.tsv",
        "noaa-signif.txt",
        "pager-by-country.xml",
        "pager-total.xml",
        "pager-json",
        "world-bank.xls",
        "un-growth.csv",
        "gdp.csv",
        "alpha.csv",
        "wealth.csv",
        "growth.csv",
        "regions.csv",
    ],
)
def test_loading_again_changes_nothing(lossreg, name):
    assert "Saved as revision 2" in lossreg("load", SAMPLES / name).stdout
    assert "Nothing changed" in lossreg("load", SAMPLES / name).stdout


def test_a_dry_run_shows_old_and_new_and_writes_nothing(lossreg, load):
    load(f"{HEADER}\na,2001-01-01T10:00,IT,,,1000,3\nb,2002-01-01T10:00,IT,,,1000,4")
    rows = "a,2001-01-01T10:00,IT,,,1000,30\nb,2002-01-01T10:00,IT,,,1000,4\nc,2003-01-05,GR,,,5,"
    path = write("update.csv", f"{HEADER}\n{rows}")
    assert "1 added, 1 changed, 1 unchanged" in lossreg("load --dry-run", path).stdout
    changed, added, exposure = lossreg.csv("load --dry-run", path)
    assert [changed[key] for key in ("subject", "old", "new")] == ["a", "3", "30"]
    assert (added["subject"], exposure["new"]) == ("c", "7=5")
    assert len(lossreg.json("catalog log")) == 2


def test_a_bad_file_reports_every_problem_and_nothing_is_loaded(lossreg):
    path = write("bad.csv", f"{HEADER}\na,2001-01-01,Atlantis,,,-5,\nb,never,IT,,,1,2.5")
    said = lossreg.refusal("load", SAMPLES / "curator.csv", path)
    for place in ("2, column country", "2, column mmi_7", "3, column time", "3, column deaths"):
        assert f"bad.csv, row {place}: " in said
    assert lossreg.json("catalog status")["revision"] == 1


def test_an_ambiguous_date_is_settled_by_its_option(lossreg, in_use):
    path = write("dates.csv", f"{HEADER}\na,03/04/2010,IT,,,1000,")
    assert "--date-order" in lossreg.refusal("load", path)
    lossreg("load --date-order dmy", path)
    assert in_use("a", "time").month == 4


def test_unknown_columns_are_a_warning(lossreg, url):
    path = write("more.csv", "event_id,time,country,mmi_7,mood\na,2001-01-01,IT,5,grim")
    assert "Warning: more.csv: unknown columns were ignored: mood" in lossreg("load", path).stderr
    with pytest.warns(RegistryWarning, match="mood"):
        Registry.connect(url).load(path)


def test_an_empty_loss_is_unknown_and_erases_nothing(load, in_use):
    load(f"{HEADER}\na,2001-01-01,IT,,,1000,3\nb,2002-01-01,IT,,,1000,")
    load(f"{HEADER}\na,2001-01-01,IT,,,2000,")
    assert [in_use("a", "mmi_7"), in_use("a", "deaths"), in_use("b", "deaths")] == [2000, 3, None]


@pytest.mark.parametrize("order", [1, -1])
def test_both_expocat_layouts_are_the_same_events(registry, in_use, order):
    for name in ("expocat.csv", "expocat-workbook.csv")[::order]:
        registry.load(SAMPLES / name)
    assert registry.catalog.status().events == 3
    assert (in_use(VALLE_FINTA, "mmi_6.5"), in_use(VALLE_FINTA, "deaths")) == (80_000, 85)


def test_an_event_under_another_id_stays_one_event(registry, load, in_use, warned):
    registry.load(SAMPLES / "expocat.csv")
    load(f"{HEADER}\nmine,1984-03-14T10:20:50,IT,41.8,14.2,777,")
    assert f"mine: taken to be the catalog's {VALLE_FINTA}" in warned[-2]
    assert [in_use(VALLE_FINTA, c) for c in ("mmi_7", "mmi_6", "deaths")] == [777, 0, 85]
    assert registry.catalog.show("mine") == registry.catalog.show(VALLE_FINTA)


@pytest.mark.parametrize(("match", "events"), [("x=a", 2), ("x=new", 3)])
def test_two_candidates_are_for_the_curator_to_settle(lossreg, load, match, events):
    load(f"{HEADER}\na,2001-01-01T10:00:00,IT,42,13,1,\nb,2001-01-01T10:00:40,IT,42,13,1,")
    path = write("x.csv", f"{HEADER}\nx,2001-01-01T10:00:20,IT,42,13,9,")
    assert "x could be the catalog's a, b" in lossreg.refusal("load", path)
    lossreg("load --match", match, path)
    assert lossreg.json("catalog status")["events"] == events


def test_an_id_cannot_be_reused_for_another_earthquake(load):
    load(f"{HEADER}\n1,2001-01-01T10:00,IT,42,13,1,")
    with pytest.raises(FileError, match="belongs to an earthquake on another day"):
        load(f"{HEADER}\n1,2015-06-01T10:00,CL,-33,-71,1,")


@pytest.mark.parametrize(
    ("code", "place", "part"),
    [
        ("US", "34.2,-118.5", "XF"),
        ("US", "47.1,-122.7", "WU"),
        ("US", "37.9,-77.9", "EU"),
        ("UM", "61,-150", "US"),
    ],
)
def test_us_epicentres_are_placed_by_position(load, in_use, code, place, part):
    load(f"{HEADER}\na,2001-01-01T10:00,{code},{place},1,")
    assert in_use("a", "country") == part


@pytest.mark.parametrize("order", [1, -1])
def test_a_later_product_supersedes_an_earlier_in_either_order(registry, in_use, tmp_path, order):
    text = (SAMPLES / "pager-total.xml").read_text()
    later = write(
        tmp_path / "later.xml", text.replace("03-21T06", "03-22T06").replace('"6000"', '"7000"')
    )
    for path in (SAMPLES / "pager-total.xml", later)[::order]:
        registry.load(path)
    assert in_use("xx2018made", "mmi_8") == 7000


def test_a_product_with_no_country_takes_the_given_one_or_warns(registry, in_use, warned, tmp_path):
    path = write(
        tmp_path / "p.xml", (SAMPLES / "pager-total.xml").read_text().replace(' ccode="NZ"', "")
    )
    registry.load(path)
    assert "no country is given" in warned[-1]
    registry.load(path, country="New Zealand")
    assert in_use("xx2018made", "country") == "NZ"


def test_a_folder_of_products(registry, tmp_path):
    shutil.copytree(SAMPLES / "pager-json", tmp_path / "one")
    shutil.copy(SAMPLES / "pager-total.xml", tmp_path)
    assert registry.load(tmp_path).counts["events"]["added"] == 2


def test_a_gdp_update_reaches_estimates(registry):
    registry.load(SAMPLES / "world-bank.csv")
    (estimate,) = registry.estimate(country="IT", exposure={8: 1}, year=2018)
    assert estimate.economic.gdp["IT"].usd_per_capita == 33_300


def test_expocat_is_downloaded_and_checked_by_its_hash(lossreg, tmp_path, monkeypatch):
    workbook = as_xlsx(rows_of("expocat-workbook.csv"))
    (tmp_path / "served.xlsx").write_bytes(workbook)
    with HTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=tmp_path)) as web:
        threading.Thread(target=web.serve_forever, args=[0.01], daemon=True).start()
        address = f"http://127.0.0.1:{web.server_port}/served.xlsx"
        monkeypatch.setitem(locations.DOWNLOADS, "expocat", (address, "0" * 64))
        assert "expected SHA-256" in lossreg.refusal("load expocat")
        monkeypatch.setitem(
            locations.DOWNLOADS, "expocat", (address, hashlib.sha256(workbook).hexdigest())
        )
        assert "3 added" in lossreg("load expocat").stdout
        web.shutdown()


def test_a_product_with_no_event_file_is_given_its_time_and_id(lossreg):
    path = shutil.copy(SAMPLES / "pager-json/exposures.json", ".")
    assert "--time" in lossreg.refusal("load", path)
    lossreg("load --time 2018-09-06T03:07+09:00 --event-id mine", path)
    assert lossreg.json("catalog show mine")[0]["value"] == "2018-09-05T18:07:00Z"


def test_a_model_is_sent_to_model_import(lossreg):
    assert "use `model import`" in lossreg.refusal("load analytical-example")
