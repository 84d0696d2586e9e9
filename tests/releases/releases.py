"""Every release, and how to run one beside today's code."""

import json
import os
import shutil
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

from tests.support import ROOT


@dataclass(frozen=True)
class Release:
    version: str
    commit: str
    schema: str


RELEASES = (
    Release("0.1.0", "0b647347bbec7232bd11de1cc88ef70fdf61d4b5", schema="0001"),
    Release("0.2.0", "bc9eefa4004083e5158b444f8b259fe934c66c67", schema="0002"),
)
"""Oldest first. To hold a new release, add it here."""


@dataclass(frozen=True)
class Software:
    """A copy of loss-registry. All copies share today's dependencies."""

    packages: Path
    """The folder that holds the package `registry`."""
    source: Path

    def run(self, steps, folder, **environment):
        """Take the steps in a process that can see no other copy, and give their answers."""
        done = subprocess.run(
            [sys.executable, "-P", Path(__file__).with_name("probe.py"), self.packages],
            input=json.dumps(list(steps)),
            cwd=folder,
            env=os.environ | environment | {"PYTHONPATH": str(self.packages)},
            capture_output=True,
            text=True,
        )
        assert done.returncode == 0, done.stderr
        return json.loads(done.stdout)


TODAY = Software(ROOT, ROOT)


def in_history(release):
    try:
        asked = ["git", "cat-file", "-e", release.commit]
        return subprocess.run(asked, cwd=ROOT, capture_output=True).returncode == 0
    except FileNotFoundError:
        return False


def build(release, folder):
    """Install the release from its own commit, as its users did."""
    archive, built = folder / "source.zip", Software(folder / "packages", folder / "source")
    subprocess.run(["git", "archive", "--output", archive, release.commit], cwd=ROOT, check=True)
    shutil.unpack_archive(archive, built.source)
    install = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps"]
    subprocess.run([*install, "--target", built.packages, built.source], check=True)
    return built
