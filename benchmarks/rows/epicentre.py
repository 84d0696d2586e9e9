"""From an epicentre to an alert with its towns, as a whole process, from the bundled data."""

from functools import partial

from benchmarks.bench import LOSSREG, Bench
from benchmarks.results import Line, Report
from benchmarks.timing import interleaved, process

EARTHQUAKES = {
    "M6.3 at L'Aquila": ("42.35,13.38", 6.3),
    "M7.8 in Nepal": ("28.23,84.73", 7.8),
    "M9.1 off Japan": ("38.3,142.37", 9.1),
}
MOST_SECONDS, MOST_MEGABYTES = 1.5, 300
ROUNDS = 5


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
            lines.append(_line(name, cost.seconds, cost.peak_bytes / 1e6))
    return Report(
        lines,
        "Deaths, dollars and towns from the bundled people. Our server is already up, and its "
        f"memory is not counted. Median of {ROUNDS}.",
    )


def _line(name: str, seconds: float, megabytes: float) -> Line:
    met = seconds < MOST_SECONDS and megabytes < MOST_MEGABYTES
    return Line(
        work=f"From an epicentre, whole process: {name}",
        ours=f"{seconds:.2f} s, {megabytes:.0f} MB",
        theirs="",
        ratio="",
        target=f"under {MOST_SECONDS} s and {MOST_MEGABYTES} MB",
        result="met" if met else "**missed**",
    )
