"""A long-running process keeps its connections, and outlives its server."""

import logging
from dataclasses import replace

import pytest

from registry import DatabaseError, InputError, Registry
from registry.db.connection import Database, one
from tests.db.helpers import PASSWORD, ask, at_once, registry_on, wait_until

SESSION = "SELECT pg_backend_pid()"
SETTINGS = """
    SELECT ARRAY[
        current_setting('transaction_isolation'), current_setting('transaction_read_only'),
        current_setting('lock_timeout'),
        (SELECT count(*)::text FROM pg_locks WHERE pid = pg_backend_pid() AND locktype = 'advisory')
    ]
"""


def session(database):
    with database.transaction() as connection:
        return one(connection, SESSION)


def reuses_a_session(database):
    return len({session(database) for _ in range(4)}) < 4


def test_a_transaction_leaves_nothing_to_the_next(url):
    with Database.find(url).pooled(1) as database:
        wait_until(lambda: reuses_a_session(database))
        kept = session(database)
        with database.reading() as connection:
            assert one(connection, SETTINGS) == ["repeatable read", "on", "0", "0"]
        with database.writing("catalog") as connection:
            connection.execute("SET LOCAL lock_timeout = '1s'")
        with pytest.raises(DatabaseError), database.writing("model") as connection:
            connection.execute("SELECT no_such_column")
        with database.transaction() as connection:
            assert one(connection, SETTINGS) == ["read committed", "off", "0", "0"]
            assert one(connection, SESSION) == kept


def test_a_pool_that_is_busy_or_closed_fails_no_call(url):
    with Database.find(url).pooled(1) as database, database.reading() as outer:
        assert session(database) != one(outer, SESSION)
    assert outer.closed
    assert not reuses_a_session(database)


def test_an_empty_pool_is_refused(url):
    with pytest.raises(InputError, match="at least one"), Database.find(url).pooled(0):
        pass


def test_it_outlives_its_server(new_server, tmp_path, caplog):
    caplog.set_level(logging.DEBUG, "psycopg")
    server = new_server(tmp_path / "home")
    server.start()
    with Database(replace(server.address, secret={"password": PASSWORD})).pooled(2) as database:
        wait_until(lambda: reuses_a_session(database))
        server.stop()
        for _ in range(2):  # with a broken connection in the pool, and then with none
            with pytest.raises(DatabaseError, match="cannot connect to") as refusal:
                session(database)
        server.start()
        wait_until(lambda: reuses_a_session(database))
        said = f"{caplog.text} {refusal.value} {database!r}"
    assert "error connecting" in said
    assert PASSWORD not in said

    with Database.of(server).pooled(2) as database:
        session(database)
        server.stop()
        assert session(database), "the embedded server is started again"


@pytest.mark.slow
def test_eight_threads_share_a_cold_start(new_server, tmp_path):
    registry = registry_on(new_server(tmp_path / "home"))

    def first_use():
        created = registry.init().created
        (found,) = registry.estimate(country="IT", exposure={8: 79_406}, year=2009)
        return created, found.fatality.median

    created, medians = zip(*at_once(*[first_use] * 8), strict=True)
    assert sum(created) == 1
    assert len(set(medians)) == 1


def test_threads_share_a_pooled_registry_until_it_is_closed(url):
    others = """
        SELECT count(*) FROM pg_stat_activity
        WHERE datname = current_database() AND application_name = 'lossreg'
    """
    alone = Registry.connect(url).models.list()
    with Registry.connect(url, pool=2) as registry:
        assert at_once(*[registry.models.list] * 8) == [alone] * 8
        assert ask(url, others)
    wait_until(lambda: not ask(url, others))
