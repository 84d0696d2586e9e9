"""What the fixtures are made of."""

import csv
import io
import json
import os
import shlex
import subprocess
import sys
import uuid
from contextlib import contextmanager
from pathlib import Path

import psycopg
import pytest
from click.testing import CliRunner
from psycopg.conninfo import make_conninfo

from registry import Registry
from registry.cli.main import lossreg

ROOT = Path(__file__).parents[1]
SAMPLES = ROOT / "tests" / "samples"


class Server:
    """Creates and drops databases of our own, and touches no other."""

    def __init__(self, address):
        self.address, self._names = address, set()
        self._spares = {}
        self._connection = psycopg.connect(address.conninfo, autocommit=True)

    def close(self):
        self._connection.close()

    def url(self, name, **changes):
        return make_conninfo(self.address.conninfo, dbname=name, **changes)

    def execute(self, statement):
        self._connection.execute(statement)

    def create(self, template=None):
        name = f"lossreg_test_{uuid.uuid4().hex[:12]}"
        source = (
            f"TEMPLATE {template or 'template0'} STRATEGY file_copy"  # twice as fast as the log
        )
        self.execute(f"CREATE DATABASE {name} {source} ENCODING 'UTF8'")
        self._names.add(name)
        return name

    @contextmanager
    def lent(self, template):
        """A clone. Cloning takes longer than many a test, so an unchanged one is lent again."""
        name = self._spares.pop(template, None) or self.create(template)
        before, _ = self._activity(name)
        yield name
        after, in_use = self._activity(name)
        # Every change, to any database of the server, takes a transaction id.
        if after == before + 1 and not in_use and template not in self._spares:
            self._spares[template] = name
        else:
            self.drop(name)

    def _activity(self, name):
        """A new transaction id, and whether anybody is connected to the database."""
        query = """
            SELECT pg_current_xact_id()::text::bigint,
                EXISTS (SELECT FROM pg_stat_activity WHERE datname = %s)
        """
        return self._connection.execute(query, [name]).fetchone()

    def template(self, base, fill):
        name = self.create(base)
        fill(Registry.connect(self.url(name), warn=lambda text: None))
        return name

    def drop(self, name):
        self.execute(f"DROP DATABASE {name} WITH (FORCE)")
        self._names.remove(name)

    def drop_all(self):
        for name in list(self._names):
            self.drop(name)


class Command:
    """Runs `lossreg`. A first argument with spaces is split as a shell would; the rest are not."""

    def __init__(self, url):
        self.url = url

    def __call__(self, line, *more, status=0):
        environment = {"LOSSREG_DATABASE_URL": self.url}
        arguments = [*shlex.split(line), *map(str, more)]
        result = CliRunner().invoke(lossreg, arguments, env=environment, catch_exceptions=False)
        assert result.exit_code == status, result.output
        return result

    def json(self, line, *more, status=0):
        return json.loads(self(line, *more, "--format", "json", status=status).stdout)

    def csv(self, line, *more):
        return list(csv.DictReader(io.StringIO(self(line, *more, "--format", "csv").stdout)))

    def refusal(self, line, *more):
        """The one message of a command that exits with 1."""
        said = self(line, *more, status=1).stderr
        assert said.count("Error: ") == 1, said
        return said.partition("Error: ")[2].strip()


def lacking(what):
    """Skip a test for want of something that CI installs; there, fail it."""
    give_up = pytest.fail if os.environ.get("CI") else pytest.skip
    give_up(f"needs {what}")


def spawn(*arguments, **environment):
    """`lossreg` as a process of its own."""
    return subprocess.Popen(
        [sys.executable, "-m", "registry", *map(str, arguments)],
        env=os.environ | {name: str(value) for name, value in environment.items()},
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    )


def write(path, text):
    """A file from indented text."""
    path = Path(path)
    path.write_text("".join(f"{line.strip()}\n" for line in text.strip().splitlines()), "utf-8")
    return path
