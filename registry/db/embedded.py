"""The embedded PostgreSQL. It listens on a Unix socket that only its owner can reach."""

import hashlib
import os
import shlex
import shutil
import subprocess
import tempfile
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from platformdirs import user_data_path
from psycopg import pq

from registry.db import service_account as service
from registry.db.address import Address
from registry.db.postmaster import PID_FILE, Postmaster
from registry.db.programs import EMBEDDED_VERSION, failure, installation
from registry.errors import DatabaseError

HOME_VARIABLE = "LOSSREG_HOME"
_PORT = "5432"
_SOCKET = f".s.PGSQL.{_PORT}"
_LONGEST_SOCKET_PATH = 100
_PATIENCE_SECONDS = 60
# pg_ctl hands paths to a shell, in double quotes.
_READ_BY_A_SHELL = frozenset('"$`\\\n')


def default_home() -> Path:
    if service.is_root():
        return service.SERVICE_HOME
    return user_data_path("lossreg")


@dataclass(frozen=True)
class EmbeddedServer:
    home: Path

    @classmethod
    def at(cls, home: Path | None = None) -> "EmbeddedServer":
        if not hasattr(os, "geteuid"):
            raise DatabaseError(
                "the embedded server needs Linux or macOS; set LOSSREG_DATABASE_URL to a "
                "PostgreSQL server of your own"
            )
        return cls(
            Path(home or os.environ.get(HOME_VARIABLE) or default_home()).expanduser().resolve()
        )

    @property
    def address(self) -> Address:
        socket = {"host": str(self._socket_folder), "port": _PORT}
        return Address({"user": "postgres", "dbname": "lossreg", **socket})

    @property
    def folder(self) -> Path:
        """Holds `data` and `server.log`. As root it may be a link into the service's home."""
        return self.home / "postgres"

    def start(self) -> None:
        """Create the cluster if there is none, and wait until it answers."""
        installation()  # refuses, before any folder is made, if there are no programs to run
        if odd := _READ_BY_A_SHELL.intersection(str(self.home)):
            raise DatabaseError(
                f"PostgreSQL cannot run in a folder whose path holds {min(odd)!r}; "
                f"set {HOME_VARIABLE} to another"
            )
        try:
            if service.is_root():
                service.service_home()
            self.home.mkdir(parents=True, exist_ok=True)
            with service.locked(self.home / "server.lock"):
                if not self._data.exists():
                    self._create()
                self._check_version()
                self._stop_if_moved()
                self._prepare_socket_folder()
                self._start_and_wait()
        except OSError as error:
            raise DatabaseError(
                f"cannot keep the embedded database in {self.home}: {error.strerror}; "
                f"set {HOME_VARIABLE} to a folder that you can write to"
            ) from None

    def was_moved(self) -> bool:
        """While it ran. It may still answer, but would crash at its next checkpoint."""
        recorded = Postmaster.recorded_in(self._data)
        return recorded is not None and recorded.is_displaced()

    def stop(self) -> bool:
        """Whether it was running."""
        if not self._data.exists():
            return False
        with service.locked(self.home / "server.lock"):
            if running := Postmaster.running_on(self._data):
                self._stop(running)
            self._remove_socket_folder(self._socket_folder)
        return running is not None

    def destroy(self) -> None:
        """Stop the server and delete its data."""
        self.stop()
        shutil.rmtree(self.folder.resolve(), ignore_errors=True)
        self.folder.unlink(missing_ok=True)

    @property
    def _data(self) -> Path:
        return self.folder.resolve() / "data"

    @property
    def _socket_folder(self) -> Path:
        """Beside the data, unless that path is too long or odd for a socket."""
        path = os.fsencode(self.folder / _SOCKET)
        if not service.is_root() and len(path) <= _LONGEST_SOCKET_PATH and b"," not in path:
            return self.folder
        name = hashlib.sha256(path).hexdigest()[:16]
        if service.is_root():
            return service.SERVICE_HOME / f"socket-{name}"
        return Path("/tmp") / f"lossreg-{os.geteuid()}-{name}"

    def _check_version(self) -> None:
        try:
            found = (self._data / "PG_VERSION").read_text(errors="replace").strip()
        except FileNotFoundError:
            raise DatabaseError(
                f"{self._data} has no PG_VERSION, so it is not the whole of PostgreSQL's data; "
                f"restore a backup into a new {HOME_VARIABLE}"
            ) from None
        if found != str(EMBEDDED_VERSION):
            raise DatabaseError(
                f"the data in {self._data} was made by PostgreSQL {found}, and the embedded server "
                f"is PostgreSQL {EMBEDDED_VERSION}; run `lossreg db backup` with the software that "
                f"made it, then `lossreg db restore` with a new {HOME_VARIABLE}"
            )

    def _stop_if_moved(self) -> None:
        running = Postmaster.running_on(self._data)
        if running and (
            running.is_displaced() or running.socket_folder not in (None, self._socket_folder)
        ):
            self._stop(running)

    def _stop(self, running: Postmaster) -> None:
        running.stop()
        if running.socket_folder:
            self._remove_socket_folder(running.socket_folder)

    @staticmethod
    def _remove_socket_folder(folder: Path) -> None:
        """Only if it is empty, and so not the folder of the data."""
        with suppress(OSError):
            folder.rmdir()

    def _prepare_socket_folder(self) -> None:
        folder = self._socket_folder
        folder.mkdir(mode=0o700, exist_ok=True)
        if service.is_root():
            service.hand_over(folder)
        elif folder.lstat().st_uid != os.geteuid():
            raise DatabaseError(f"{folder} belongs to another user, so the server cannot use it")

    def _create(self) -> None:
        if self.folder.is_symlink() and not self.folder.exists():
            raise DatabaseError(f"the registry's data in {self.folder.resolve()} is gone")
        if service.is_root() and not self.folder.exists() and not service.open_to_others(self.home):
            self.folder.symlink_to(tempfile.mkdtemp(prefix="registry-", dir=service.SERVICE_HOME))
        self.folder.mkdir(mode=0o700, exist_ok=True)
        # Made under another name, so that a first start that is cut off leaves no broken cluster.
        for leftover in self.folder.glob("creating-*"):
            shutil.rmtree(leftover, ignore_errors=True)
        scratch = Path(tempfile.mkdtemp(prefix="creating-", dir=self.folder.resolve()))
        if service.is_root():
            service.hand_over(scratch.parent)
            service.hand_over(scratch)
        options = ("--username=postgres", "--auth=trust", "--encoding=UTF8", "--locale=C")
        self._run("initdb", "--pgdata", scratch, *options, "--data-checksums", "--no-sync")
        self._run(
            "postgres", "--single", "-D", scratch, "postgres", input="CREATE DATABASE lossreg"
        )
        self._run("initdb", "--pgdata", scratch, "--sync-only")
        scratch.rename(self._data)

    def _start_and_wait(self) -> None:
        settings = ["-h", "", "-p", _PORT, "-k", str(self._socket_folder), "-c", "timezone=UTC"]
        log = self._data.with_name("server.log")
        deadline = time.monotonic() + _PATIENCE_SECONDS
        while not (self._is_running() and self._answers()):
            if time.monotonic() > deadline:
                raise DatabaseError(f"the embedded server did not come up; see {log}")
            if self._is_running():
                time.sleep(0.05)
                continue
            # Lock files outlive a killed server, and their process id may be in use again.
            (self._data / PID_FILE).unlink(missing_ok=True)
            (self._socket_folder / f"{_SOCKET}.lock").unlink(missing_ok=True)
            logged = log.stat().st_size if log.exists() else 0
            try:
                options = ("--log", log, "--options", shlex.join(settings), "--wait")
                self._run("pg_ctl", "start", "--pgdata", self._data, *options)
            except DatabaseError as error:
                news = log.read_bytes()[logged:].decode(errors="replace") if log.exists() else ""
                # The children of a killed server take a moment to notice, and hold its memory.
                if "still in use" not in news:
                    cause = failure(news) if news else error
                    raise DatabaseError(f"the embedded server did not start: {cause}") from None
                time.sleep(0.2)

    def _answers(self) -> bool:
        """The pid file is no guide: it still says "ready" while the server recovers."""
        return pq.PGconn.ping(f"{self.address.conninfo} connect_timeout=5".encode()) == pq.Ping.OK

    def _is_running(self) -> bool:
        return Postmaster.running_on(self._data) is not None

    def _run(self, program: str, *arguments: str | Path, input: str = "") -> None:
        programs = installation()
        account: dict[str, Any] = {}
        if service.is_root():
            user = service.service_user()
            programs = service.reachable_copy(programs)
            account = {"user": user.pw_uid, "group": user.pw_gid, "extra_groups": []}
        done = subprocess.run(
            [programs / "bin" / program, *arguments],
            input=input,
            capture_output=True,
            text=True,
            errors="replace",
            cwd="/",
            env={"PATH": os.defpath, "LC_ALL": "C"},
            **account,
        )
        if done.returncode:
            raise DatabaseError(f"{program} failed: {failure(done.stderr)}")
