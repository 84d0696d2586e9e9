"""Find and stop the server that runs on a data folder, even if the folder has since been moved."""

import os
import signal
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from registry.errors import DatabaseError

PID_FILE = "postmaster.pid"
_PATIENCE_SECONDS = 60


@dataclass(frozen=True)
class Postmaster:
    """A server's main process, as the pid file in `data` records it."""

    pid: int
    data: Path
    started_in: Path
    socket_folder: Path | None

    @classmethod
    def recorded_in(cls, data: Path) -> "Postmaster | None":
        try:
            lines = os.fsdecode((data / PID_FILE).read_bytes()).split("\n")
            # The fifth line is empty until the server listens.
            socket_folder = Path(lines[4]) if len(lines) > 4 and lines[4] else None
            return cls(int(lines[0]), data, Path(lines[1]), socket_folder)
        except (OSError, ValueError, IndexError):
            return None

    @classmethod
    def running_on(cls, data: Path) -> "Postmaster | None":
        found = cls.recorded_in(data)
        if found is None or not found.is_alive():
            return None
        # A move takes the pid file along. A copy leaves it, and the server, where they were.
        original = cls.recorded_in(found.started_in) if found.is_displaced() else None
        return None if original and original.pid == found.pid else found

    def is_displaced(self) -> bool:
        try:
            return not self.started_in.samefile(self.data)
        except OSError:
            return True

    def is_alive(self) -> bool:
        """After a crash or a reboot, its id may be another process's."""
        import psutil

        try:
            return str(self.started_in) in psutil.Process(self.pid).cmdline()
        except psutil.Error:
            return False

    def stop(self) -> None:
        """As `pg_ctl stop --mode fast` does.

        The last checkpoint is recorded under the path that the server started in, so for a moved
        one that path must lead to the data again. Where it cannot, the server is stopped with no
        checkpoint, and its next start recovers every commit from the log.
        """
        if not self.is_displaced():
            self._signal(signal.SIGINT)
        elif link := self._link_old_path():
            try:
                self._signal(signal.SIGINT)
            finally:
                link.unlink()
        else:
            self._signal(signal.SIGQUIT)

    def _link_old_path(self) -> Path | None:
        old, new = self.started_in, self.data
        with suppress(OSError):
            while not old.parent.exists() and old.name == new.name:
                old, new = old.parent, new.parent
            old.symlink_to(new)
            return old
        return None

    def _signal(self, number: int) -> None:
        try:
            os.kill(self.pid, number)
        except ProcessLookupError:
            return
        except PermissionError:
            raise DatabaseError(f"the server (process {self.pid}) is another user's") from None
        deadline = time.monotonic() + _PATIENCE_SECONDS
        while self.is_alive():
            if time.monotonic() > deadline:
                raise DatabaseError(f"the embedded server (process {self.pid}) did not stop")
            time.sleep(0.02)
