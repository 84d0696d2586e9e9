"""From an epicentre to an alert with its towns, as a whole process, from the bundled data."""

from functools import partial

from benchmarks.bench import LOSSREG, Bench
from benchmarks.results import Report, under
from benchmarks.timing import interleaved, process

EARTHQUAKES = {
    "M6.3 at L'Aquila": ("42.35,13.38", 6.3),
    "M7.8 in Nepal": ("28.23,84.73", 7.8),
    "M9.1 off Japan": ("38.3,142.37", 9.1),
}
ROUNDS = 3


def run(bench: Bench) -> Report:
    lines = []
    with bench.database(bench.initialised()) as url:
        for name, (position, magnitude) in EARTHQUAKES.items():
            options = ("--epicentre", position, "--magnitude", magnitude, "--format", "json")
            lossreg = partial(process, LOSSREG, "estimate", *options, url=url)
            (estimate,) = lossreg().json()
            if not estimate["towns"] or estimate["alert"] == "green":
                raise RuntimeError(f"{name} shook no town, or caused no loss")
            (cost,) = interleaved(lambda run=lossreg: run().cost, rounds=ROUNDS)
            lines.append(under(f"Epicentre: {name}", cost, seconds=1.5, megabytes=300))
    return Report(
        lines,
        f"Whole processes: deaths, dollars and towns from the bundled people. Median of {ROUNDS}.",
    )
