from html import unescape
from xml.etree import ElementTree

import pytest

from tests.web.served import AQUILA, HOSTILE, LOGIN, PAGES

ATOM = "{http://www.w3.org/2005/Atom}"


@pytest.mark.parametrize("path", PAGES)
def test_a_page_has_the_navigation_and_a_strict_policy_but_no_login_or_foreign_markup(site, path):
    reply = site.get(path)
    policy = reply.headers["Content-Security-Policy"]
    assert policy.startswith("default-src 'none'")
    assert "unsafe-inline" not in policy
    assert reply.text.count('aria-current="page"') == 1
    assert LOGIN not in reply.text
    assert "<script>alert" not in reply.text


@pytest.mark.parametrize("path", ["/", f"/alerts/{AQUILA}", "/catalog", "/models"])
def test_users_text_is_shown_as_text(site, path):
    assert HOSTILE in unescape(site.get(path).text)


@pytest.mark.parametrize(
    ("path", "command"),
    [("/", "watch"), ("/catalog", "sync"), ("/models", "calibrate"), ("/record", "watch")],
)
def test_an_empty_page_names_the_command_that_fills_it(empty_site, path, command):
    assert f"<code>lossreg {command}" in empty_site.get(path).text


@pytest.mark.parametrize(
    ("path", "field", "words"),
    [
        ("/?level=red&country=Italyy", "country", "did you mean Italy"),
        ("/?level=pink", "level", "should be 'green'"),
        ("/catalog?since=yesterday", "since", "is not a date"),
        ("/catalog?since=2010&until=2000", "until", "Until 2000-12-31 is before since"),
        ("/what-if?magnitude=6&epicentre=Nowhereton", "epicentre", "not a town that we know"),
        ("/what-if?magnitude=6&epicentre=Padang, Peru", "epicentre", "not a town that we know"),
        ("/what-if?magnitude=6&epicentre=142.3,38.3", "epicentre", "latitude first"),
        ("/what-if?epicentre=Rome&magnitude=6,5", "magnitude", "such as 6.5"),
        ("/what-if?epicentre=Rome&magnitude=6&depth=9000", "depth", "is in km"),
        ("/models/diff?new=fatality:1&old=fatality:9", "old", "no fatality:9"),
        ("/models/diff?old=fatality:1&new=economic:1", "new", "different kinds"),
        ("/models/fatality/curve?country=Atlantis", "country", "Unknown country"),
    ],
)
def test_a_form_keeps_what_was_typed_and_has_the_error_beside_its_field(site, path, field, words):
    text = unescape(site.get(path, 422).text)
    assert words in text.partition(f'id="{field}-error"')[2].partition("</p>")[0]
    typed = path.rpartition("=")[2]
    assert f'value="{typed}"' in text or f"selected>{typed}<" in text


@pytest.mark.parametrize(
    "path",
    [
        "/x",
        "/alerts/x",
        f"/alerts/{AQUILA}/9",
        "/catalog/x/y",
        "/catalog/%00",
        "/models/fatality:9",
    ],
)
def test_what_does_not_exist_gets_a_page_that_says_so(site, path):
    assert "<h1>Not Found</h1>" in site.get(path, 404).text


def test_a_scenario_says_which_town_it_took_and_offers_the_others(site):
    text = site.get("/what-if?epicentre=Hyderabad&magnitude=5&utm_source=mail").text
    assert "<b>Hyderabad, India</b>" in text.replace("ā", "a")
    assert ">Hyderabad, Pakistan</a>" in text


def test_an_event_shows_its_held_figure_beside_the_one_in_use(site):
    text = site.get("/catalog/197609150315").text
    assert "Fits go on with 11." in text
    assert "11,000,000" in text
    assert "held for review" in site.get("/catalog").text


def test_the_catalog_is_paged_and_keeps_its_search(site):
    first = site.get("/catalog?country=IT&limit=2").text
    assert 'rel="next" href="/catalog?country=IT&amp;limit=2&amp;offset=2"' in first
    second = site.get("/catalog?country=IT&limit=2&offset=2").text
    assert ("Friuli" in first, "Friuli" in second, 'rel="next"' in second) == (False, True, False)


def test_the_record_keeps_replays_apart_and_plots_their_reliability(site):
    text = site.get("/record").text
    assert "No live alert has a final toll yet" in text
    assert "Chance given of 100 or more deaths" in text.partition("<h2>Replays")[2]


def test_the_feed_links_each_alert_to_its_lasting_address(site):
    entries = ElementTree.fromstring(site.get("/alerts.atom").content).findall(f"{ATOM}entry")
    assert len(entries) == 4
    assert entries[0].find(f"{ATOM}link").get("href") == f"{site.address}/alerts/{AQUILA}/2"
    assert any(HOSTILE in entry.findtext(f"{ATOM}title") for entry in entries)
    assert site.get("/alerts.atom?country=HT").text.count("<entry>") == 1
