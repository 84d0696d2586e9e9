"""The embedded server's life, and what it leaves alone."""

import os
import stat
import subprocess
import sys
import tempfile
from pathlib import Path

import psutil
import psycopg
import pytest

from registry.db import service_account
from registry.db.programs import installation
from tests.db.helpers import ask
from tests.support import Command

lossreg = Command(None)


@pytest.fixture
def home_at(new_server, monkeypatch):
    def choose(home):
        monkeypatch.setenv("LOSSREG_HOME", str(home))
        return new_server(home)

    return choose


def test_it_starts_on_first_use_and_stays_until_stopped(home_at, tmp_path):
    server = home_at(tmp_path / "home")
    assert lossreg.json("db stop") == {"stopped": False}
    script = '"$1" "$("$0" -m registry db url)" -XAtc "CREATE TABLE kept AS SELECT 7"'
    subprocess.run(["sh", "-c", script, sys.executable, installation() / "bin/psql"], check=True)
    url = server.address.url
    assert ask(url, "SHOW listen_addresses") == ""
    assert stat.S_IMODE(Path(server.address.public["host"]).stat().st_mode) == 0o700

    assert [lossreg.json("db stop")["stopped"] for _ in range(2)] == [True, False]
    with pytest.raises(psycopg.OperationalError):
        psycopg.connect(url)
    # After a reboot, a stale pid file may name a process that is not the server.
    (server.folder / "data/postmaster.pid").write_text(f"{os.getpid()}\n")
    assert lossreg.json("db stop") == {"stopped": False}
    assert ask(lossreg("db url").stdout.strip(), "TABLE kept") == 7


def test_a_private_home_with_an_awkward_path_stays_private(home_at, tmp_path):
    private = tmp_path / "ann@corp's données, 100%"
    private.mkdir(mode=0o700)
    server = home_at(private / ("long" * 25))
    watched = [private, *private.parents, *installation().parents]
    before = [path.stat().st_mode for path in watched]
    url = lossreg("db url").stdout.strip()
    assert "run `lossreg init`" in Command(url).refusal("model list")
    assert [path.stat().st_mode for path in watched] == before
    data = Path(ask(url, "SHOW data_directory"))
    assert data.is_relative_to(service_account.SERVICE_HOME if os.geteuid() == 0 else private)
    server.destroy()
    assert not data.exists()


def test_a_home_that_cannot_be_used(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    for home in (tmp_path / "file" / "home", tmp_path / "costs $5"):
        monkeypatch.setenv("LOSSREG_HOME", str(home))
        assert "set LOSSREG_HOME" in lossreg.refusal("init")


def test_data_that_is_gone_is_not_replaced_in_silence(home_at, tmp_path):
    home_at(tmp_path).folder.symlink_to(tmp_path / "unmounted")
    assert "is gone" in lossreg.refusal("init")


@pytest.fixture(params=["open", "private"])
def parent(request):
    """Of homes. As root, the data is inside an open home, and linked to from a private one."""
    with tempfile.TemporaryDirectory(prefix="lossreg-") as folder:
        Path(folder).chmod(0o755 if request.param == "open" else 0o700)
        yield Path(folder)


def postmaster(server):
    return psutil.Process(int((server.folder / "data/postmaster.pid").read_text().split()[0]))


def test_a_home_moved_while_its_server_runs(parent, home_at):
    server = home_at(parent / "first")
    with psycopg.connect(lossreg("db url").stdout.strip()) as connection:
        connection.execute("CREATE TABLE kept AS SELECT 7")
    for name, first_command in (("second", "db url"), ("third", "db stop")):
        old = postmaster(server)
        server = home_at(server.home.rename(parent / name))
        assert lossreg.json(first_command).get("stopped", True)
        assert ask(lossreg("db url").stdout.strip(), "TABLE kept") == 7
        assert has_ended(old)
        assert [path.name for path in parent.iterdir()] == [name]
    assert lossreg.json("db stop") == {"stopped": True}
    log = (server.folder / "server.log").read_text()
    assert "not properly shut down" not in log
    assert "immediate shutdown" not in log


@pytest.mark.parametrize("parent", ["open"], indirect=True)
def test_a_moved_server_does_not_write_to_what_took_its_place(parent, home_at):
    server = home_at(parent / "first")
    with psycopg.connect(lossreg("db url").stdout.strip()) as connection:
        connection.execute("CREATE TABLE kept AS SELECT 7")
    home_at(server.home.rename(parent / "second"))
    other = server.folder / "data/global/pg_control"
    other.parent.mkdir(parents=True)
    other.write_text("another cluster's")
    other.chmod(0o666)
    assert ask(lossreg("db url").stdout.strip(), "TABLE kept") == 7
    assert other.read_text() == "another cluster's"


def has_ended(process):
    return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE


@pytest.mark.parametrize("parent", ["open"], indirect=True)
def test_a_copy_of_a_home_leaves_the_running_original_alone(parent, home_at):
    original = home_at(parent / "original")
    original.start()
    running = postmaster(original)
    subprocess.run(["cp", "-a", original.home, parent / "copy"], check=True)
    copy = home_at(parent / "copy")
    assert lossreg.json("db stop") == {"stopped": False}
    assert ask(lossreg("db url").stdout.strip(), "SHOW data_directory") == str(copy.folder / "data")
    assert lossreg.json("db stop") == {"stopped": True}
    assert ask(original.address.url, "SELECT 1") == 1
    assert postmaster(original) == running


@pytest.mark.parametrize(
    ("version", "message"),
    [("15", "made by PostgreSQL 15"), ("18", "made by PostgreSQL 18"), (None, "has no PG_VERSION")],
)
def test_data_of_another_postgresql_is_left_as_it_is(home_at, tmp_path, version, message):
    data = home_at(tmp_path).folder / "data"
    data.mkdir(parents=True)
    (data / "postmaster.pid").write_text("1\n")
    if version:
        (data / "PG_VERSION").write_text(f"{version}\n")
    before = sorted(data.iterdir())
    assert message in lossreg.refusal("model list")
    assert sorted(data.iterdir()) == before
