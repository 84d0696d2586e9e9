"""The page that reviews a world `l2g` version, as a whole process, against the release."""

from functools import partial

from benchmarks.agreement import require, require_close
from benchmarks.bench import Bench, query
from benchmarks.release import RELEASE_NAME, Side, sides
from benchmarks.results import Report, faster
from benchmarks.timing import Cost, interleaved

ROUNDS = 3
_VERSION = "fatality:2"
_CURVES = (
    "SELECT country, theta, beta, zeta FROM api.parameters "
    "WHERE kind = 'fatality' AND version = 2 AND source = 'country' ORDER BY country"
)


def run(bench: Bench) -> Report:
    today, release = sides(bench)
    with bench.database(_calibrated(today)) as new, bench.database(_calibrated(release)) as old:
        _require_same_curves(query(new, _CURVES), query(old, _CURVES))
        ours, theirs = interleaved(
            partial(_write, today, new), partial(_write, release, old), rounds=ROUNDS
        )
    return Report(
        [faster(f"`model report` of a world `l2g` version; {RELEASE_NAME}", ours, theirs, 2, 4)],
        "Whole processes. Each side reports on its own fit to EXPO-CAT, and the countries' own "
        f"curves agree within a millionth. Only our page has maps. Median of {ROUNDS}.",
    )


def _calibrated(side: Side) -> str:
    return side.template("l2g", side.with_expocat(), "calibrate", "fatality", "--method", "l2g")


def _require_same_curves(ours: list[tuple], theirs: list[tuple]) -> None:
    require(theirs and [c[0] for c in ours] == [c[0] for c in theirs], "other countries are fitted")
    for (country, *new), (_, *old) in zip(ours, theirs, strict=True):
        require_close(country, new, old, [1e-6 * figure for figure in old])


def _write(side: Side, url: str) -> Cost:
    page = side.bench.folder / "report.html"
    page.unlink(missing_ok=True)
    cost = side.lossreg(url, "model", "report", _VERSION, page).cost
    text = page.read_text(encoding="utf-8")
    require(_VERSION in text and "fatality l2g" in text, f"{side.name}: the page has no backtest")
    return cost
