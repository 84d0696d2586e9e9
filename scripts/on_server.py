"""Run a command with LOSSREG_DATABASE_URL naming a throwaway PostgreSQL server.

    python scripts/on_server.py 18 make test
    python scripts/on_server.py /opt/postgresql/bin make test

The first argument is a major version or a folder of programs. A version is Debian's if that is
installed; if not, micromamba fetches conda-forge's for this run.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from registry.db import service_account as service


@contextmanager
def programs_of(given: str) -> Iterator[Path]:
    folder = Path(f"/usr/lib/postgresql/{given}/bin" if given.isdigit() else given)
    if (folder / "postgres").exists():
        yield folder.absolute()
    elif not given.isdigit():
        sys.exit(f"{folder} does not hold the program postgres")
    elif not shutil.which("micromamba"):
        sys.exit(
            f"PostgreSQL {given} is not installed; install Debian's postgresql-{given} or "
            "micromamba, or name a folder of its programs"
        )
    else:
        with tempfile.TemporaryDirectory(prefix="lossreg-", dir="/tmp") as name:
            Path(name).chmod(0o755)  # as root, another user runs the server
            prefix = Path(name, "postgresql")
            create = ["micromamba", "create", "--quiet", "--yes", "--prefix", str(prefix)]
            subprocess.run([*create, "--channel", "conda-forge", f"postgresql={given}"], check=True)
            yield prefix / "bin"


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
    with (
        programs_of(given) as programs,
        cluster(programs) as folder,
        running(programs, folder) as url,
    ):
        print("On PostgreSQL", (folder / "data/PG_VERSION").read_text().strip(), flush=True)
        return subprocess.call(command, env=os.environ | {"LOSSREG_DATABASE_URL": url})


if __name__ == "__main__":
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    sys.exit(main(*sys.argv[1:]))
