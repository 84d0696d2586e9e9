"""`lossreg serve` under load, on loopback."""

import json
import os
import re
import subprocess
import sys
import time
from collections import Counter
from collections.abc import Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing, contextmanager
from functools import partial
from http.client import HTTPConnection
from itertools import cycle
from statistics import median
from typing import NamedTuple

import psutil

from benchmarks.agreement import require
from benchmarks.bench import Bench, connect, query
from benchmarks.results import Line, Report, rate, under
from benchmarks.timing import Cost, interleaved, timed
from registry.data import FOLDER
from registry.db.connection import URL_VARIABLE
from registry.domain.countries import countries

ALERTS = 100_000
CLIENTS = 50
READING_SECONDS = 60
ROUNDS = 9
_FLOODERS = 20
_MOST_MEGABYTES, _MOST_GROWTH = 500, 1.1
_SCENARIOS = {
    "Padang": 7.5,
    "42.35,13.38": 6.3,
    "Tehran": 7.2,
    "37.23,37.02": 7.8,
    "38.3,142.37": 9.1,
}
_HOME = ("/", "/?level=orange", "/?country=Haiti", "/?country=Iceland")
_READ = (
    *_HOME[:3],
    "/alerts/usp000gvtu",
    "/api/v1/alerts",
    "/api/v1/alerts/usp000gvtu",
    "/alerts.atom",
    "/api/v1/parameters/fatality/IT",
    "/api/v1/events?country=IT",
    "/catalog",
    "/catalog/197605062000",
    "/models",
)


class Server(NamedTuple):
    port: int
    pid: int

    def get(self, path: str) -> bytes:
        with closing(HTTPConnection("127.0.0.1", self.port)) as connection:
            connection.request("GET", path)
            reply = connection.getresponse()
            require(reply.status == 200, f"{path} gave {reply.status}")
            return reply.read()

    def read(self, paths: Sequence[str], seconds: float, pause: float = 0) -> Counter[int]:
        """One client, which goes round the paths on one connection and counts the statuses."""
        statuses, end = Counter[int](), time.monotonic() + seconds
        with closing(HTTPConnection("127.0.0.1", self.port)) as connection:
            for path in cycle(paths):
                if time.monotonic() > end:
                    break
                connection.request("GET", path)
                reply = connection.getresponse()
                reply.read()
                statuses[reply.status] += 1
                time.sleep(pause)
        return statuses

    def seconds(self, path: str) -> float:
        return median(timed(self.get, path).seconds for _ in range(ROUNDS))

    def megabytes(self) -> float:
        process = psutil.Process(self.pid)
        return sum(one.memory_info().rss for one in (process, *process.children())) / 1e6


def run(bench: Bench) -> Report:
    with bench.database(bench.with_expocat()) as url:
        _fill(url)
        with (
            _started(url, "registry", "serve", "--port", "0") as ours,
            _started(url, "benchmarks.bare_route", url) as bare,
        ):
            total = json.loads(ours.get("/api/v1/alerts"))["total"]
            require(total == ALERTS, f"{total} alerts are stored")
            lines = [_scenario(ours), _look_up(ours, bare), *_home(ours), _readers(ours)]
    return Report(
        lines,
        f"One process with its workers serves EXPO-CAT and {ALERTS:,} alerts, which are copies of "
        "the demo's. The clients share the machine. The bare route runs the same query on a pool, "
        f"and each side has four clients. Times are medians of {ROUNDS}, and the home page's is "
        "that of its slowest filter. Scenarios run from magnitude 6.3 to 9.1. In the flood, "
        f"{_FLOODERS} clients each ask again 0.1 s after a reply. The readers go round "
        f"{len(_READ)} pages and API addresses with no pause. Memory is the sum of the processes' "
        "resident sets: its peak in the first third, and in all.",
    )


def _look_up(ours: Server, bare: Server) -> Line:
    paths = [f"/api/v1/parameters/fatality/{code}" for code in sorted(countries())[::10]]
    for path in paths:
        require(json.loads(ours.get(path)) == json.loads(bare.get(path)), f"{path} differs")

    def measure(server: Server) -> Cost:
        with ThreadPoolExecutor(4) as threads:
            statuses = _statuses([threads.submit(server.read, paths, 1) for _ in range(4)])
        require(statuses.keys() == {200}, f"look-ups gave {statuses}")
        return Cost(1 / statuses[200])

    costs = interleaved(partial(measure, ours), partial(measure, bare), rounds=ROUNDS)
    return rate("HTTP parameter look-up; a bare route", *costs, 0.7, 0.9)


def _scenario(server: Server) -> Line:
    paths = [f"/what-if?epicentre={place}&magnitude={size}" for place, size in _SCENARIOS.items()]
    require(all(b"Every province" in server.get(path) for path in paths), "a scenario is empty")
    return under(
        "Scenario page, slowest of five", Cost(max(map(server.seconds, paths))), seconds=0.5
    )


def _home(server: Server) -> Iterator[Line]:
    slowest = max(map(server.seconds, _HOME))
    yield under(f"Home page, {ALERTS:,} alerts", Cost(slowest), seconds=0.2)
    scenario = ["/what-if?epicentre=Tehran&magnitude=7.2"]
    with ThreadPoolExecutor(_FLOODERS) as threads:
        flood = [threads.submit(server.read, scenario, 5, 0.1) for _ in range(_FLOODERS)]
        time.sleep(1)
        seconds = server.seconds("/")
    require(_statuses(flood).keys() == {200, 503}, f"the flood got {_statuses(flood)}")
    yield under("The same, in a flood of scenarios", Cost(seconds), seconds=0.2)


def _readers(server: Server) -> Line:
    memory = []
    with ThreadPoolExecutor(CLIENTS) as threads:
        orders = [_READ[at % len(_READ) :] + _READ[: at % len(_READ)] for at in range(CLIENTS)]
        clients = [threads.submit(server.read, order, READING_SECONDS) for order in orders]
        for _ in range(READING_SECONDS):
            time.sleep(1)
            memory.append(server.megabytes())
    statuses = _statuses(clients)
    errors = statuses.total() - statuses[200]
    early, peak = max(memory[: len(memory) // 3]), max(memory)
    met = not errors and peak < min(_MOST_MEGABYTES, _MOST_GROWTH * early)
    return Line(
        work=f"{CLIENTS} clients reading for {READING_SECONDS} s",
        ours=f"{errors:,} errors in {statuses.total():,}; {early:.0f} MB, then {peak:.0f} MB",
        theirs="",
        ratio="",
        target=f"no error; flat, under {_MOST_MEGABYTES} MB",
        result="met" if met else "**missed**",
    )


def _statuses(clients: Sequence[Future[Counter[int]]]) -> Counter[int]:
    return sum((client.result() for client in clients), Counter())


@contextmanager
def _started(url: str, *command: str) -> Iterator[Server]:
    environment = os.environ | {URL_VARIABLE: url}
    with subprocess.Popen(
        [sys.executable, "-m", *command], env=environment, stdout=subprocess.PIPE, text=True
    ) as process:
        try:
            yield Server(
                int(re.search(r"127.0.0.1:(\d+)", process.stdout.readline())[1]), process.pid
            )
        finally:
            process.terminate()


def _fill(url: str) -> None:
    """Copies of the demo's alerts, an hour apart, without the estimates that no list reads."""
    replayed = len(connect(url).alerts.replay(FOLDER / "demo-earthquakes.csv"))
    # The triggers' plans are made while the tables are tiny, and would go on scanning them whole.
    query(
        url,
        f"""
        SET enable_seqscan = off;
        CREATE TEMPORARY TABLE copy AS TABLE alerts.alert;
        UPDATE copy SET estimate = '{{}}';
        INSERT INTO copy SELECT copy.* FROM copy, generate_series(1, {ALERTS // replayed});
        ALTER TABLE copy ADD n serial;
        DELETE FROM copy WHERE n > {ALERTS - replayed};
        UPDATE copy SET event = 'copy' || n, time = now() - n * interval '1 hour';
        ALTER TABLE copy DROP n;
        INSERT INTO alerts.alert TABLE copy
        """,
    )
    query(url, "VACUUM ANALYZE")
