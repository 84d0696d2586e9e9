"""Run a command with LOSSREG_DATABASE_URL naming a throwaway PostgreSQL server.

    python scripts/on_server.py 18 make test
    python scripts/on_server.py /usr/lib/postgresql/15/bin make test

The first argument is a version that the embedded package carries, or a folder of programs.
"""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from registry.db import service_account as service
from registry.db.programs import installation


def find_programs(given: str) -> Path:
    if not given.isdigit():
        return Path(given)
    carried = installation(int(given))
    return (service.reachable_copy(carried) if service.is_root() else carried) / "bin"


@contextmanager
def cluster(programs: Path) -> Iterator[Path]:
    """A folder whose `data` is a new cluster. Adjust that, then use `running`."""
    with tempfile.TemporaryDirectory(prefix="lossreg-", dir="/tmp") as name:
        folder = Path(name)
        if service.is_root():
            service.hand_over(folder)
        options = "--username=postgres", "--auth=trust", "--encoding=UTF8", "--locale=C"
        _run(programs / "initdb", folder, *options, "--no-sync")
        yield folder


@contextmanager
def running(programs: Path, folder: Path, host: str = "", port: int = 5432) -> Iterator[str]:
    """Gives the URL of its socket. It listens on no network unless `host` is given."""
    options = f"-h '{host}' -p {port} -k {folder} -c fsync=off"
    log = f"{folder}/log"
    _run(programs / "pg_ctl", folder, "start", "--wait", "--log", log, "--options", options)
    try:
        yield f"postgresql://postgres@/postgres?host={folder}&port={port}"
    finally:
        _run(programs / "pg_ctl", folder, "stop", "--mode", "immediate")


def _run(program: Path, folder: Path, *arguments: str) -> None:
    user = service.service_user().pw_uid if service.is_root() else None
    line = [str(program), "--pgdata", f"{folder}/data", *arguments]
    subprocess.run(line, check=True, cwd="/", stdout=subprocess.DEVNULL, user=user)


def main(given: str, *command: str) -> int:
    programs = find_programs(given)
    with cluster(programs) as folder, running(programs, folder) as url:
        print("On PostgreSQL", (folder / "data/PG_VERSION").read_text().strip(), flush=True)
        return subprocess.call(command, env=os.environ | {"LOSSREG_DATABASE_URL": url})


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
