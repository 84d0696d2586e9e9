"""Backup, restore and the shell on a server that encrypts. The bundled programs cannot."""

import os
import socket
import subprocess
from pathlib import Path

import pytest
from psycopg.conninfo import make_conninfo

from registry import Registry
from registry.db import service_account
from registry.db.address import Address
from registry.db.programs import installation
from scripts.on_server import cluster, running
from tests.db.helpers import contents, output
from tests.support import Command, Server, lacking

# Only the user `either` may also come in clear text.
ACCESS = """
local   all all                 trust
host    all either 127.0.0.1/32 trust
hostssl all all    127.0.0.1/32 trust
"""
ENCRYPTED = "SELECT ssl FROM pg_stat_ssl WHERE pid = pg_backend_pid()"


@pytest.fixture(scope="module")
def programs():
    """The system's PostgreSQL, which has TLS."""
    found = sorted(Path("/usr/lib/postgresql").glob("*/bin/postgres"))
    return found[-1].parent if found else lacking("Debian's package postgresql")


@pytest.fixture(scope="module")
def folder(programs):
    with cluster(programs) as folder:
        data = folder / "data"
        request = ["openssl", "req", "-x509", "-nodes", "-subj", "/CN=127.0.0.1", "-newkey", "ec"]
        request += ["-pkeyopt", "ec_paramgen_curve:prime256v1"]
        request += ["-keyout", "server.key", "-out", "server.crt"]
        subprocess.run(request, cwd=data, check=True, capture_output=True)
        if service_account.is_root():
            service_account.hand_over(data / "server.key")
        (data / "pg_hba.conf").write_text(ACCESS)
        (data / "postgresql.auto.conf").write_text("ssl = on\nlog_connections = on\n")
        yield folder


@pytest.fixture(scope="module")
def hosted(programs, folder):
    with socket.socket() as free:
        free.bind(("127.0.0.1", 0))
        port = free.getsockname()[1]
    with running(programs, folder, "127.0.0.1", port):
        server = Server(Address.parse(f"postgresql://postgres@127.0.0.1:{port}/postgres"))
        server.execute("CREATE USER either SUPERUSER")
        yield server


@pytest.fixture(scope="module")
def source(hosted):
    url = hosted.url(hosted.create())
    Registry.connect(url).init()
    return url


@pytest.fixture(autouse=True)
def suitable_path(programs, tmp_path, monkeypatch):
    """The bundled programs come first, as if a user had put them there."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", f"{installation() / 'bin'}{os.pathsep}{programs}")


def test_round_trip_where_only_tls_is_allowed(hosted, source, folder):
    verified = {"sslmode": "verify-full", "sslrootcert": str(folder / "data/server.crt")}
    Command(make_conninfo(source, **verified))("db backup registry.dump")
    target = hosted.url(hosted.create(), sslmode="require")
    Command(target)("db restore registry.dump")
    assert contents(target) == contents(source)


def test_programs_encrypt_where_the_rest_does(source, folder, start):
    url, log = make_conninfo(source, user="either"), folder / "log"
    earlier = len(log.read_text().splitlines())
    Command(url)("db backup registry.dump")
    lines = log.read_text().splitlines()[earlier:]
    (admitted,) = (line for line in lines if "user=either" in line and "=pg_dump" in line)
    assert "SSL enabled" in admitted
    assert output(start("db", "shell", "-XAtc", ENCRYPTED, LOSSREG_DATABASE_URL=url)) == "t\n"


def test_with_no_suitable_program_it_says_what_to_install(hosted, source, tmp_path, monkeypatch):
    Command(source)("db backup registry.dump")
    monkeypatch.setenv("PATH", str(tmp_path))
    lossreg = Command(hosted.url(hosted.create(), user="either"))
    for line in ("db restore registry.dump", "db shell"):
        assert "postgresql-client" in lossreg.refusal(line)

    (tmp_path / "pg_dump").write_text("#!/bin/sh\necho 'pg_dump (PostgreSQL) 12.9'")
    (tmp_path / "pg_dump").chmod(0o755)
    message = Command(source).refusal("db backup other.dump")
    assert "postgresql-client" in message
    assert "is of PostgreSQL 12" in message
    assert not Path("other.dump").exists()
    Command(make_conninfo(source, user="either", sslmode="disable"))("db backup other.dump")


def test_a_program_without_tls_never_falls_back_to_clear_text(source, tmp_path, monkeypatch):
    (tmp_path / "pg_dump").write_text(f'#!/bin/sh\nexec "{installation(18)}/bin/pg_dump" "$@"')
    (tmp_path / "pg_dump").chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    lossreg = Command(make_conninfo(source, user="either"))
    assert "postgresql-client" in lossreg.refusal("db backup registry.dump")


def test_a_demand_for_tls_does_not_concern_a_socket(folder, source, monkeypatch):
    monkeypatch.setenv("PGSSLMODE", "require")
    monkeypatch.setenv("PATH", "")
    assert Command(make_conninfo(source, host=str(folder))).json("db backup local.dump")["size"]
