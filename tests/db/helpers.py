"""Look into a database, and wait on it."""

import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from threading import Barrier

import psycopg

from registry import Registry
from registry.client.context import Context
from registry.db.connection import Database, one
from registry.db.tables import metadata
from tests.support import write

PASSWORD = "never-show-this"
NOTES = ("catalog.sync_", "alerts.event_id", "alerts.sighting", "alerts.target", "alerts.watch")
"""How the names begin of the tables in which `sync` and `watch` keep notes, and no history."""
PATIENCE = 120
ACTIVATE = (
    "INSERT INTO model.activation (kind, version, action, message, overridden) "
    "VALUES ('fatality', %s, 'activate', '', '{}')"
)
ACTIVE = "SELECT version FROM api.versions WHERE kind = 'fatality' AND active"
OPEN_REVISION = (
    "INSERT INTO catalog.revision (action, message, counts) VALUES ('load', '', '{}') RETURNING id"
)


def ask(url, query, *parameters):
    """A query's first value, on a connection of its own."""
    with psycopg.connect(url, autocommit=True) as connection:
        return one(connection, query, *parameters)


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE
    while not (result := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError("what the test waited for never came")
        time.sleep(0.02)
    return result


def at_once(*calls):
    """Run the calls in threads that start together, and give their results."""
    barrier = Barrier(len(calls))

    def run(call):
        barrier.wait()
        return call()

    with ThreadPoolExecutor(len(calls)) as pool:
        return list(pool.map(run, calls))


def output(process):
    """Of a process that must succeed."""
    said, complaint = process.communicate(timeout=PATIENCE)
    assert process.returncode == 0, complaint
    return said


def contents(url):
    """A digest of each table."""
    digest = "SELECT md5(string_agg(t::text, '' ORDER BY t::text COLLATE \"C\")) FROM {} t"
    with Database.find(url).reading() as connection:
        return {name: one(connection, digest.format(name)) for name in metadata.tables}


@contextmanager
def holding(url, lock):
    """Keep a lock, so that a writer stops half-way. Gives a way to wait for that writer's pid."""
    connection = psycopg.connect(url)
    blocked = "SELECT pid FROM pg_stat_activity WHERE %s = ANY (pg_blocking_pids(pid))"

    def waiting(process):
        def found():
            assert process.poll() is None, process.communicate()
            return ask(url, blocked, connection.info.backend_pid)

        return wait_until(found)

    try:
        connection.execute(lock)
        yield waiting
    finally:
        connection.close()


def registry_on(server):
    return Registry(Context(Database.of(server), warn=lambda text: None))


def import_curve(registry, folder, theta):
    """A new fatality version that changes Italy's curve."""
    text = f"kind,country,form,theta,beta,zeta\nfatality,IT,lognormal,{theta},0.185,1.65"
    return registry.models.import_files(write(folder / "curve.csv", text)).model
