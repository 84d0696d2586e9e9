"""The hardware and software that the figures belong to."""

import os
import platform
import re
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path

import psutil

from benchmarks.bench import Bench, UnavailableError, query
from benchmarks.timing import process

_PACKAGES = ("loss-registry", "numpy", "scipy", "pandas", "psycopg")


def describe(bench: Bench) -> str:
    ((server,),) = query(bench.server.address.url, "SHOW server_version")
    packages = ", ".join(f"{name} {version(name)}" for name in _PACKAGES)
    lines = [
        f"Hardware: {_processor()}, {os.cpu_count()} cores, "
        f"{psutil.virtual_memory().total / 2**30:.0f} GiB, {platform.system()} "
        f"{platform.machine()}; load average {os.getloadavg()[1]:.1f} over the last five minutes.",
        f"Ours: Python {platform.python_version()}, PostgreSQL {server}, {packages}.",
    ]
    with suppress(UnavailableError):
        lines.append(f"Peer: {process(*bench.peer('versions')).output.strip()}.")
    return "\n\n".join(lines)


def _processor() -> str:
    with suppress(OSError):
        if found := re.search(r"model name\s*: (.+)", Path("/proc/cpuinfo").read_text()):
            return found[1]
    return platform.processor() or "unknown processor"
