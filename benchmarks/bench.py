"""What rows work with: a server of their own, a scratch folder, the real files and the peer."""

import os
import shutil
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from uuid import uuid4

import psycopg

from registry import Registry
from registry.db.connection import URL_VARIABLE
from registry.db.embedded import HOME_VARIABLE, EmbeddedServer

EXPOCAT = "expocat/EXPO_CAT_2007_12.csv"
NOAA = "noaa/earthquakes-2025-10-29.tsv"
LOSSREG = Path(sys.executable).with_name("lossreg")


class UnavailableError(Exception):
    """A row lacks something that it needs."""


def connect(url: str) -> Registry:
    return Registry.connect(url, warn=lambda text: None)


def query(url: str, statement: str) -> list[tuple]:
    with psycopg.connect(url, autocommit=True) as connection:
        cursor = connection.execute(statement)
        return cursor.fetchall() if cursor.description else []


@dataclass(frozen=True)
class Bench:
    folder: Path
    server: EmbeddedServer

    def data(self, name: str) -> Path:
        if not (folder := os.environ.get("LOSSREG_TEST_DATA")):
            raise UnavailableError("set LOSSREG_TEST_DATA to the folder of real data files")
        if not (path := Path(folder, name).resolve()).exists():
            raise UnavailableError(f"LOSSREG_TEST_DATA has no {name}")
        return path

    def peer(self, script: str) -> list[str | Path]:
        """The command that runs one of the peer's scripts."""
        if not (python := shutil.which(os.environ.get("LOSSREG_PEER_PYTHON", ""))):
            raise UnavailableError(
                "set LOSSREG_PEER_PYTHON to an interpreter with benchmarks/peer-requirements.txt"
            )
        return [Path(python).absolute(), Path(__file__).parent / "peer" / f"{script}.py"]

    @contextmanager
    def database(self, template: str = "template0") -> Iterator[str]:
        """The URL of a fresh clone."""
        name = f"clone_{uuid4().hex}"
        self._create(name, template)
        try:
            yield self._url(name)
        finally:
            query(self._url("postgres"), f"DROP DATABASE {name} WITH (FORCE)")

    def template(self, name: str, base: str, fill: Callable[[Registry], object]) -> str:
        return self.template_by_url(name, base, lambda url: fill(connect(url)))

    def template_by_url(self, name: str, base: str, fill: Callable[[str], object]) -> str:
        """Made once for all rows, and vacuumed as a database in use would be."""
        if (name,) not in query(self._url("postgres"), "SELECT datname FROM pg_database"):
            self._create(name, base)
            fill(self._url(name))
            query(self._url(name), "VACUUM ANALYZE")
        return name

    def initialised(self) -> str:
        return self.template("initialised", "template0", Registry.init)

    def with_expocat(self) -> str:
        path = self.data(EXPOCAT)
        return self.template("expocat", self.initialised(), lambda registry: registry.load(path))

    def _create(self, name: str, template: str) -> None:
        # This strategy ends on a checkpoint, so no timed work pays for writing the clone out.
        statement = f"CREATE DATABASE {name} TEMPLATE {template} STRATEGY file_copy"
        query(self._url("postgres"), statement)

    def _url(self, name: str) -> str:
        address = self.server.address
        return replace(address, public=address.public | {"dbname": name}).url


@contextmanager
def temporary_bench() -> Iterator[Bench]:
    """Also points this process and its children away from the user's registry."""
    with tempfile.TemporaryDirectory(prefix="lossreg-bench-") as folder:
        server = EmbeddedServer.at(Path(folder) / "home")
        os.environ[HOME_VARIABLE] = str(server.home)
        libpq = [name for name in os.environ if name.startswith("PG")]
        # A side's checked run then leaves compiled bytecode for its timed runs.
        for name in (URL_VARIABLE, *libpq, "PYTHONDONTWRITEBYTECODE"):
            os.environ.pop(name, None)
        try:
            server.start()
            yield Bench(Path(folder), server)
        finally:
            server.destroy()
