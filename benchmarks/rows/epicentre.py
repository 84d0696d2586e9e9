"""From an epicentre to an alert with its towns, as a whole process, from the bundled data."""

from functools import partial

from benchmarks.agreement import require
from benchmarks.bench import LOSSREG, Bench
from benchmarks.results import Report, under
from benchmarks.timing import Cost, interleaved, process

EARTHQUAKES = {
    "M6.3 at L'Aquila": ("42.35,13.38", 6.3),
    "M7.8 in Nepal": ("28.23,84.73", 7.8),
    "M9.1 off Japan": ("38.3,142.37", 9.1),
}
ROUNDS = 3


def run(bench: Bench) -> Report:
    with bench.database(bench.initialised()) as url:
        costs = interleaved(*(partial(_estimate, url, name) for name in EARTHQUAKES), rounds=ROUNDS)
    worst = Cost(max(cost.seconds for cost in costs), max(cost.peak_bytes for cost in costs))
    return Report(
        [under("`estimate`, the worst of three epicentres", worst, seconds=1.5, megabytes=300)],
        f"Whole processes, with towns and provinces: {', '.join(EARTHQUAKES)}. Median of {ROUNDS}.",
    )


def _estimate(url: str, name: str) -> Cost:
    position, magnitude = EARTHQUAKES[name]
    options = "--epicentre", position, "--magnitude", magnitude, "--format", "json"
    done = process(LOSSREG, "estimate", *options, url=url)
    (estimate,) = done.json()
    require(estimate["towns"] and estimate["alert"] != "green", f"{name} caused no harm")
    return done.cost
