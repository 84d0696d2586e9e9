"""Today's `lossreg` and the last release's, each with databases that it made itself."""

import sys
from dataclasses import dataclass, field
from pathlib import Path

from benchmarks.agreement import require
from benchmarks.bench import EXPOCAT, LOSSREG, NOAA, Bench, UnavailableError
from benchmarks.timing import Cost, Finished, process
from tests.releases.releases import RELEASES, build, in_history

RELEASE = next(release for release in RELEASES if release.version == "0.2.0")


@dataclass(frozen=True)
class Side:
    bench: Bench
    name: str
    program: Path
    variables: dict[str, str] = field(default_factory=dict)

    def lossreg(self, url: str, *words: object) -> Finished:
        return process(self.program, *words, url=url, **self.variables)

    def call(self, url: str, name: str, *table: Path) -> tuple[Cost, int]:
        """What one of the calls in calls.py costs, and how many rows it gives."""
        command = sys.executable, "-P", Path(__file__).with_name("calls.py"), name, *table
        seconds, rows = process(*command, url=url, **self.variables).output.split()
        return Cost(float(seconds)), int(rows)

    def template(self, name: str, base: str, *words: object) -> str:
        """`base` after one command."""
        return self.bench.template_by_url(
            f"{self.name}_{name}", base, lambda url: self.lossreg(url, *words)
        )

    def initialised(self) -> str:
        return self.template("initialised", "template0", "init")

    def loaded(self, path: Path) -> str:
        return self.template(path.stem.lower(), self.initialised(), "load", path)

    def with_expocat(self) -> str:
        return self.loaded(self.bench.data(EXPOCAT))

    def with_noaa(self) -> str:
        return self.template("noaa", self.with_expocat(), "load", self.bench.data(NOAA))


def sides(bench: Bench) -> tuple[Side, Side]:
    """Today's software, and the release, which is built from its commit once for all rows."""
    folder = bench.folder / "release"
    packages = folder / "packages"
    if not packages.exists():
        if not in_history(RELEASE):
            raise UnavailableError(f"git's history lacks the commit {RELEASE.commit[:7]}")
        folder.mkdir(exist_ok=True)
        build(RELEASE, folder)
    variables = {"PYTHONPATH": str(packages), "LOSSREG_CACHE": str(folder / "cache")}
    found = process(sys.executable, "-Pc", "import registry; print(registry.__file__)", **variables)
    require(found.output.startswith(str(packages)), f"the release is hidden by {found.output}")
    released = Side(bench, "release", packages / "bin" / "lossreg", variables)
    return Side(bench, "today", LOSSREG), released
