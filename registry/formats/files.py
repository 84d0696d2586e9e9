"""A file's bytes under the name that messages use; reading, unpacking and writing them."""

import gzip
import hashlib
import io
import os
import secrets
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from registry.errors import FileError, Problem
from registry.formats import limits

_WORKBOOK_PARTS = {"[Content_Types].xml", "content.xml"}


@dataclass(frozen=True)
class InputFile:
    name: str
    data: bytes
    path: Path | None = None

    @classmethod
    def read(cls, path: Path, name: str | None = None) -> "InputFile":
        name = name or str(path)
        try:
            limits.check_size(name, path.stat().st_size)
            with path.open("rb") as file:
                # A pipe or a device does not know its size.
                data = file.read(None if path.is_file() else limits.MOST_FILE_BYTES + 1)
        except OSError as error:
            raise FileError(Problem(name, f"cannot read it: {error.strerror}")) from None
        limits.check_size(name, len(data))
        return cls(name, data, path)

    @property
    def sha256(self) -> str:
        return hashlib.sha256(self.data).hexdigest()

    def starts_with(self, *signs: bytes) -> bool:
        """Whether the text begins so, in any Unicode encoding and after any white space."""
        return (
            self.data[:400]
            .replace(b"\0", b"")
            .lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
            .startswith(signs)
        )

    def error(self, cause: str, row: int | None = None, column: str | None = None) -> FileError:
        return FileError(Problem(self.name, cause, row, column))


def unpack(file: InputFile) -> list[InputFile]:
    """The members of a zip or gzip archive; any other file, workbooks too, as it is."""
    if file.data.startswith(b"\x1f\x8b"):
        with _damage_reported(file), gzip.open(io.BytesIO(file.data)) as packed:
            data = packed.read(limits.MOST_UNPACKED_BYTES + 1)
        limits.check_size(file.name, len(data), unpacked=True)
        return [InputFile(file.name, data)]
    if not file.data.startswith(b"PK\x03\x04"):
        return [file]
    with open_zip(file) as archive:
        if _WORKBOOK_PARTS & set(archive.namelist()):
            return [file]
        members = [
            InputFile(f"{file.name}/{member.filename}", archive.read(member))
            for member in archive.infolist()
            if not member.is_dir() and not PurePosixPath(member.filename).name.startswith(".")
        ]
    if not members:
        raise file.error("the archive is empty")
    return members


@contextmanager
def open_zip(file: InputFile) -> Iterator[zipfile.ZipFile]:
    """The archive, if it is within the limit. zipfile never reads past a declared size."""
    with _damage_reported(file), zipfile.ZipFile(io.BytesIO(file.data)) as archive:
        limits.check_size(file.name, sum(m.file_size for m in archive.infolist()), unpacked=True)
        yield archive


@contextmanager
def _damage_reported(file: InputFile) -> Iterator[None]:
    try:
        yield
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError) as error:
        raise file.error(f"the archive or workbook is damaged or cut short ({error})") from None


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A scratch path that takes `path`'s place on success, so that nothing is half-written."""
    # Not from `tempfile`, whose files only their owner can read.
    scratch = path.with_name(f".{path.name}.{secrets.token_hex(6)}.part")
    try:
        scratch.touch()
        yield scratch
        scratch.replace(path)
    except OSError as error:
        raise FileError(Problem(str(path), f"cannot write it: {error.strerror or error}")) from None
    finally:
        if scratch.exists():
            scratch.unlink()


def write_file(path: Path, content: bytes | str) -> None:
    with replacing(path) as scratch:
        scratch.write_bytes(content.encode() if isinstance(content, str) else content)


def protect_inputs(
    outputs: Iterable[Path | str | None], inputs: Iterable[Path | str | None]
) -> None:
    """Refuse an output that would take the place of an input, or of another output."""
    taken = {os.path.realpath(path) for path in inputs if path}
    for path in filter(None, outputs):
        if os.path.realpath(path) in taken:
            raise FileError(Problem(str(path), "this command also uses it; write to another file"))
        taken.add(os.path.realpath(path))
