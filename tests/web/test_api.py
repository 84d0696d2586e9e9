import json
from urllib.parse import urlencode

import pytest
import requests
from psycopg.rows import dict_row

from registry.formats.plain import plain
from tests.support import Command
from tests.web.served import AQUILA, LOGIN, served


@pytest.fixture
def command(full_url):
    return Command(full_url)


@pytest.mark.parametrize(
    "options",
    [
        {"epicentre": "42.35,13.38", "magnitude": 6.3, "depth": 9},
        {"epicentre": "42.35,13.38", "magnitude": 5.5, "time": "2009-04-07T17:47Z"},
        {"country": "Italy", "exposure": "7=228060,8=79406", "year": 1976},
        {"country": "ID", "exposure": "8=79406", "model": "fatality:1"},
    ],
)
def test_an_estimate_is_the_command_lines(site, command, options):
    flags = [f"--{name}={value}" for name, value in options.items()]
    assert site.json(f"/api/v1/estimate?{urlencode(options)}") == command.json("estimate", *flags)


def test_logins_are_shown_only_if_the_operator_allows_it(site, full_url, command):
    twins = {
        "/api/v1/versions": "model list",
        "/api/v1/alerts": "alerts list",
        f"/api/v1/alerts/{AQUILA}": f"alerts show {AQUILA}",
    }
    with served("serve", "--show-authors", LOSSREG_DATABASE_URL=full_url) as open_site:
        for path, line in twins.items():
            assert open_site.json(path) == command.json(line)
            assert LOGIN not in site.get(path).text
        for path in ("/models", "/catalog/197609150315", f"/alerts/{AQUILA}", "/api/v1/versions"):
            assert LOGIN in open_site.get(path).text


def test_an_alert_has_its_json_and_geojson(site):
    first, second = site.json(f"/api/v1/alerts/{AQUILA}")["alerts"]
    assert site.json(f"/api/v1/alerts/{AQUILA}/1") == first != second
    reply = site.get(f"/api/v1/alerts/{AQUILA}/1/geojson")
    assert reply.headers["Content-Type"] == "application/geo+json"
    kinds = {feature["properties"]["kind"] for feature in reply.json()["features"]}
    assert kinds == {"province", "contour", "town", "epicentre"}


def test_parameters_are_the_views_row_now_or_at_a_time_and_carry_an_etag(site, as_web):
    rows = as_web.cursor(row_factory=dict_row).execute(
        "SELECT * FROM api.parameters WHERE kind = 'fatality' AND country = 'ID' ORDER BY version"
    )
    old, new = rows.fetchall()
    now = site.get("/api/v1/parameters/fatality/Indonesia")
    assert now.json() == new
    made = site.json("/api/v1/versions?kind=fatality")[1]["created_at"]
    known = {"If-None-Match": f'"other", W/{now.headers["ETag"]}'}
    assert site.get("/api/v1/parameters/fatality/ID", 304, headers=known).content == b""
    assert site.get(f"/api/v1/parameters/fatality/ID?at={made}", headers=known).json() == old


def test_the_pages_of_events_add_up_to_the_view(site, as_web):
    path, found = "/api/v1/events?limit=3", []
    while path:
        reply = site.get(path)
        found += reply.json()
        path = reply.links.get("next", {}).get("url")
    rows = as_web.cursor(row_factory=dict_row).execute("TABLE api.events ORDER BY time DESC")
    assert len(found) == 10
    assert found == json.loads(json.dumps(plain(rows.fetchall())))


def test_alerts_are_filtered_and_paged(site):
    reply = site.get("/api/v1/alerts?limit=2")
    assert (len(reply.json()["alerts"]), reply.json()["total"]) == (2, 3)
    assert [one["event_id"] for one in site.json(reply.links["next"]["url"])["alerts"]] == [AQUILA]
    assert site.json("/api/v1/alerts?level=red&country=Haiti")["total"] == 1


@pytest.mark.parametrize(
    ("path", "status", "field", "words"),
    [
        ("estimate", 422, "epicentre", "give either"),
        ("estimate?epicentre=1,2", 422, "magnitude", "epicentre needs magnitude"),
        ("estimate?epicentre=1,2&magnitude=11", 422, "magnitude", "at most 10"),
        ("estimate?epicentre=1,2&magnitude=nan", 422, "magnitude", "finite"),
        ("estimate?epicentre=1,2&magnitude=6&magnitude=7", 422, "magnitude", "more than once"),
        ("estimate?epicentre=1,2&magnitude=6&population=a.tif", 422, "population", "no parameter"),
        ("estimate?exposure=7=100", 422, "country", "needs its country"),
        ("estimate?country=IT&exposure=7=-1", 422, "exposure", "is negative"),
        ("estimate?country=IT&exposure=7=1&model=fatality:9", 404, "model", "no fatality:9"),
        ("parameters/fatality/Atlantis", 404, "country", "unknown country"),
        ("parameters/deaths/IT", 404, "kind", "unknown kind"),
        ("parameters/fatality/IT?at=2001-01-01", 404, "at", "is active at 2001"),
        ("parameters/fatality/IT?at=noon", 422, "at", "noon"),
        ("parameters/fatality/IT?version=1", 422, "version", "no parameter"),
        ("versions?colour=red", 422, "colour", "no parameter"),
        ("events?limit=1001", 422, "limit", "1000"),
        ("events?name=a%00", 422, "name", "NUL"),
        ("alerts/unknown", 404, "event", "no alert"),
        (f"alerts/{AQUILA}/one", 422, "number", "whole"),
    ],
)
def test_an_error_is_a_problem_that_names_its_field(site, path, status, field, words):
    problem = site.problem(f"/api/v1/{path}", status)
    assert (problem["field"], problem["errors"][0]["field"]) == (field, field)
    assert words in problem["detail"]
    assert "--" not in problem["detail"]


def test_head_gives_the_headers_alone(site):
    reply = requests.head(f"{site.address}/api/v1/parameters/fatality/IT", timeout=60)
    assert (reply.status_code, reply.content, "ETag" in reply.headers) == (200, b"", True)
