"""What keeps the service safe and up."""

import socket
from concurrent.futures import ThreadPoolExecutor

import psutil
import psycopg
import pytest
import requests
from psycopg.conninfo import make_conninfo

from registry.db.connection import Database
from registry.errors import DatabaseError
from tests.alerts.support import Clock
from tests.services.world import World
from tests.support import Command, spawn
from tests.web.served import eventually, served

SCENARIO = "/api/v1/estimate?epicentre=42.35,13.38&magnitude=5"


def status(site, path):
    return requests.get(site.address + path, timeout=120).status_code


@pytest.mark.parametrize(
    ("method", "path", "more", "expected"),
    [
        ("POST", "/api/v1/alerts", {}, 405),
        ("DELETE", "/models/fatality:2", {}, 405),
        ("GET", "/api/v1/events", {"data": "x" * 100}, 413),
        ("GET", "/catalog?name=" + "x" * 3_000, {}, 414),
        ("GET", "/health", {"headers": {"Cookie": "x" * 20_000}}, 431),
    ],
    ids=["post", "delete", "body", "address", "headers"],
)
def test_writes_and_oversized_requests_are_refused(site, method, path, more, expected):
    assert requests.request(method, site.address + path, timeout=60, **more).status_code == expected


@pytest.mark.parametrize(
    "statement",
    [
        "INSERT INTO catalog.revision DEFAULT VALUES",
        "SELECT catalog.take_turn()",
        "TABLE catalog.source_address",
        "TABLE model.version",
        "TABLE alerts.alert",
    ],
)
def test_the_role_has_no_right_that_the_pages_do_not_need(as_web, statement):
    with pytest.raises(psycopg.errors.InsufficientPrivilege):
        as_web.execute(statement)


def test_a_look_up_is_read_only_and_leaves_the_pool_fit_for_transactions(url):
    with Database.find(url).pooled(1) as database:
        assert database.look_up("SELECT current_setting(%s)", "transaction_read_only") == ("on",)
        with database.reading() as connection:
            assert connection.execute("SHOW transaction_read_only").fetchone() == ("on",)
        with pytest.raises(DatabaseError, match="read-only"):
            database.look_up("CREATE TABLE public.written ()")


def test_a_flood_of_scenarios_gets_503_while_the_alerts_are_served(site):
    site.get(SCENARIO)
    workers = psutil.Process(site.process.pid).children()
    with ThreadPoolExecutor(12) as threads:
        try:
            for worker in workers:
                worker.suspend()
            flood = [threads.submit(status, site, SCENARIO) for _ in range(12)]
            eventually(lambda: sum(one.done() for one in flood) == 7)
            assert site.get(SCENARIO, 503).headers["Retry-After"] == "5"
            assert 'value="Rome"' in site.get("/what-if?epicentre=Rome&magnitude=6", 503).text
            assert "Port-au-Prince" in site.get("/").text
        finally:
            for worker in workers:
                worker.resume()
    assert sorted(one.result() for one in flood) == [200] * 5 + [503] * 7


def test_a_worker_that_has_died_is_replaced(site):
    site.get(SCENARIO)
    workers = psutil.Process(site.process.pid).children()
    assert workers
    for worker in workers:
        worker.kill()
    eventually(lambda: status(site, SCENARIO) == 200)


def test_it_answers_503_while_the_database_is_down_and_then_recovers(
    server, empty_database, empty_site
):
    paths = "/", "/health", "/api/v1/parameters/fatality/IT", SCENARIO
    assert {status(empty_site, path) for path in paths} == {200}
    server.execute(f"ALTER DATABASE {empty_database} ALLOW_CONNECTIONS false")
    try:
        server.execute(
            "SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity "
            f"WHERE datname = '{empty_database}'"
        )
        with ThreadPoolExecutor() as threads:
            replies = list(threads.map(lambda path: empty_site.get(path, 503), paths))
    finally:
        server.execute(f"ALTER DATABASE {empty_database} ALLOW_CONNECTIONS true")
    assert not any(empty_database in reply.text for reply in replies)
    assert empty_database in empty_site.log.read_text()
    assert {status(empty_site, path) for path in paths} == {200}


@pytest.mark.slow
def test_it_starts_before_there_is_a_registry(new_database):
    url = new_database()
    with served("serve", LOSSREG_DATABASE_URL=url) as site:
        assert "lossreg init" in site.problem("/api/v1/parameters/fatality/IT", 503)["detail"]
        Command(url)("init")
        site.get("/")
    assert site.process.returncode == 0


def test_a_port_in_use_and_a_useless_option_are_refused(lossreg):
    assert lossreg.refusal("serve --every 30") == "--every has no use without --watch"
    assert lossreg.refusal("demo --port 1") == "--port has no use without --serve"
    with socket.create_server(("127.0.0.1", 0)) as taken:
        said = lossreg.refusal("serve --port", taken.getsockname()[1])
    assert said.endswith("Address already in use")


@pytest.mark.slow
def test_one_command_watches_and_serves_each_with_its_own_role(url):
    pages, watcher = (
        make_conninfo(url, options=f"-c role=lossreg_{role}") for role in ("web", "watcher")
    )
    roles = {"LOSSREG_DATABASE_URL": pages, "LOSSREG_WATCH_DATABASE_URL": watcher}
    with World() as world:
        world.now = Clock()
        world.quake("us1", world.now.ago(minutes=5), None, mmi=None, mag=6.3)
        with served("serve", "--watch", "--every", "1", **roles, **world.environment) as site:
            eventually(lambda: "/alerts/us1" in site.get("/").text)
            assert "The watcher last polled" in site.get("/").text
            world.delete("us1")
            eventually(lambda: "<b>Withdrawn</b>" in site.get("/alerts/us1/1").text)
            assert "Withdrawn alert 2" in site.get("/alerts.atom").text
    assert site.process.returncode == 0


@pytest.mark.slow
def test_the_service_ends_if_its_watcher_cannot_write(url):
    as_web = make_conninfo(url, options="-c role=lossreg_web")
    process = spawn("serve", "--watch", "--port", 0, LOSSREG_DATABASE_URL=as_web)
    try:
        _, said = process.communicate(timeout=120)
    finally:
        process.kill()
    assert process.returncode == 1
    assert "lossreg_watcher" in said


@pytest.mark.slow
def test_the_demo_serves_a_dozen_replays_and_leaves_nothing(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with served("demo", "--serve", TMPDIR=str(tmp_path)) as site:
        alerts = site.json("/api/v1/alerts")["alerts"]
        assert [alert["timing"] for alert in alerts] == ["replay"] * 12
        assert site.json("/api/v1/parameters/fatality/ID")["version"] == 2
        assert "<h2>Replays" in site.get("/record").text
    assert site.process.returncode == 0
    assert not list(tmp_path.iterdir())
