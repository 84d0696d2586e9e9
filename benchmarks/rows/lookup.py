"""One country's active parameters under pgbench, against a primary-key select."""

import re
import shutil
from functools import partial
from pathlib import Path

from benchmarks.agreement import require
from benchmarks.bench import Bench, UnavailableError, query
from benchmarks.results import Report, rate
from benchmarks.timing import Cost, interleaved, process
from registry.db.programs import installation
from registry.domain.countries import countries

VERSIONS = 1_000
ROUNDS = 5
SECONDS = 1
_SELECT = "SELECT * FROM {} WHERE kind = 'fatality' AND country = '{}'"
_VIEW, _PLAIN = "api.active_parameters", "public.plain"


def run(bench: Bench) -> Report:
    pgbench, asked = _find_pgbench(), sorted(countries())[::10]
    with bench.database(bench.initialised()) as url:
        _fill(url)
        for country in asked:
            ours, theirs = (query(url, _SELECT.format(name, country)) for name in (_VIEW, _PLAIN))
            require(len(ours) == 1 and ours == theirs, f"{country}: {ours} and {theirs}")

        def measure(table: str, protocol: str) -> Cost:
            scripts = [bench.folder / f"lookup-{country}.sql" for country in asked]
            for script, country in zip(scripts, asked, strict=True):
                script.write_text(_SELECT.format(table, country))
            options = "--no-vacuum", f"--time={SECONDS}", f"--protocol={protocol}"
            output = process(pgbench, *options, *(f"--file={s}" for s in scripts), url).output
            return Cost(1 / float(re.search(r"^tps = ([\d.]+)", output, re.MULTILINE)[1]))

        lines = []
        for protocol in ("simple", "prepared"):
            sides = (partial(measure, table, protocol) for table in (_VIEW, _PLAIN))
            work = f"One country from `{_VIEW}`, {protocol} queries; a primary-key select"
            lines.append(rate(work, *interleaved(*sides, rounds=ROUNDS), 0.5, 0.9))
    return Report(
        lines,
        f"{VERSIONS:,} fatality versions are stored, and each was activated. The plain table has "
        "the same columns and only the active rows; both are vacuumed. One pgbench client asks for "
        f"{len(asked)} countries at random. Median of {ROUNDS} runs of {SECONDS} s.",
    )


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
