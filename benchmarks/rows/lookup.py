"""Under pgbench: one country's active parameters, and its estimate in SQL."""

import re
import shutil
from collections.abc import Callable
from functools import partial
from pathlib import Path

from benchmarks.agreement import KINDS, require, require_close
from benchmarks.bench import Bench, UnavailableError, query
from benchmarks.results import Report, rate
from benchmarks.timing import Cost, interleaved, process
from registry import Registry
from registry.db.programs import installation
from registry.domain.countries import countries

VERSIONS = 1_000
ROUNDS = 3
SECONDS = 1
_YEAR = 2010
_EXPOSURE = {5: 17_460_864, 6: 1_246_533, 7: 228_060, 8: 79_406, 9: 41_275}
_SELECT = "SELECT * FROM {} WHERE kind = 'fatality' AND country = '{}'"
_VIEW, _PLAIN = "api.active_parameters", "public.plain"
_ASKED = sorted(countries())[::10]
_ESTIMATE_TARGETS = {
    "simple": {"fatality": (0.5, 0.75), "economic": (0.5, 0.75)},
    # Preparing speeds up the look-up, but PL/pgSQL still sets up its expressions each transaction.
    "prepared": {"fatality": (0.4,), "economic": (0.3,)},
}


def run(bench: Bench) -> Report:
    statements = [
        partial(_SELECT.format, _PLAIN),
        parameters,
        *(partial(estimate, kind.name) for kind in KINDS),
    ]
    with bench.database(bench.initialised()) as url:
        _fill(url)
        for country in _ASKED:
            _check(url, country)
        lines = []
        for protocol, targets in _ESTIMATE_TARGETS.items():
            sides = (partial(under_pgbench, bench, url, one, protocol) for one in statements)
            plain, view, *estimates = interleaved(*sides, rounds=ROUNDS)
            lines.append(rate(f"`{_VIEW}`, {protocol}; a primary key", view, plain, 0.8, 0.95))
            for kind, cost in zip(KINDS, estimates, strict=True):
                work = f"`api.estimate`, {kind.name}, {protocol}; that look-up"
                lines.append(rate(work, cost, view, *targets[kind.name]))
    return Report(
        lines,
        f"{VERSIONS:,} fatality versions are stored, and each was activated. The plain table has "
        "the same columns and only the active rows; both are vacuumed. An estimate is of people at "
        f"{len(_EXPOSURE)} whole intensities. One pgbench client asks for {len(_ASKED)} countries "
        f"at random. Median of {ROUNDS} runs of {SECONDS} s.",
    )


def under_pgbench(bench: Bench, url: str, statement: Callable[[str], str], protocol: str) -> Cost:
    """The time for one statement, which is written for a country."""
    scripts = [bench.folder / f"lookup-{country}.sql" for country in _ASKED]
    for script, country in zip(scripts, _ASKED, strict=True):
        script.write_text(statement(country))
    options = "--no-vacuum", f"--time={SECONDS}", f"--protocol={protocol}"
    output = process(_find_pgbench(), *options, *(f"--file={s}" for s in scripts), url).output
    return Cost(1 / float(re.search(r"^tps = ([\d.]+)", output, re.MULTILINE)[1]))


def parameters(country: str) -> str:
    return _SELECT.format(_VIEW, country)


def estimate(kind: str, country: str) -> str:
    mmi, people = (",".join(map(str, column)) for column in (_EXPOSURE, _EXPOSURE.values()))
    return (
        f"SELECT * FROM api.estimate('{kind}', '{country}', '{{{mmi}}}', '{{{people}}}', {_YEAR})"
    )


def _check(url: str, country: str) -> None:
    ours, theirs = (query(url, _SELECT.format(name, country)) for name in (_VIEW, _PLAIN))
    require(len(ours) == 1 and ours == theirs, f"{country}: {ours} and {theirs}")
    (in_python,) = Registry.connect(url).estimate(country=country, exposure=_EXPOSURE, year=_YEAR)
    for kind in KINDS:
        ((_, median, *_, probabilities),) = query(url, estimate(kind.name, country))
        loss = getattr(in_python, kind.name)
        require_close(f"{kind.name} in {country}", median, loss.median, 1e-9 * loss.median)
        require_close(f"{kind.name} ranges in {country}", probabilities, loss.probabilities, 1e-9)


def _fill(url: str) -> None:
    query(url, Path(__file__).with_suffix(".sql").read_text().format(versions=VERSIONS))
    # From the stored versions, not from the view that it is to check.
    query(
        url,
        f"CREATE TABLE {_PLAIN} AS SELECT * FROM api.parameters "
        f"WHERE version = CASE kind WHEN 'fatality' THEN {VERSIONS} ELSE 1 END; "
        f"ALTER TABLE {_PLAIN} ADD PRIMARY KEY (country, kind)",
    )
    query(url, "VACUUM ANALYZE")
    query(url, "CHECKPOINT")


def _find_pgbench() -> str:
    found = shutil.which("pgbench", path=installation() / "bin") or shutil.which("pgbench")
    if not found and (pg_config := shutil.which("pg_config")):
        found = shutil.which("pgbench", path=process(pg_config, "--bindir").output.strip())
    if not found:
        raise UnavailableError("pgbench is not installed")
    return found
