"""What running as root needs. PostgreSQL refuses to be root, so it runs as a system user.

That user cannot enter root's home, and we never loosen a folder's permissions. Instead the
programs, and any data that the user could not reach, live under SERVICE_HOME.
"""

import hashlib
import os
import shutil
import stat
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from registry.errors import DatabaseError

# Windows has neither this nor fcntl, and a client of an external server needs neither.
if TYPE_CHECKING:
    import pwd

SERVICE_HOME = Path("/var/lib/lossreg")
SERVICE_USER = "lossreg"


def is_root() -> bool:
    return os.geteuid() == 0


@contextmanager
def locked(path: Path) -> Iterator[None]:
    """Hold a lock across processes. The system lets go of it if we are killed."""
    import fcntl

    with path.open("a") as file:
        fcntl.flock(file, fcntl.LOCK_EX)
        yield


def service_home() -> Path:
    if not SERVICE_HOME.exists():
        SERVICE_HOME.mkdir(parents=True, exist_ok=True)
        SERVICE_HOME.chmod(0o755)
    return SERVICE_HOME


def service_user() -> "pwd.struct_passwd":
    """The system user, which is added on first need."""
    import pwd

    with locked(service_home() / "setup.lock"):
        try:
            return pwd.getpwnam(SERVICE_USER)
        except KeyError:
            useradd = shutil.which("useradd") or "/usr/sbin/useradd"
            options = ["--system", "--home-dir", str(SERVICE_HOME), "--shell", "/bin/false"]
            try:
                subprocess.run([useradd, *options, SERVICE_USER], check=True, capture_output=True)
            except (OSError, subprocess.CalledProcessError):
                raise DatabaseError(
                    f"PostgreSQL cannot run as root, and the system user {SERVICE_USER} could not "
                    "be added; add it, run as another user, or set LOSSREG_DATABASE_URL"
                ) from None
            return pwd.getpwnam(SERVICE_USER)


def open_to_others(folder: Path) -> bool:
    return all(path.stat().st_mode & stat.S_IXOTH for path in (folder, *folder.parents))


def reachable_copy(installation: Path) -> Path:
    """A copy of a PostgreSQL installation that the system user can run."""
    digest = hashlib.sha256((installation / "bin" / "postgres").read_bytes()).hexdigest()[:12]
    target = service_home() / f"programs-{digest}"
    with locked(SERVICE_HOME / "setup.lock"):
        if not target.exists():
            scratch = Path(tempfile.mkdtemp(prefix=".copying-", dir=SERVICE_HOME))
            # The programs find the wheel's shared libraries by a relative path.
            package = installation.parent
            for source in (installation, *package.parent.glob(f"{package.name}.libs")):
                shutil.copytree(source, scratch / source.relative_to(package.parent))
            for path in (scratch, *scratch.rglob("*")):
                path.chmod(0o755)
            scratch.rename(target)
    return target / installation.parent.name / installation.name


def hand_over(path: Path) -> None:
    user = service_user()
    os.chown(path, user.pw_uid, user.pw_gid, follow_symlinks=False)
