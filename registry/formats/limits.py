"""Sizes past which input is refused at once. All lie far above real catalogs and maps."""

from registry.errors import FileError, Problem

_MB = 1_000_000
MOST_FILE_BYTES = 250 * _MB
MOST_UNPACKED_BYTES = 500 * _MB
MOST_ROWS = 1_000_000
MOST_CELLS = 50_000_000
MOST_TEXT_CHARACTERS = 1_000


def check_size(name: str, size: int, *, unpacked: bool = False) -> None:
    limit = MOST_UNPACKED_BYTES if unpacked else MOST_FILE_BYTES
    if size > limit:
        verb = "unpacks to" if unpacked else "is"
        raise FileError(Problem(name, f"the file {verb} more than the limit of {limit // _MB} MB"))


def check_shape(name: str, rows: int, cells: int) -> None:
    for count, limit, what in ((rows, MOST_ROWS, "rows"), (cells, MOST_CELLS, "cells")):
        if count > limit:
            raise FileError(Problem(name, f"the table has more than the limit of {limit:,} {what}"))
