"""Run a command with LOSSREG_DATABASE_URL naming a throwaway PostgreSQL server.

    python scripts/on_server.py 18 make test
    python scripts/on_server.py /usr/lib/postgresql/15/bin make test

The first argument is a version that the embedded package carries, or a folder of programs.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from registry.db import service_account as service
from registry.db.programs import installation


def find_programs(given: str) -> Path:
    if not given.isdigit():
        return Path(given)
    carried = installation(int(given))
    return (service.reachable_copy(carried) if service.is_root() else carried) / "bin"


def main(given: str, *command: str) -> int:
    programs, account = find_programs(given), dict[str, Any]()
    with tempfile.TemporaryDirectory(prefix="lossreg-", dir="/tmp") as folder:
        if service.is_root():
            service.hand_over(Path(folder))
            account = {"user": service.service_user().pw_uid}

        def run(program: str, *arguments: str) -> None:
            line = [str(programs / program), "--pgdata", f"{folder}/data", *arguments]
            subprocess.run(line, check=True, cwd="/", stdout=subprocess.DEVNULL, **account)

        run("initdb", "--username=postgres", "--auth=trust", "--encoding=UTF8", "--locale=C")
        options = f"-h '' -p 5432 -k {folder} -c fsync=off"
        run("pg_ctl", "start", "--wait", "--log", f"{folder}/log", "--options", options)
        try:
            print("On PostgreSQL", Path(folder, "data/PG_VERSION").read_text().strip(), flush=True)
            url = f"postgresql://postgres@/postgres?host={folder}&port=5432"
            return subprocess.call(command, env=os.environ | {"LOSSREG_DATABASE_URL": url})
        finally:
            run("pg_ctl", "stop", "--mode", "immediate")


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
