"""Faults in Esri's raw and text rasters that GDAL passes over.

It reads a word as 0, makes up a missing position or byte order, and shifts every cell that comes
after a missing one. Each function gives the cause of a fault, or None.
"""

import re
from collections.abc import Iterable
from itertools import chain, islice
from pathlib import Path
from typing import TextIO

from registry.display import counted

_PLACING = (
    ("ULXMAP", "XLLCORNER", "XLLCENTER"),
    ("ULYMAP", "YLLCORNER", "YLLCENTER"),
    ("XDIM", "CELLSIZE", "DX"),
    ("YDIM", "CELLSIZE", "DY"),
)
"""A header needs one name of each group."""
_TEXT_KEYS = {"NCOLS", "NROWS", "NODATA_VALUE", *chain.from_iterable(_PLACING)}
_LONGEST_HEADER = 20
_NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)(E[-+]?\d+)?")
_DECIMAL_COMMA = re.compile(r",(?!\d{3}(?![\dEe]))|(?<![\d,])0,|\d{4},")
"""A comma that cannot be a separator of thousands."""
_BLANKS = {"NAN", "-NAN", "NULL"}
_CHARACTERS_AT_ONCE = 2**20


def raw_fault(path: Path, header: Path, rows: int, columns: int, cell_bytes: int) -> str | None:
    text = header.read_text("utf-8", errors="replace")
    if text.startswith("\ufeff"):
        return f"{header.name} begins with a byte-order mark; save it as plain text without one"
    fields = _fields(text.splitlines())
    if cause := _placing_fault(fields, header.name):
        return cause
    if cell_bytes > 1 and "BYTEORDER" not in fields:
        return f"{header.name} has no BYTEORDER; add LSBFIRST, as on most computers, or MSBFIRST"
    spare_rows = path.stat().st_size // (columns * cell_bytes) - rows
    if spare_rows > 0 and fields.get("SKIPBYTES", "0") == "0":
        return f"the file is longer than {header.name} says; check its NROWS, NCOLS and NBITS"
    return None


def text_fault(file: TextIO, cells: int) -> str | None:
    first = list(islice(file, _LONGEST_HEADER))
    fields = {key: value for key, value in _fields(first).items() if key in _TEXT_KEYS}
    if cause := _placing_fault(fields, "the header"):
        return cause
    if cause := _indent_fault(first):
        return cause
    blanks = {*_BLANKS, fields.get("NODATA_VALUE")}
    count, marks, decimal_commas = 0, set[str](), False
    lines = [line for line in first if not _fields([line]).keys() & _TEXT_KEYS]
    while text := "".join(lines + file.readlines(_CHARACTERS_AT_ONCE)):
        lines, words = [], text.split()
        count += len(words)
        marks |= {mark for mark in ".," if mark in text}
        decimal_commas = decimal_commas or ("," in text and bool(_DECIMAL_COMMA.search(text)))
        # Commas are judged below, where the message can say more.
        for word in dict.fromkeys(words):
            if word.upper() not in blanks and not _NUMBER.fullmatch(word.upper().replace(",", "")):
                return f"{word[:40]!r} is neither a number nor the header's NODATA_value"
    if len(marks) > 1:
        return "the values have both points and commas; write them with no thousands separators"
    if "," in marks and not decimal_commas:
        return "the commas may separate thousands; write the values without, or with decimal points"
    if count != cells:
        return (
            f"the raster is damaged or cut short: it has {counted(count, 'value')}, "
            f"but its header gives {counted(cells, 'cell')}"
        )
    return None


def _indent_fault(lines: list[str]) -> str | None:
    """GDAL takes the values to begin at the first later line that starts with a space."""
    last = max(at for at, line in enumerate(lines) if _fields([line]).keys() & _TEXT_KEYS)
    for number, line in enumerate(lines[1 : last + 1], 2):
        if line.startswith((" ", "\t")):
            return f"line {number}, in the header, begins with a space; remove it"
    return None


def _fields(lines: Iterable[str]) -> dict[str, str]:
    split = (line.upper().split(maxsplit=2) for line in lines)
    return {words[0]: words[1] for words in split if len(words) > 1}


def _placing_fault(fields: dict[str, str], header: str) -> str | None:
    for names in _PLACING:
        given = [name for name in names if name in fields]
        if not given:
            return f"{header} has no {names[0]} or {names[1]}, so the raster cannot be placed"
        for name in given:
            if not _NUMBER.fullmatch(fields[name]):
                return f"{name} in {header} is {fields[name][:40]!r}, which is not a number"
    return None
