"""Time calls and whole processes, turn and turn about."""

import gc
import json
import os
import subprocess
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple

from registry.db.connection import URL_VARIABLE


class Cost(NamedTuple):
    seconds: float
    peak_bytes: float = 0


class Finished(NamedTuple):
    cost: Cost
    output: str

    def json(self) -> Any:
        return json.loads(self.output)


def timed(work: Callable[..., object], *arguments: object) -> Cost:
    gc.collect()
    started = time.perf_counter()
    work(*arguments)
    return Cost(time.perf_counter() - started)


def process(*command: object, url: str | None = None, **variables: str) -> Finished:
    """Run a command, with `url` as its registry and more environment `variables`."""
    words = [str(word) for word in command]
    done = subprocess.run(
        [sys.executable, "-IS", Path(__file__).with_name("launcher.py"), *words],
        env=os.environ | variables | ({URL_VARIABLE: url} if url else {}),
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
    )
    if done.returncode:
        raise RuntimeError(f"{' '.join(words)} failed:\n{done.stderr}")
    return Finished(Cost(*map(float, done.stderr.split()[-2:])), done.stdout)


def in_new_process(work: Callable[..., Any], *arguments: object) -> Any:
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(work, *arguments).result()


def interleaved(*sides: Callable[[], Cost], rounds: int) -> list[Cost]:
    """Each side's median. The order is reversed every round, so that drift favours none."""
    runs = [(measure, []) for measure in sides]
    for number in range(rounds):
        for measure, costs in reversed(runs) if number % 2 else runs:
            costs.append(measure())
    return [_median(costs) for _, costs in runs]


def around(ours: Callable[[], Cost], theirs: Callable[[], Cost], *, each: int) -> list[Cost]:
    """For a side too slow to repeat: ours runs `each` times before its one run, and again after."""
    before, once, after = [ours() for _ in range(each)], theirs(), [ours() for _ in range(each)]
    return [_median(before + after), once]


def _median(costs: list[Cost]) -> Cost:
    return Cost(*map(median, zip(*costs, strict=True)))
