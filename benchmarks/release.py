"""Today's `lossreg` and the first release's, each with databases that it made itself."""

import sys
from dataclasses import dataclass, field
from pathlib import Path

from benchmarks.agreement import require
from benchmarks.bench import EXPOCAT, LOSSREG, NOAA, Bench, UnavailableError
from benchmarks.timing import Finished, process
from tests.releases.releases import RELEASES, build, in_history

RELEASE = RELEASES[0]
RELEASE_NAME = f"release {RELEASE.version}"


@dataclass(frozen=True)
class Side:
    bench: Bench
    name: str
    program: Path
    variables: dict[str, str] = field(default_factory=dict)

    def lossreg(self, url: str, *words: object) -> Finished:
        return process(self.program, *words, url=url, **self.variables)

    def template(self, name: str, base: str, *words: object) -> str:
        """`base` after one command."""
        return self.bench.template_by_url(
            f"{self.name}_{name}", base, lambda url: self.lossreg(url, *words)
        )

    def initialised(self) -> str:
        return self.template("initialised", "template0", "init")

    def with_expocat(self) -> str:
        return self.template("expocat", self.initialised(), "load", self.bench.data(EXPOCAT))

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
    variables = {"PYTHONPATH": str(packages)}
    found = process(sys.executable, "-Pc", "import registry; print(registry.__file__)", **variables)
    require(found.output.startswith(str(packages)), f"the release is hidden by {found.output}")
    released = Side(bench, "release", packages / "bin" / "lossreg", variables)
    return Side(bench, "today", LOSSREG), released
