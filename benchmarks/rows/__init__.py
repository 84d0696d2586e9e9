"""One module for each piece of work. Its `run` checks both sides, then times them."""

from importlib import import_module

from benchmarks.bench import Bench
from benchmarks.results import Report

ROWS = (
    "previous",
    "origins",
    "epicentre",
    "single",
    "grid",
    "batch",
    "fits",
    "load",
    "lookup",
    "listing",
    "revisions",
    "watch",
    "serve",
    "scaling",
    "sync",
)
EXCHANGE = "exchange"


def run(name: str, bench: Bench) -> Report:
    return import_module(f"{__name__}.{name}").run(bench)
