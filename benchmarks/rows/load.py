"""Loading EXPO-CAT, against a bare COPY of the rows that the load stores."""

from collections.abc import Callable

import psycopg

from benchmarks.agreement import require
from benchmarks.bench import EXPOCAT, Bench, connect, query
from benchmarks.results import Report, within
from benchmarks.timing import Cost, interleaved, timed

ROUNDS = 5
_TABLES = ("source_file", "event", "origin", "exposure", "loss", "other_causes")


def run(bench: Bench) -> Report:
    path = bench.data(EXPOCAT)
    with bench.database(bench.initialised()) as url:
        registry = connect(url)
        dumps, loaded = _dump(url, registry.load(path).revision), _contents(url)
    with bench.database(bench.initialised()) as url:
        before = _contents(url)
        _copy(url, dumps)
        require(before != _contents(url) == loaded, "the load and the COPY stored different rows")

    def on_clone(measure: Callable[[str], Cost]) -> Cost:
        with bench.database(bench.initialised()) as url:
            return measure(url)

    ours, theirs = interleaved(
        lambda: on_clone(lambda url: timed(connect(url).load, path)),
        lambda: on_clone(lambda url: timed(_copy, url, dumps)),
        rounds=ROUNDS,
    )
    added = sum(map(len, loaded.values())) - sum(map(len, before.values()))
    return Report(
        [within("`Registry.load`; a bare `COPY`", ours, theirs, 2, 1.5)],
        f"`Registry.load` from the CSV, against {added:,} rows already in PostgreSQL's binary "
        "form. Each connects to a fresh clone and commits one revision, under the same constraints "
        f"and triggers. Median of {ROUNDS}.",
    )


def _dump(url: str, revision: int) -> dict[str, bytes]:
    dumps = {}
    with psycopg.connect(url) as connection:
        for table in _TABLES:
            rows = f"SELECT * FROM catalog.{table} WHERE added_in = {revision}"
            with connection.cursor().copy(f"COPY ({rows}) TO STDOUT (FORMAT binary)") as copy:
                dumps[table] = b"".join(copy)
    return dumps


def _copy(url: str, dumps: dict[str, bytes]) -> None:
    with psycopg.connect(url) as connection:
        connection.execute(
            "INSERT INTO catalog.revision (action, message, counts) VALUES ('load', '', '{}')"
        )
        for table, dump in dumps.items():
            statement = f"COPY catalog.{table} FROM STDIN (FORMAT binary)"
            with connection.cursor().copy(statement) as copy:
                copy.write(dump)


def _contents(url: str) -> dict[str, list[tuple]]:
    """Every table, so that the check fails if a load comes to write to one more."""
    tables = query(
        url,
        "SELECT tablename FROM pg_tables WHERE schemaname = 'catalog' AND tablename <> 'revision'",
    )
    return {
        name: query(url, f"SELECT (t.*)::text FROM catalog.{name} t ORDER BY 1")
        for (name,) in tables
    }
