"""Simultaneous work ends in one order, with nothing lost and nobody misled."""

from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import pairwise
from threading import Event

import psycopg
import pytest
from psycopg.conninfo import make_conninfo

from registry import Registry
from registry.db.connection import one
from registry.training.training import Training
from tests import synthetic
from tests.db.helpers import (
    ACTIVATE,
    ACTIVE,
    OPEN_REVISION,
    ask,
    at_once,
    import_curve,
    output,
    wait_until,
)

pytestmark = pytest.mark.slow

ANSWER = """
    SELECT
        ARRAY(SELECT version FROM api.versions WHERE kind = 'fatality' AND active),
        array_agg(DISTINCT version), count(*), max(theta) FILTER (WHERE country = 'IT'),
        api.loss_rate('fatality', 'IT', 8), api.estimate('fatality', 'IT', '{8}', '{1e5}')::text
    FROM api.active_parameters WHERE kind = 'fatality'
"""


def impatient(url):
    """For a client that fails where it would have had to wait."""
    return make_conninfo(url, options="-c lock_timeout=1")


def test_eight_readers_through_200_activations(sql, url, login, registry, second):
    whole = {str(sql.execute(ANSWER).fetchone())}
    registry.models.activate(second)
    whole.add(str(sql.execute(ANSWER).fetchone()))
    reader_url, done = login(url, "lossreg_reader")[1], Event()
    answers = [set() for _ in range(8)]

    def read(seen):
        with psycopg.connect(reader_url, autocommit=True) as reader:
            while not done.is_set():
                seen.add(str(reader.execute(ANSWER).fetchone()))
                done.wait(0.02)  # leaves the writer a share of a small machine

    with ThreadPoolExecutor(8) as pool:
        readers = [pool.submit(read, seen) for seen in answers]
        try:
            wait_until(lambda: all(answers) or any(reader.done() for reader in readers))
            for number in range(200):
                sql.execute(ACTIVATE, [1 + number % 2])
            registry.models.rollback("fatality")
            wait_until(lambda: min(map(len, answers)) > 1 or any(r.done() for r in readers))
        finally:
            done.set()
        for reader in readers:
            reader.result()
    assert len(whole) == 2
    assert answers == [whole] * 8


def test_unfinished_writes_neither_show_nor_block(sql, url, second):
    before = sql.execute(ANSWER).fetchone()
    with psycopg.connect(url) as writer, psycopg.connect(impatient(url)) as reader:
        writer.execute(OPEN_REVISION)
        writer.execute(ACTIVATE, [2])
        assert reader.execute(ANSWER).fetchone() == before
        assert len(Registry.connect(impatient(url)).catalog.log()) == 1


def test_loads(sql, registry):
    tables = [synthetic.catalog(5, seed=seed, prefix=f"load{seed}") for seed in range(4)]
    results = at_once(*(partial(registry.load, table) for table in [*tables, tables[0]]))
    assert sorted(result.revision or 0 for result in results) == [0, 2, 3, 4, 5]
    assert one(sql, "SELECT count(*) FROM api.events") == sum(map(len, tables))
    times = [revision.created_at for revision in registry.catalog.log()]
    assert times == sorted(times, reverse=True)


@pytest.mark.catalog("synthetic")
def test_calibrations_keep_each_others_curves(sql, registry):
    calibrate = partial(registry.calibrate, "fatality", activate=True, force=True, message="Refit")
    results = at_once(*(partial(calibrate, countries=code) for code in synthetic.CURVES))
    lineage = sorted((result.parent, result.model) for result in results)
    assert lineage == [(f"fatality:{n}", f"fatality:{n + 1}") for n in (1, 2, 3)]
    refitted = "SELECT country FROM api.curves WHERE version = 4 AND fitted_in > 1"
    assert {code for (code,) in sql.execute(refitted)} == set(synthetic.CURVES)
    assert one(sql, ACTIVE) == 4


def test_activations(sql, registry, tmp_path):
    versions = [import_curve(registry, tmp_path, theta) for theta in (13.1, 13.2, 13.3, 13.4)]
    results = at_once(*(partial(registry.models.activate, version) for version in versions))
    log = [entry.model for entry in registry.models.history("fatality")]
    assert {r.model: r.previous for r in results} == dict(pairwise(log))
    copied = "SELECT DISTINCT kind || ':' || version FROM api.active_parameters WHERE kind = %s"
    assert sql.execute(copied, ["fatality"]).fetchall() == [(log[0],)]


def test_inits(new_database):
    urls = [new_database(), new_database()]
    results = at_once(*(Registry.connect(url).init for url in urls * 2))
    assert sorted(result.created for result in results) == [False, False, True, True]
    for url in urls:
        assert ask(url, "SELECT count(*) FROM catalog.revision") == 1
        assert ask(url, "SELECT count(*) FROM api.activations") == len(results[0].active)


def test_first_starts_of_the_embedded_server(new_server, start, tmp_path):
    server = new_server(tmp_path / "home")
    processes = [start("db", "url", LOSSREG_HOME=server.home) for _ in range(4)]
    assert set(map(output, processes)) == {f"{server.address.url}\n"}
    log = (server.folder / "server.log").read_text()
    assert log.count("starting PostgreSQL") == 1


@pytest.mark.catalog("synthetic")
def test_a_calibration_sees_one_revision_and_blocks_nobody(url, registry, second, monkeypatch):
    other, seeds = Registry.connect(impatient(url), warn=print), iter(range(1, 4))

    def meanwhile():
        seed = next(seeds)
        other.load(synthetic.catalog(5, seed=seed, prefix=f"late{seed}"))
        other.estimate(country="IT", exposure={8: 1000})
        other.models.activate(second)

    # Once between taking the snapshot and reading it, and once in the middle of the fits.
    gather = Training.gather
    with monkeypatch.context() as patch:
        patch.setattr(Training, "gather", lambda *given: meanwhile() or gather(*given))
        watched = Registry.connect(
            url, progress=lambda _, done, total: done == total and meanwhile()
        )
        result = watched.calibrate("fatality", countries="IT")
    assert registry.catalog.log()[0].revision >= 4
    assert (result.catalog_revision, result.observations) == (2, 30)
    assert registry.models.reproduce(result.model).agrees
