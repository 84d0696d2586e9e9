"""Reaching a server, and keeping its password out of sight."""

import socket
import subprocess
import traceback

import pytest
from psycopg.conninfo import conninfo_to_dict, make_conninfo

from registry import Registry
from registry.db.address import Address
from registry.db.programs import installation, shell_command
from registry.errors import DatabaseError
from tests.db.helpers import PASSWORD, output
from tests.support import Command


@pytest.fixture
def closed_port():
    """A port that is ours, and on which nothing listens."""
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield held.getsockname()[1]


@pytest.mark.parametrize(
    "url",
    [
        "postgresql://ann:{password}@127.0.0.1:{port}/registry",
        "postgresql+psycopg://ann:{password}@127.0.0.1:{port}/registry",
        "postgres://127.0.0.1:{port}/registry?user=ann&password={password}",
        "host=127.0.0.1 port={port} user=ann password={password} dbname=registry",
    ],
)
def test_unreachable_database(url, closed_port):
    url = url.format(password=PASSWORD, port=closed_port)
    for line in ("init", "model list", "load example", "db shell", "db backup unwritten.dump"):
        message = Command(url).refusal(line)
        assert message.startswith(f"cannot connect to postgresql://ann@127.0.0.1:{closed_port}/")
        assert PASSWORD not in message
        assert "\n" not in message
    with pytest.raises(DatabaseError) as caught:
        Registry.connect(url)
    assert PASSWORD not in "".join(traceback.format_exception(caught.value))


@pytest.mark.parametrize(
    "url",
    [
        "postgresql://ann:x@{}@127.0.0.1/registry",
        "postgresql://ann:x/{}@127.0.0.1/registry",
        "postgresql://ann:%{}@127.0.0.1/registry",
        "postgresql://ann:{}/registry",
        "mysql://ann:{}@127.0.0.1/registry",
        "password={} colour=red",
    ],
)
def test_a_malformed_url_is_not_quoted(url):
    with pytest.raises(DatabaseError, match="not of the form") as caught:
        Address.parse(url.format(PASSWORD))
    assert PASSWORD not in "".join(traceback.format_exception(caught.value))


@pytest.mark.parametrize(
    "given",
    [
        {"host": "db.example", "port": "6432", "user": "ann@corp", "sslmode": "require"},
        {"host": "/home/ann@corp/my data", "port": "5432", "dbname": "a/b"},
        {"host": "::1", "dbname": "registry", "options": "-c role=lossreg_admin"},
        {"host": "one.example,two.example", "port": "1,2", "dbname": "registry"},
    ],
)
def test_the_printed_url_means_what_was_given(given):
    address = Address.parse(make_conninfo(**given, password=PASSWORD))
    assert conninfo_to_dict(address.url) == given
    assert PASSWORD not in repr(address)


def test_the_password_is_in_no_output(url, login, tmp_path):
    _, own_url = login(url, "lossreg_admin")
    user = Command(own_url)
    results = [user("db url"), user("db backup", tmp_path / "dump"), user("init", status=1)]
    results.append(Command(make_conninfo(own_url, dbname="no_such_database"))("init", status=1))
    command, environment = shell_command(Address.parse(own_url))
    assert PASSWORD not in str([r.output for r in results] + [command, Registry.connect(own_url)])
    assert environment["PGPASSWORD"] == PASSWORD
    assert "leaves out the password" in results[0].stderr


def test_psql_accepts_the_url(url, lossreg):
    psql = installation() / "bin" / "psql"
    query = "SELECT round(theta::numeric, 6) FROM api.active_parameters WHERE country = 'NA' AND "
    done = subprocess.run(
        [psql, lossreg("db url").stdout.strip(), "-XAtc", query + "kind = 'fatality'"],
        env=shell_command(Address.parse(url))[1],
        capture_output=True,
        text=True,
    )
    assert done.stdout == "14.571514\n", done.stderr


def test_shell_passes_its_arguments_on(url, login, start):
    name, own_url = login(url, "lossreg_reader")
    shell = start("db", "shell", "-XAtc", "SELECT session_user", LOSSREG_DATABASE_URL=own_url)
    assert output(shell) == f"{name}\n"


def test_a_server_of_the_users_is_never_stopped(lossreg):
    assert "never stop" in lossreg.refusal("db stop")


@pytest.mark.catalog("synthetic")
def test_a_servers_own_defaults_change_nothing(url, registry):
    options = (
        "-c timezone=Asia/Tokyo -c datestyle=German -c extra_float_digits=-5 -c search_path=none "
        "-c default_transaction_isolation=serializable"
    )
    odd = Registry.connect(make_conninfo(url, options=options))
    assert odd.models.show("fatality") == registry.models.show("fatality")
    assert odd.catalog.events().equals(registry.catalog.events())
