"""One full registry and one server for all tests that only read. It has the pages' role."""

import os
import shutil

import pandas as pd
import psycopg
import pytest
from psycopg.conninfo import make_conninfo

from registry import Registry
from registry.data import FOLDER
from tests import noaa_export
from tests.support import lacking
from tests.web.served import AQUILA, HOSTILE, LOGIN, served

_QUIET = "--disable-background-networking --disable-component-update --disable-quic --disable-sync"


def _as_web(url):
    return make_conninfo(url, options="-c role=lossreg_web")


@pytest.fixture(scope="session")
def full_url(server, initialised, tmp_path_factory):
    name, login = server.create(initialised), f"{LOGIN}_{os.getpid()}"
    server.execute(f"CREATE ROLE {login} LOGIN SUPERUSER PASSWORD 'test'")
    url = server.url(name, user=login, password="test")
    registry = Registry.connect(url, warn=lambda text: None)
    registry.load("example", message=HOSTILE)
    registry.calibrate(
        "fatality",
        method="anchored",
        countries=["ID"],
        level="area",
        activate=True,
        message=HOSTILE,
    )
    quakes = pd.read_csv(FOLDER / "demo-earthquakes.csv")
    quakes = quakes[quakes["place"].isin(["L'Aquila", "Port-au-Prince", "Darfield"])]
    registry.alerts.replay(quakes.replace("Darfield", HOSTILE))
    registry.alerts.report(AQUILA, deaths=207, at="2009-04-07T12:00Z", source=HOSTILE)
    mistyped = {"event_id": "197609150315", "country": "IT", "name": HOSTILE, "deaths": 11_000_000}
    registry.load(pd.DataFrame([mistyped]))
    rows = [noaa_export.row("2010-01-12 21:53", 18.4, -72.6, deaths=316_000)]
    registry.load(noaa_export.write(tmp_path_factory.mktemp("noaa") / "noaa.tsv", rows))
    yield server.url(name)
    server.drop(name)
    server.execute(f"DROP ROLE {login}")


@pytest.fixture(scope="session")
def site(full_url):
    with served("serve", LOSSREG_DATABASE_URL=_as_web(full_url)) as running:
        yield running
        assert "Traceback" not in running.log.read_text()


@pytest.fixture(scope="session")
def empty_database(server, initialised):
    name = server.create(initialised)
    yield name
    server.drop(name)


@pytest.fixture(scope="session")
def empty_site(server, empty_database):
    with served("serve", LOSSREG_DATABASE_URL=_as_web(server.url(empty_database))) as running:
        yield running


@pytest.fixture
def as_web(full_url):
    with psycopg.connect(_as_web(full_url), autocommit=True) as connection:
        yield connection


@pytest.fixture(scope="module")
def chromium():
    from playwright.sync_api import sync_playwright

    names = "chromium", "chromium-browser", "google-chrome"
    if not (program := next(filter(None, map(shutil.which, names)), None)):
        lacking("Chromium or Chrome on the PATH")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=_QUIET.split())
        yield browser
        browser.close()


@pytest.fixture
def visit(chromium, site):
    """Opens a page. The test fails if it asks another host, or breaks the security policy."""
    contexts, faults = [], []

    def only_ours(route):
        if route.request.url.startswith(site.address):
            route.fallback()
        else:
            faults.append(route.request.url)
            route.abort()

    def open_page(path, *, width=1280, script=False):
        size = {"width": width, "height": 900}
        contexts.append(
            chromium.new_context(base_url=site.address, viewport=size, java_script_enabled=script)
        )
        page = contexts[-1].new_page()
        page.route("**/*", only_ours)
        page.on("pageerror", faults.append)
        page.on("dialog", faults.append)
        page.on("console", lambda said: "Security Policy" in said.text and faults.append(said.text))
        if script:
            page.clock.install()
        page.goto(path)
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert not faults
