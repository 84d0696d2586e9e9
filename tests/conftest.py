"""Fixtures for the whole suite. Each test gets an unchanged clone of a template database."""

import gc
import itertools
import os
import socket
from contextlib import ExitStack
from pathlib import Path

import pandas as pd
import psycopg
import pytest
from hypothesis import settings

from registry import Registry
from registry.db.address import Address
from registry.db.embedded import EmbeddedServer
from tests import synthetic
from tests.support import Command, Server, spawn, write

settings.register_profile("seeded", derandomize=True, database=None, deadline=None, max_examples=50)
settings.load_profile("seeded")

# They take minutes, so they run only when named, as `make test-releases` does.
collect_ignore = ["releases"]


def pytest_collection_finish():
    """Otherwise the collector keeps walking through pandas and two thousand collected tests."""
    gc.freeze()
    gc.set_threshold(50_000)


@pytest.fixture(scope="session")
def shared_data():
    """The folder of real files, which may not be copied into the project."""
    folder = os.environ.get("LOSSREG_TEST_DATA")
    if not folder:
        pytest.skip("needs the real data files: set LOSSREG_TEST_DATA to their folder")
    return Path(folder).resolve()


@pytest.fixture(scope="session", autouse=True)
def given_url(tmp_path_factory):
    """LOSSREG_DATABASE_URL, taken out of the environment: no test may reach the user's registry."""
    with pytest.MonkeyPatch.context() as patch:
        url, home = os.environ.get("LOSSREG_DATABASE_URL"), tmp_path_factory.mktemp("home")
        patch.delenv("LOSSREG_DATABASE_URL", raising=False)
        patch.setenv("LOSSREG_HOME", str(home))
        patch.delenv("LOSSREG_POPULATION", raising=False)
        patch.delenv("LOSSREG_POPULATION_YEAR", raising=False)
        yield url
        EmbeddedServer.at(home).destroy()


@pytest.fixture(scope="session", autouse=True)
def no_services():
    """The services' addresses lead to a closed port: no test may fall through to a real one."""
    with socket.socket() as closed, pytest.MonkeyPatch.context() as patch:
        closed.bind(("127.0.0.1", 0))  # and never listens
        for service in ("COMCAT", "NOAA", "WORLD_BANK"):
            patch.setenv(f"LOSSREG_{service}_URL", f"http://127.0.0.1:{closed.getsockname()[1]}")
        patch.setenv("no_proxy", "127.0.0.1,localhost")
        yield


@pytest.fixture(scope="session")
def server(given_url, tmp_path_factory):
    """The server that LOSSREG_DATABASE_URL named, as a superuser; or else an embedded one."""
    if given_url:
        server = Server(Address.parse(given_url))
        yield server
        server.drop_all()
        server.close()
        return
    embedded = EmbeddedServer.at(tmp_path_factory.mktemp("server"))
    try:
        embedded.start()
        server = Server(embedded.address)
        for setting in ("fsync", "full_page_writes", "jit"):
            server.execute(f"ALTER SYSTEM SET {setting} = off")
        server.execute("SELECT pg_reload_conf()")
        yield server
        server.close()
    finally:
        embedded.destroy()


@pytest.fixture(scope="session")
def initialised(server):
    return server.template(None, lambda registry: registry.init())


@pytest.fixture(scope="session")
def with_synthetic(server, initialised):
    return server.template(initialised, lambda registry: registry.load(synthetic.catalog()))


@pytest.fixture(scope="session")
def with_expocat(server, initialised, shared_data):
    path = shared_data / "expocat/EXPO_CAT_2007_12.csv"
    return server.template(initialised, lambda registry: registry.load(path))


@pytest.fixture
def new_database(server):
    """Makes databases, empty or from a template, and gives their URLs."""
    with ExitStack() as loans:
        yield lambda template=None: server.url(loans.enter_context(server.lent(template)))


@pytest.fixture
def new_server():
    """Gives the embedded server of a home, not yet started, and destroys it afterwards."""
    servers = []

    def create(home):
        servers.append(EmbeddedServer.at(home))
        return servers[-1]

    yield create
    for server in servers:
        server.destroy()


@pytest.fixture
def start():
    """Like `spawn`, but the process is killed if the test leaves it running."""
    processes = []

    def run(*arguments, **environment):
        processes.append(spawn(*arguments, **environment))
        return processes[-1]

    yield run
    for process in processes:
        if process.poll() is None:
            process.kill()
            process.communicate()


@pytest.fixture
def url(request, new_database):
    """A registry after `init`, or as the test's `catalog("synthetic" | "expocat")` mark says."""
    mark = request.node.get_closest_marker("catalog")
    return new_database(request.getfixturevalue(f"with_{mark.args[0]}" if mark else "initialised"))


@pytest.fixture
def warned():
    """The warnings that `registry` has given."""
    return []


@pytest.fixture
def registry(url, warned):
    return Registry.connect(url, warn=warned.append)


@pytest.fixture
def lossreg(url, tmp_path, monkeypatch):
    """The command line on the same registry, in an empty working folder."""
    monkeypatch.chdir(tmp_path)
    return Command(url)


@pytest.fixture
def sql(url):
    """The owner's connection to the same registry, in autocommit."""
    with psycopg.connect(url, autocommit=True) as connection:
        yield connection


@pytest.fixture
def load(registry, tmp_path):
    """Loads a table given as indented text."""
    names = (tmp_path / f"table-{number}.csv" for number in itertools.count(1))
    return lambda text, **given: registry.load(write(next(names), text), **given)


@pytest.fixture
def in_use(registry):
    """A figure in use, for an event with one row; None if it is unknown."""

    def figure(event, column):
        (value,) = registry.catalog.events().query("event_id == @event")[column]
        return None if pd.isna(value) else value

    return figure
