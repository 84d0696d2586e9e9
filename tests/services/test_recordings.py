"""The services' own replies, served again by the stand-in."""

import json
from datetime import UTC, datetime
from urllib.parse import urlsplit

import pytest

from registry import SyncError
from registry.formats.files import InputFile
from registry.inputs.services.comcat_events import read_detail, read_summary
from registry.inputs.services.replies import Reply
from tests.services.stand_in import Answer

# The recording, with its preferred product's source and time, or why it gives no event.
DETAILS = {
    "ci3144585": ("shakemap", 1594159786829, "needs rasters"),
    "official20110311054624120_30_superseded": ("shakemap", 1594161746661, "needs rasters"),
    "usp0006kdp": ("shakemap", 1594167388153, "needs rasters"),
    "nc72852151_superseded": ("pager", 1504901221589, "too weak"),
    "nc72282711": ("pager", 1409237435643, "pager.xml"),
    "us10007uph_superseded": ("pager", 1492211217635, "json/exposures.json"),
    "us2000ar20": ("pager", 1506372447448, "json/exposures.json"),
    "us6000pi9w": ("pager", 1736298524449, "json/exposures.json"),
    "us1000778i": ("pager", 1486445176414, None),
    "us2000h8ty": ("pager", 1541539345392, None),
    "us2000h8ty_superseded": ("pager", 1541539345392, None),
}


@pytest.fixture
def folder(shared_data):
    return shared_data / "services/comcat"


@pytest.fixture
def serve(world, folder):
    """Puts a recorded detail on the stand-in, with those of its files that were recorded too."""

    def serve(name):
        text = (folder / f"detail_{name}.geojson").read_text("utf-8")
        event = json.loads(text.replace("https://earthquake.usgs.gov", world.url))
        world.events[event["id"]] = event
        for product in event["properties"]["products"].get("losspager", ()):
            for path, content in product["contents"].items():
                stem = f"{product['code']}_{product['updateTime']}_{path.rpartition('/')[2]}"
                if path and (file := folder / "losspager" / stem).exists():
                    world.files[urlsplit(content["url"]).path] = file.read_bytes()
        return event

    return serve


def test_every_recorded_detail_is_accounted_for(folder):
    assert {path.stem.removeprefix("detail_") for path in folder.glob("detail_*")} == set(DETAILS)


@pytest.mark.parametrize("name", DETAILS)
def test_a_detail_gives_its_event_or_a_reason(name, serve, sync, events, warned):
    source, issued, why_not = DETAILS[name]
    event = serve(name)
    file = InputFile(name, json.dumps(event).encode())
    product = read_detail(Reply("comcat", file, datetime.now(UTC))).product
    assert (product.source, round(product.issued.timestamp() * 1000)) == (source, issued)
    result = sync("comcat", since=1990).sources[0]
    assert list(events()) == ([] if why_not else [event["id"]])
    assert (result.listed, result.needing_rasters) == (why_not != "too weak", source == "shakemap")
    if why_not and "." in why_not:  # that file was not recorded
        assert f"/{issued}/{why_not}: HTTP status 404" in warned[0]


def test_kaikoura_has_only_pager_xml(serve, sync, events, exposure):
    serve("us1000778i")
    assert "all counts as NZ" in sync("comcat").notes[0]
    event = events()["us1000778i"]
    assert event.ids == ("us1000778i", "at00ogkuoy", "atlas20161113110256")
    assert event.time == datetime(2016, 11, 13, 11, 2, 56, 340_000, UTC)
    assert list(exposure("us1000778i")) == ["NZ"]


@pytest.mark.parametrize(("name", "versions"), [("us2000h8ty", 11), ("nc72852151", 9)])
def test_each_version_in_its_turn(name, versions, serve, world, sync, exposure, folder, events):
    products = serve(f"{name}_superseded")["properties"]["products"]
    published = sorted(products["losspager"], key=lambda product: product["updateTime"])
    assert len(published) == versions
    for count, product in enumerate(published, start=1):
        products["losspager"] = published[:count]
        world.revise(name, mmi=5)
        sync("comcat")
        file = folder / f"losspager/{name}_{product['updateTime']}_exposures.json"
        given = json.loads(file.read_bytes())["population_exposure"]
        # Ferndale's first versions name no country.
        whole = {"country_code": "XF", "exposure": given["aggregated_exposure"]}
        expected = {
            part["country_code"]: {step: n for step, n in enumerate(part["exposure"], 1) if n}
            for part in given["country_exposures"] or [whole]
            if part["country_code"] != "UK"
        }
        assert exposure(name) == expected
    assert events()[name].country == {"us2000h8ty": "JP", "nc72852151": "XF"}[name]


def test_northridge_from_its_shakemap(serve, world, sync, exposure, events, shared_data):
    rasters = shared_data / "northridge"
    serve("ci3144585")
    grid = (rasters / "northridge_grid.xml").read_bytes()
    world.fail("/atlas/1594159786829/download/grid.xml", Answer(200, grid))
    assert sync("comcat", since=1994).sources[0].needing_rasters == 1
    sync(
        "comcat",
        population=rasters / "northridge_gpw.flt",
        population_year=2012,
        country_grid=rasters / "northridge_isogrid.bil",
    )
    assert exposure("ci3144585")["XF"][8] == pytest.approx(1_559_656, rel=0.01)
    assert events()["ci3144585"].estimated_deaths == pytest.approx(18, abs=1)


def test_an_older_product_of_an_event_at_sea(world, sync, events, shared_data):
    xml = (shared_data / "pager-products/sumatra-2016.xml").read_bytes()
    for id_, time, at in (("near", "2016-03-02", (-2, 99)), ("far", "2016-03-03", (-4.9, 94.3))):
        world.quake(id_, time, None, at=at)
        world.product(id_, "losspager", {"pager.xml": xml})
    assert any("all counts as ID, the nearest" in note for note in sync("comcat").notes)
    assert (events()["near"].country, events()["far"].country) == ("ID", None)


def test_the_recorded_searches(folder):
    for path in folder.glob("query_*.geojson"):
        feed = json.loads(path.read_bytes())
        found = [read_summary(InputFile(path.name, b""), event) for event in feed["features"]]
        assert len({event.id for event in found}) == feed["metadata"]["count"]
        if "2011" in path.name:
            assert [(e.is_chosen, e.has_only_shakemap, len(e.ids)) for e in found] == [(1, 1, 7)]


def test_the_world_banks_rows(world, sync, sql, shared_data, monkeypatch):
    monkeypatch.setattr("registry.inputs.services.world_bank._ROWS_PER_PAGE", 1000)
    folder = shared_data / "services/worldbank"
    world.gdp = json.loads((folder / "NY.GDP.PCAP.CD_rows.json").read_bytes())
    assert sync("world-bank").sources[0].requests == 3
    latest = dict(sql.execute("SELECT country, usd_per_capita FROM api.gdp WHERE year = 2023"))
    (italy,) = (r for r in world.gdp if (r["countryiso3code"], r["date"]) == ("ITA", "2023"))
    assert latest["IT"] == pytest.approx(italy["value"])
    assert len(latest) > 190
    assert not {"EU", "XF"} & latest.keys()
    world.fail("/v2", Answer(200, (folder / "wb_gdp_bra.json").read_bytes()))
    with pytest.raises(SyncError, match="is not GDP per capita"):
        sync("world-bank")
