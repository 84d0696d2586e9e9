"""Work out a text file's encoding. A guess is always announced."""

import codecs
import re
from contextlib import suppress

from registry.formats.files import InputFile

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = [f"cp{number}" for number in (*range(1250, 1259), 874, 932, 936, 949, 950)]
# These decode most of one another's bytes. For each, the bytes of its everyday characters.
_EVERYDAY = {
    "cp932": rb"[\x81-\x9f][\x40-\xfc]",
    "cp949": rb"[\xa1\xb0-\xc8][\xa1-\xfe]",
    "cp936": rb"[\xa1-\xa3\xb0-\xd7][\xa1-\xfe]",
    "cp950": rb"[\xa1-\xc6][\x40-\xfe]",
}


def decode(file: InputFile, given: str | None, warnings: list[str]) -> str:
    data = file.data
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), given)
    if encoding is None and data[:200].count(0) > len(data[:200]) / 4:
        encoding = "utf-16-le" if data[1:200:2].count(0) > data[:200:2].count(0) else "utf-16-be"
    try:
        return data.decode(encoding or "utf-8")
    except UnicodeError:
        if encoding:
            raise file.error(f"the text is not valid {encoding}, or is cut short") from None
    _refuse_mixed(file)
    encoding = _code_page(data)
    if encoding is None:
        raise file.error("the text's encoding cannot be told; name it with --encoding")
    warnings.append(
        f"{file.name}: not UTF-8, so read as {encoding}; if names look wrong, use --encoding"
    )
    return data.decode(encoding)


def _refuse_mixed(file: InputFile) -> None:
    """UTF-8 with a few foreign bytes: any code page would garble the rest."""
    text = file.data.decode(errors="replace")
    foreign = text.count("\ufffd")
    if len(text) - len(text.encode("ascii", "ignore")) >= 3 * foreign:
        cause = "the file is UTF-8 but for a character here; retype it, or use --encoding"
        raise file.error(cause, text.count("\n", 0, text.index("\ufffd")) + 1)


def _code_page(data: bytes) -> str | None:
    # A few accents among Latin letters are too little for a detector, and mostly Western.
    if not re.search(rb"[\x80-\xff]{3}|[\x81\x8d\x8f\x90\x9d]", data):
        return "cp1252"
    from charset_normalizer import from_bytes

    words = b" ".join(re.findall(rb"[^\t\r\n,;\"]*[\x80-\xff][^\t\r\n,;\"]*", data[:100_000]))
    guesses = [guess.encoding for guess in from_bytes(words, cp_isolation=_CODE_PAGES)]
    if not guesses or not guesses[0].startswith(("cp125", "cp874")):
        guesses[:0] = [
            name
            for name, pair in _EVERYDAY.items()
            if re.fullmatch(rb"(?:[\x00-\x7f]|%b)*" % pair, words)
        ]
    for encoding in guesses:
        with suppress(UnicodeError):
            data.decode(encoding)
            return encoding
    return None
