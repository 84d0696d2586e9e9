"""Today against the last release, on the work of each of that release's benchmarks."""

import os
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple
from unittest.mock import patch

from benchmarks import synthetic
from benchmarks.agreement import require, require_close
from benchmarks.bench import EXPOCAT, Bench, query
from benchmarks.release import RELEASE, Side, sides
from benchmarks.results import Line, Report, within
from benchmarks.rows import batch, grid, lookup, single, sync
from benchmarks.timing import Cost, interleaved, timed
from tests.services.world import World

SLOWEST = 1.25
SYNCED = 200


class Run(NamedTuple):
    cost: Cost
    figure: float
    """A count or a result, which shows that the two sides did the same work."""


class Work(NamedTuple):
    name: str
    run: Callable[[Side], Run]
    rounds: int = 3
    precision: float = 1e-6
    """The share by which the sides' figures may differ: more where a method has changed."""


def run(bench: Bench) -> Report:
    today, release = sides(bench)
    return Report(
        [compare(work, today, release) for work in WORKS],
        "Commands are whole processes. Each run has a fresh clone of a database that its side "
        "made itself, and the sides must agree on a count or a result. Medians of 3 to 7.",
    )


def compare(work: Work, today: Side, release: Side) -> Line:
    figures = {}

    def cost(side: Side) -> Cost:
        done = work.run(side)
        figures[side.name] = done.figure
        return done.cost

    ours, theirs = interleaved(partial(cost, today), partial(cost, release), rounds=work.rounds)
    new, old = figures[today.name], figures[release.name]
    require(old > 0, f"{work.name}: the release did nothing")
    require_close(work.name, new, old, work.precision * old)
    return within(f"{work.name}; {RELEASE.version}", ours, theirs, SLOWEST)


def _command(side: Side, template: str, *words: object) -> tuple[Cost, Any]:
    with side.bench.database(template) as url:
        done = side.lossreg(url, *words, "--format", "json")
    return done.cost, done.json()


def _init(side: Side) -> Run:
    with side.bench.database() as url:
        cost = side.lossreg(url, "init").cost
        return Run(cost, len(query(url, "SELECT country FROM api.active_parameters")))


def _estimate(side: Side, *words: object) -> Run:
    cost, (estimate,) = _command(side, side.initialised(), "estimate", *words)
    return Run(cost, estimate["fatality"]["median"])


def _shakemap(side: Side) -> Run:
    return _estimate(side, *grid.northridge(side.bench))


def _epicentre(side: Side) -> Run:
    return _estimate(side, "--epicentre", "28.23,84.73", "--magnitude", 7.8, "--year", 2015)


def _table(side: Side) -> Run:
    path = side.bench.folder / "table.pickle"
    batch.as_table(*batch.events()).to_pickle(path)
    with side.bench.database(side.initialised()) as url:
        return Run(*side.call(url, "estimate_table", path))


def _load(side: Side) -> Run:
    cost, answer = _command(side, side.initialised(), "load", side.bench.data(EXPOCAT))
    return Run(cost, answer["counts"]["events"]["added"])


def _list(side: Side) -> Run:
    words = "catalog", "list", "--country", "ID"
    cost, events = _command(side, side.with_expocat(), *words)
    return Run(cost, len(events))


def _export(side: Side) -> Run:
    path = side.bench.folder / "exported.csv"
    path.unlink(missing_ok=True)
    with side.bench.database(side.with_expocat()) as url:
        cost = side.lossreg(url, "catalog", "export", path).cost
    return Run(cost, len(path.read_bytes().splitlines()))


def _events(side: Side) -> Run:
    with side.bench.database(side.with_expocat()) as url:
        return Run(*side.call(url, "events"))


def _view(side: Side) -> Run:
    with side.bench.database(side.with_expocat()) as url:
        count = len(query(url, "SELECT * FROM api.events"))
        return Run(timed(query, url, "SELECT * FROM api.events"), count)


def _sql(side: Side, statement: Callable[[str], str]) -> Run:
    with side.bench.database(side.initialised()) as url:
        (row,) = query(url, statement("IT"))
        figure = next(cell for cell in row if isinstance(cell, float))
        return Run(lookup.under_pgbench(side.bench, url, statement, "prepared"), figure)


def _calibrate(side: Side, template: str, *options: str) -> Run:
    cost, answer = _command(side, template, "calibrate", "fatality", *options)
    return Run(cost, answer["observations"])


def _l2g(side: Side) -> Run:
    return _calibrate(side, side.with_expocat(), "--method", "l2g")


def _anchored(side: Side) -> Run:
    return _calibrate(side, side.with_noaa(), "--method", "anchored", "--activate")


def _ranges(side: Side) -> Run:
    path = synthetic.catalog_file(side.bench, synthetic.EXPOCAT_EVENTS, ranges=True)
    return _calibrate(side, side.loaded(path), "--method", "anchored")


def _backtest(side: Side) -> Run:
    words = "backtest", "fatality", "--method", "l2g", "--method", "pooled"
    cost, answer = _command(side, side.with_expocat(), *words)
    return Run(cost, answer["events"]["all"])


def _report(side: Side) -> Run:
    page = side.bench.folder / "report.html"
    page.unlink(missing_ok=True)
    fitted = side.template("l2g", side.with_expocat(), "calibrate", "fatality", "--method", "l2g")
    with side.bench.database(fitted) as url:
        cost = side.lossreg(url, "model", "report", "fatality:2", page).cost
    # The backtest, which is most of the work, has a row of this name.
    return Run(cost, int("fatality l2g" in page.read_text(encoding="utf-8")))


def _sync(side: Side) -> Run:
    with World() as world, patch.dict(os.environ, world.environment):
        sync.fill(world, SYNCED)
        cost, answer = _command(side, side.initialised(), "sync", "--requests-per-minute=0")
    return Run(cost, answer["counts"]["events"]["added"])


WORKS = (
    Work("`init`", _init),
    Work("`estimate`, one table row", lambda side: _estimate(side, single.TABLE), rounds=7),
    Work("`estimate`, ShakeMap", _shakemap, rounds=5, precision=0.01),
    Work("`estimate`, epicentre", _epicentre, rounds=5, precision=0.5),
    Work("`estimate_table`", _table, rounds=5),
    Work("`load`", _load),
    Work("`catalog list`", _list, rounds=5),
    Work("`catalog export`", _export),
    Work("`catalog.events()`", _events),
    Work("`api.events`", _view, rounds=5),
    Work("`api.active_parameters`", partial(_sql, statement=lookup.parameters)),
    Work("`api.estimate`", partial(_sql, statement=partial(lookup.estimate, "economic"))),
    Work("`calibrate`, `l2g`", _l2g, precision=0.02),
    Work("`calibrate`, `anchored`, gated", _anchored, precision=0.25),
    Work("`calibrate`, `anchored`, ranges", _ranges, precision=0.1),
    Work("`backtest`, `l2g` and `pooled`", _backtest, precision=0.02),
    Work("`model report`", _report),
    Work(f"`sync`, {SYNCED} events", _sync),
)
