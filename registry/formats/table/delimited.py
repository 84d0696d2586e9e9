"""CSV and its kin: work out the encoding and the delimiter, and split."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from registry.formats import limits
from registry.formats.files import InputFile
from registry.formats.table.sheets import Sheet

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = [f"cp{number}" for number in (*range(1250, 1259), 874, 932, 936, 949, 950)]
_DELIMITERS = "\t;,|"
_CONTROL_CHARACTERS = bytes({*range(32)} - {*b"\t\n\r\x0b\x0c"})


def read_delimited(file: InputFile, encoding: str | None, warnings: list[str]) -> Sheet:
    text = _decode(file, encoding, warnings).lstrip("\ufeff").rstrip("\x1a")
    plain = text.encode(errors="replace")
    if len(plain.translate(None, _CONTROL_CHARACTERS)) != len(plain):
        raise file.error("this is not a text table, workbook, XML or JSON file, or it is damaged")
    delimiter = max(_DELIMITERS, key=lambda candidate: _regularity(text[:50_000], candidate))
    lines = max(text.count("\n"), text.count("\r"))
    limits.check_shape(file.name, lines, text.count(delimiter))
    rows: list[list[str]] = []
    try:
        rows.extend(_split(text, delimiter))
    except csv.Error as error:
        cause = f"a quotation mark is misplaced or never closed ({error})"
        raise file.error(cause, len(rows) + 1) from None
    return Sheet("", rows, delimited=True)


def _split(text: str, delimiter: str) -> Iterator[list[str]]:
    lines = io.StringIO(text, newline=None)
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)


def _regularity(text: str, delimiter: str) -> int:
    """How many cells lie in rows of one same width: most for the true delimiter."""
    widths: Counter[int] = Counter()
    with suppress(csv.Error):
        for row in islice(csv.reader(io.StringIO(text, newline=None), delimiter=delimiter), 60):
            widths[len(row)] += len(row) if len(row) > 1 else 0
    return max(widths.values(), default=0)


def _decode(file: InputFile, given: str | None, warnings: list[str]) -> str:
    data = file.data
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), given)
    if encoding is None and data[:200].count(0) > len(data[:200]) / 4:
        encoding = "utf-16-le" if data[1:200:2].count(0) > data[:200:2].count(0) else "utf-16-be"
    try:
        return data.decode(encoding or "utf-8")
    except UnicodeError:
        if encoding:
            raise file.error(f"the text is not valid {encoding}, or is cut short") from None
    encoding = _code_page(data)
    if encoding is None:
        raise file.error("the text's encoding cannot be told; name it with --encoding")
    warnings.append(
        f"{file.name}: not UTF-8, so read as {encoding}; if names look wrong, use --encoding"
    )
    return data.decode(encoding)


def _code_page(data: bytes) -> str | None:
    # A few accents among Latin letters are too little for a detector, and mostly Western.
    if not re.search(rb"[\x80-\xff]{3}|[\x81\x8d\x8f\x90\x9d]", data):
        return "cp1252"
    from charset_normalizer import from_bytes

    words = b" ".join(re.findall(rb"[^\t\r\n,;\"]*[\x80-\xff][^\t\r\n,;\"]*", data[:100_000]))
    for guess in from_bytes(words, cp_isolation=_CODE_PAGES):
        with suppress(UnicodeError):
            data.decode(guess.encoding)
            return guess.encoding
    return None
