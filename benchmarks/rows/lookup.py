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
ROUNDS = 5
SECONDS = 1
_YEAR = 2010
_EXPOSURE = {5: 17_460_864, 6: 1_246_533, 7: 228_060, 8: 79_406, 9: 41_275}
_SELECT = "SELECT * FROM {} WHERE kind = 'fatality' AND country = '{}'"
_VIEW, _PLAIN = "api.active_parameters", "public.plain"


def run(bench: Bench) -> Report:
    pgbench, asked = _find_pgbench(), sorted(countries())[::10]
    statements = [
        partial(_SELECT.format, _PLAIN),
        partial(_SELECT.format, _VIEW),
        *(partial(_estimate, kind.name) for kind in KINDS),
    ]
    with bench.database(bench.initialised()) as url:
        _fill(url)
        for country in asked:
            _check(url, country)

        def measure(statement: Callable[[str], str], protocol: str) -> Cost:
            scripts = [bench.folder / f"lookup-{country}.sql" for country in asked]
            for script, country in zip(scripts, asked, strict=True):
                script.write_text(statement(country))
            options = "--no-vacuum", f"--time={SECONDS}", f"--protocol={protocol}"
            output = process(pgbench, *options, *(f"--file={s}" for s in scripts), url).output
            return Cost(1 / float(re.search(r"^tps = ([\d.]+)", output, re.MULTILINE)[1]))

        lines = []
        for protocol in ("simple", "prepared"):
            sides = (partial(measure, statement, protocol) for statement in statements)
            plain, view, *estimates = interleaved(*sides, rounds=ROUNDS)
            work = f"One country from `{_VIEW}`, {protocol} queries; a primary-key select"
            lines.append(rate(work, view, plain, 0.8, 0.95))
            for kind, cost in zip(KINDS, estimates, strict=True):
                work = f"`api.estimate` of {kind.name}, {protocol} queries; a look-up in `{_VIEW}`"
                lines.append(rate(work, cost, view, 0.5, 0.75))
    return Report(
        lines,
        f"{VERSIONS:,} fatality versions are stored, and each was activated. The plain table has "
        "the same columns and only the active rows; both are vacuumed. An estimate is of people at "
        f"{len(_EXPOSURE)} whole intensities. One pgbench client asks for {len(asked)} countries "
        f"at random. Median of {ROUNDS} runs of {SECONDS} s.",
    )


def _estimate(kind: str, country: str) -> str:
    mmi, people = (",".join(map(str, column)) for column in (_EXPOSURE, _EXPOSURE.values()))
    return (
        f"SELECT * FROM api.estimate('{kind}', '{country}', '{{{mmi}}}', '{{{people}}}', {_YEAR})"
    )


def _check(url: str, country: str) -> None:
    ours, theirs = (query(url, _SELECT.format(name, country)) for name in (_VIEW, _PLAIN))
    require(len(ours) == 1 and ours == theirs, f"{country}: {ours} and {theirs}")
    (in_python,) = Registry.connect(url).estimate(country=country, exposure=_EXPOSURE, year=_YEAR)
    for kind in KINDS:
        ((_, median, *_, probabilities),) = query(url, _estimate(kind.name, country))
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
