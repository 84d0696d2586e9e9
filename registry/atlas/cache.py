"""Arrays that take seconds to prepare, kept on disk so that later runs only map them."""

import os
import warnings
import zlib
from collections.abc import Callable, Sequence
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from platformdirs import user_cache_path

from registry.errors import RegistryWarning

Arrays = dict[str, NDArray[Any]]

FOLDER_VARIABLE = "LOSSREG_CACHE"


def cache_folder() -> Path:
    return Path(os.environ.get(FOLDER_VARIABLE) or user_cache_path("lossreg")).expanduser()


def fingerprint(*files: Path | str) -> str:
    """Changes with the code or data that something is prepared from."""
    return f"{zlib.crc32(b''.join(Path(file).read_bytes() for file in files)):08x}"


def prepared(key: str, names: Sequence[str], prepare: Callable[[], Arrays]) -> Arrays:
    """The named arrays, which must be the same whenever the key is.

    Each file appears whole or not at all, so runs at the same time need no lock.
    """
    try:
        folder = cache_folder() / key
    except RuntimeError:
        _warn("a home folder", "there is none")
        return prepare()
    try:
        return {name: np.asarray(np.load(folder / f"{name}.npy", mmap_mode="r")) for name in names}
    except (OSError, ValueError, EOFError):
        arrays = prepare()
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for name in names:
            _save(arrays[name], folder / f"{name}.npy")
    except OSError as error:
        _warn(folder.parent, error.strerror)
    return arrays


@cache
def _warn(place: Path | str, cause: str | None) -> None:
    """Once, though several things are prepared: an import makes `warnings` forget."""
    warnings.warn(
        f"The bundled towns and people cannot be kept in {place} ({cause}), "
        f"so every run takes seconds to prepare them; set {FOLDER_VARIABLE} to another folder.",
        RegistryWarning,
        stacklevel=1,
    )


def _save(array: NDArray[Any], path: Path) -> None:
    partial = path.with_suffix(f".{os.urandom(8).hex()}.partial")
    try:
        with partial.open("xb") as file:
            np.save(file, array)
            file.flush()
            os.fsync(file.fileno())
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)
