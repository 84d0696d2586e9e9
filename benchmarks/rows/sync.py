"""A first sync of 10,000 events against one of 1,000, from a stand-in on loopback."""

import os
from datetime import datetime, timedelta
from functools import partial
from unittest.mock import patch

from benchmarks.agreement import require
from benchmarks.bench import LOSSREG, Bench
from benchmarks.results import Report, under, within
from benchmarks.timing import Cost, interleaved, process
from tests.services.world import World

SIZES = (10_000, 1_000)
_MOST_IDLE_REQUESTS = 3


def run(bench: Bench) -> Report:
    idle: list[int] = []
    # Making the template also compiles the modules, before anything is timed.
    bench.initialised()
    large, small = interleaved(*(partial(_measure, bench, n, idle) for n in SIZES), rounds=1)
    return Report(
        [
            within(f"`sync`, {SIZES[0]:,} events; {SIZES[1]:,}", large, small, 12),
            under("The same, memory", large, megabytes=500),
        ],
        "A whole process with pacing off, against the tests' stand-in on loopback. Each event has "
        "a PAGER product in two countries, and every tenth a NOAA row. One run each. Requests to "
        f"ComCat in a second run, with nothing new: {max(idle)}.",
    )


def _measure(bench: Bench, size: int, idle: list[int]) -> Cost:
    with (
        World() as world,
        patch.dict(os.environ, world.environment),
        bench.database(bench.initialised()) as url,
    ):
        fill(world, size)
        sync = partial(
            process, LOSSREG, "sync", "--requests-per-minute=0", "--format=json", url=url
        )
        first = sync()
        result = first.json()
        whole = result["counts"]["events"]["added"] == result["noaa"]["matched"] * 10 == size
        require(whole and not world.refused, f"the sync did not bring the {size:,} events")
        world.requests.clear()
        require(sync().json()["revision"] is None, "a sync with nothing new made a revision")
        idle.append(len(world.asked("/fdsnws") + world.asked("/product")))
        require(idle[-1] <= _MOST_IDLE_REQUESTS, f"with nothing new, {idle[-1]} requests to ComCat")
    return first.cost


def fill(world: World, size: int) -> None:
    for number in range(size):
        time = (datetime(2008, 1, 1) + timedelta(days=6_000) * number / size).isoformat()
        place = 35 + number % 50 / 10, 42 + number % 70 / 10
        people = {step: (1_000 + number) * 3 ** (8 - step) for step in range(3, 9)}
        world.quake(
            f"us{number}", time, {"IR": people, "TR": people}, at=place, ids=[f"at{number}"]
        )
        if number % 10 == 0:
            world.toll(time, at=place, deaths=number % 97)
    world.income("IRN", 2023, 4_500)
