"""The embedded server's life, and what it leaves alone."""

import os
import stat
import subprocess
import sys
from pathlib import Path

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
