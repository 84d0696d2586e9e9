"""SIGKILL in the middle of a write leaves the state before it, and needs no repair."""

import os
import signal

import pytest

from registry import Registry
from registry.db.connection import Database
from registry.db.embedded import EmbeddedServer
from registry.db.schema import installed_revision
from tests import synthetic
from tests.db.helpers import (
    PATIENCE,
    ask,
    contents,
    holding,
    import_curve,
    output,
    registry_on,
    wait_until,
)
from tests.support import SAMPLES, Command

pytestmark = pytest.mark.slow

# Each command, and a table that it reaches only after it has written to others.
WRITES = {
    "load": (["load", str(SAMPLES / "curator.csv")], "catalog.loss"),
    "exclude": (["catalog", "exclude", "s-IT-000", "-m", "Disputed"], "catalog.exclusion"),
    "calibrate": (["calibrate", "fatality", "--country", "IT", "--activate"], "model.activation"),
    "import": (["model", "import", "analytical-example"], "model.building_type"),
    "activate": (["model", "activate", "fatality:2"], "model.active_parameter"),
}
HAS_WRITTEN = "SELECT backend_xid IS NOT NULL FROM pg_stat_activity WHERE pid = %s"


def kill(process):
    process.kill()
    process.communicate()
    assert process.returncode == -signal.SIGKILL


def wait_for_end(url, pid):
    wait_until(lambda: not ask(url, "SELECT 1 FROM pg_stat_activity WHERE pid = %s", pid))


@pytest.mark.catalog("synthetic")
@pytest.mark.parametrize("write", WRITES)
def test_killed_client(write, url, lossreg, second, start):
    (arguments, table), before = WRITES[write], contents(url)
    with holding(url, f"LOCK {table} IN SHARE MODE") as waiting:
        client = start(*arguments, LOSSREG_DATABASE_URL=url)
        pid = waiting(client)
        assert ask(url, HAS_WRITTEN, pid)
        kill(client)
    wait_for_end(url, pid)
    assert contents(url) == before
    lossreg(*arguments)
    assert contents(url) != before


def test_killed_init(new_database, start):
    url = new_database()
    with holding(url, "SELECT pg_advisory_lock(hashtext('lossreg'), hashtext('model'))") as waiting:
        client = start("init", LOSSREG_DATABASE_URL=url)
        pid = waiting(client)
        assert ask(url, HAS_WRITTEN, pid)
        kill(client)
    wait_for_end(url, pid)
    with Database.find(url).transaction() as connection:
        assert installed_revision(connection) is None
    assert Command(url).json("init")["created"]


def test_killed_first_start(new_server, start, tmp_path):
    server = new_server(tmp_path / "home")
    client = start("db", "url", LOSSREG_HOME=server.home)
    wait_until(lambda: list(server.folder.glob("creating-*/PG_VERSION")))
    kill(client)
    assert ask(registry_on(server).db.url(), "SELECT current_database()") == "lossreg"


@pytest.fixture(scope="module")
def victim(tmp_path_factory):
    server = EmbeddedServer.at(tmp_path_factory.mktemp("victim"))
    try:
        registry = registry_on(server)
        registry.init()
        registry.load(synthetic.catalog())
        import_curve(registry, server.home, theta=13.5)
        yield server
    finally:
        server.destroy()


@pytest.mark.parametrize(
    ("write", "process"),
    [("load", "postmaster"), ("activate", "backend"), ("calibrate", "postmaster")],
)
def test_killed_server(write, process, victim, start, monkeypatch):
    monkeypatch.setenv("LOSSREG_HOME", str(victim.home))
    url, (arguments, table) = victim.address.url, WRITES[write]
    arguments = [*arguments, "--force", "-m", "Refit"] if write == "calibrate" else arguments
    before = contents(url)
    with holding(url, f"LOCK {table} IN SHARE MODE") as waiting:
        client = start(*arguments)
        pid = waiting(client)
        assert ask(url, HAS_WRITTEN, pid)
        if process == "postmaster":
            pid = int((victim.folder / "data/postmaster.pid").read_text().split()[0])
        os.kill(pid, signal.SIGKILL)
        complaint = client.communicate(timeout=PATIENCE)[1]
    if process == "backend":
        wait_until(lambda: "terminating any other" in (victim.folder / "server.log").read_text())
    assert client.returncode == 1
    assert "Error: the database broke off" in complaint
    assert "Traceback" not in complaint
    assert Registry.connect().models.list()
    assert contents(url) == before
    output(start(*arguments))
    assert contents(url) != before
