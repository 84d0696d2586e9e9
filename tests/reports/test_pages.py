import re
from pathlib import Path

import pytest

from registry.atlas.gazetteer import Gazetteer
from tests import synthetic
from tests.exposure import rasters
from tests.support import SAMPLES

SCRIPT = "<script>document.title='ran'</script>"
ESCAPED = "&lt;script&gt;document.title="


def page(name):
    """The page's text, which must not refer to anything outside itself."""
    html = Path(name).read_text("utf-8")
    assert not re.search(r"""(src|href)=["'](?!data:|#)|url\((?!#)|@import""", html)
    return html


def sheets_of(pdf):
    return len(re.findall(rb"/Type\s*/Page\b", Path(pdf).read_bytes()))


def test_the_report_in_a_browser(registry, lossreg, browser):
    registry.load(synthetic.catalog(10).assign(name=SCRIPT))
    registry.calibrate("fatality", countries=["IT", "TR"], message=SCRIPT)
    lossreg("model report fatality:2 report.html")
    html = page("report.html")
    for part in ("Catalog revision", "Events that move the fit most", "fatality l2g", "±"):
        assert part in html
    assert html.index("Change of that rate from fatality:1") < html.index("Provenance")
    assert (html.count('id="shape-IT"'), html.count('href="#shape-IT"')) == (1, 2)
    dom = browser("report.html?find=it", "--dump-dom")
    assert "<title>fatality:2: model report</title>" in dom
    assert ESCAPED in dom
    assert dom.count("<script>") == 1
    shown = re.findall(
        r'<section class="card"(?![^>]*hidden)[^>]*>\s*<h3>(.*?)</h3>(.*?)</section>',
        dom,
        re.DOTALL,
    )
    ((title, card),) = shown
    assert (title, card.count("<circle"), card.count('class="tenfold"')) == ("Italy", 10, 2)
    assert 'class="parent"' in card


@pytest.mark.parametrize("version", ["fatality:1", "economic", "semi-empirical", "analytical:1"])
def test_every_kind_has_a_report_even_with_an_empty_catalog(lossreg, version):
    lossreg("model import analytical-example")
    lossreg("model report", version, "report.html")
    assert 'class="own"' in page("report.html")


def test_the_alert_page_from_a_map_prints_on_one_sheet(registry, lossreg, browser, tmp_path):
    registry.load(synthetic.catalog(5).assign(name=SCRIPT))
    registry.estimate(
        rasters.SHAKEMAP_4,
        population=rasters.italy_population(tmp_path / "people.tif"),
        population_year=2000,
        country_grid=rasters.italy_countries(tmp_path / "countries.tif", east=705),
        models="semi-empirical",
        html="alert.html",
    )
    html = page("alert.html")
    for part in ("not a USGS product", "data:image/png", "Abruzzo", "Deaths by fatality:1"):
        assert part in html
    assert all(f"{model}:" in html for model in ("economic:1", "semi-empirical:1"))
    assert " style=" not in html
    assert (html.count('class="histogram"'), html.count(ESCAPED)) == (2, 3)
    assert "<script" not in html
    browser("alert.html", f"--print-to-pdf={tmp_path / 'alert.pdf'}")
    assert sheets_of("alert.pdf") == 1


def test_an_epicentres_page_warns_names_towns_and_prints_on_one_sheet(
    lossreg, browser, tmp_path, monkeypatch
):
    name = Gazetteer.name
    monkeypatch.setattr(
        Gazetteer, "name", lambda self, place: name(self, place).replace("Kathmandu", SCRIPT)
    )
    lossreg("estimate --epicentre 28.2,84.7 --magnitude 7.8 --depth 90 --html alert.html")
    html = page("alert.html")
    for part in (
        'class="warning"',
        "Modelled shaking",
        ">Pokhara</span>",
        " km</text>",
        "GeoNames",
    ):
        assert part in html
    assert "<script" not in html
    assert re.findall(rf"<(\w+)[^>]*>[^<]*{ESCAPED}", html) == ["p", "text", "span"]
    browser("alert.html", f"--print-to-pdf={tmp_path / 'alert.pdf'}")
    assert sheets_of("alert.pdf") == 1


def test_the_open_sea_has_a_map_and_no_towns(lossreg):
    lossreg("estimate --epicentre 30,-40 --magnitude 6 --html alert.html")
    html = page("alert.html")
    assert 'class="star"' in html
    assert "Most affected towns" not in html


def test_the_most_similar_earlier_event_comes_first(registry, lossreg):
    frame = synthetic.catalog(10).sort_values("time").query("country == 'IT'")
    registry.load(frame)
    twin = frame.iloc[[4]].assign(event_id="twin", time=frame.time.iloc[6])
    registry.estimate(twin, html="alert.html")
    listed = re.findall(r"s-IT-\d+", page("alert.html"))
    assert listed[0] == frame.event_id.iloc[4]
    assert set(listed) <= set(frame.event_id.iloc[:6])


@pytest.mark.parametrize(
    ("given", "sheets", "alert"),
    [
        ("--country JP --exposure 5=100", 1, "green"),
        ("--country JP --exposure 3=100", 1, "green"),
        (f"'{SAMPLES}/pager-by-country.xml'", 1, "red"),
        (f"'{SAMPLES}/curator.csv'", 6, "red"),
    ],
)
def test_any_input_gives_a_sheet_for_each_event(lossreg, given, sheets, alert):
    lossreg(f"estimate --html alert.html {given}")
    html = page("alert.html")
    assert html.count("<article>") == sheets
    assert f'class="badge {alert}"' in html


def test_a_page_that_cannot_be_written_is_a_plain_refusal(lossreg):
    said = lossreg.refusal("estimate --country JP --exposure 5=1 --html no/folder/alert.html")
    assert "cannot write it" in said
