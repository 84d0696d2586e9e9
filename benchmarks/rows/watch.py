"""How soon the watcher sends an alert, and whether its memory grows, against a stand-in."""

import os
import queue
import subprocess
import time
from collections.abc import Iterator
from contextlib import contextmanager

import psutil

from benchmarks.agreement import require
from benchmarks.bench import LOSSREG, Bench, query
from benchmarks.results import Report, under
from benchmarks.timing import Cost
from registry.db.connection import URL_VARIABLE
from tests.alerts.support import Clock, Hook, shakemap, targets_file
from tests.db.helpers import wait_until
from tests.services.stand_in import Answer
from tests.services.world import World

POLLS, _SETTLING_POLLS = 10_000, 200
_MAP_SIDE = 800
_PLACES = {"Turkey": (37.2, 37.0), "Nepal": (28.2, 84.7), "Japan": (35.7, 139.7)}
_QUIET_EVENTS = 10


def run(bench: Bench) -> Report:
    delays = _delays(bench)
    before, after, requests = _memory(bench)
    return Report(
        [
            under("`watch`: from poll to message", Cost(max(delays)), seconds=2),
            under(
                f"`watch`: memory gained in {POLLS:,} polls",
                Cost(0, max(after - before, 0)),
                megabytes=5,
            ),
        ],
        f"The slowest of {len(delays)} new earthquakes of M7.8 ("
        f"{', '.join(f'{delay:.2f} s' for delay in delays)}), to a JSON target. Meanwhile another "
        f"event's ShakeMap is downloading; for the second, its own is too; for the third, one of "
        f"{_MAP_SIDE} by {_MAP_SIDE} cells is being read. Memory went from {before / 1e6:.1f} to "
        f"{after / 1e6:.1f} MB on an unchanged feed of {_QUIET_EVENTS} events, at {requests:.2f} "
        "requests a poll.",
    )


@contextmanager
def _watching(bench: Bench, world: World, *options: object) -> Iterator[tuple[psutil.Process, str]]:
    with bench.database(bench.initialised()) as url:
        environment = os.environ | world.environment | {URL_VARIABLE: url}
        command = [LOSSREG, "watch", *map(str, options)]
        with subprocess.Popen(command, env=environment, stdout=subprocess.DEVNULL) as process:
            try:
                wait_until(lambda: world.requests)
                yield psutil.Process(process.pid), url
            finally:
                process.kill()


def _delays(bench: Bench) -> list[float]:
    clock, arrivals, shown, delays = Clock(), queue.SimpleQueue(), {}, []
    with World() as world, Hook() as hook:

        def intercept(target: str) -> Answer | None:
            if "/feed/" in target:
                answer = world.serve(target)
                for id_ in _PLACES:
                    if id_.encode() in answer.body:
                        shown.setdefault(id_, time.perf_counter())
                return answer
            return Answer(drip="body") if "grid" in target and "large" not in target else None

        # Events are prepared here, so that no poll shows one half made.
        for id_, place in {"slow": (42.7, 13.2), "large": (40, 16), **_PLACES}.items():
            minutes = 5 if id_ in _PLACES else 120
            world.quake(id_, clock.ago(minutes=minutes), None, at=place, mag=7.8, mmi=None)
        for id_, cells in (("slow", 11), ("Nepal", 11), ("large", _MAP_SIDE)):
            shakemap(world, id_, peak=9, cells=cells)
        events, world.events, world.intercept = world.events, {}, intercept
        hook.before = lambda message: arrivals.put((message["title"], time.perf_counter()))
        targets = targets_file(bench.folder / "targets.toml", {"url": hook.url, "level": "green"})
        with _watching(bench, world, "--every", 0.2, "--notify", targets):
            for id_, beside in zip(_PLACES, ("slow", "slow", "large"), strict=True):
                world.events = world.events | {beside: events[beside]}
                wait_until(lambda beside=beside: world.asked(f"/shakemap/{beside}/"))
                world.events = world.events | {id_: events[id_]}
                title, arrived = arrivals.get(timeout=60)
                require(id_ in title, f"the message was not of {id_}")
                delays.append(arrived - shown[id_])
    return delays


def _memory(bench: Bench) -> tuple[int, int, float]:
    clock = Clock()
    with World() as world:
        for number in range(_QUIET_EVENTS):
            at, magnitude = (-45, -120 + 3 * number), 5.5 if number < 2 else 2.5
            world.quake(f"us{number}", clock.ago(hours=2), None, at=at, mag=magnitude, mmi=None)
        with _watching(bench, world, "--every", 0.001) as (process, url):

            def memory_after(polls: int) -> int:
                while len(world.requests) < polls:
                    require(process.status() != psutil.STATUS_ZOMBIE, "the watcher has ended")
                    time.sleep(0.05)
                return process.memory_info().rss

            wait_until(lambda: query(url, "SELECT count(*) FROM api.alerts") == [(2,)])
            before = memory_after(len(world.requests) + _SETTLING_POLLS)
            world.requests.clear()
            after = memory_after(POLLS)
        requests = len(world.requests) / len(world.asked("/feed/"))
    require(requests == 1, "a quiet feed cost more than one request a poll")
    return before, after, requests
