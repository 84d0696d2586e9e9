"""Numbers as people write them: 1200.0, 1,200, 1.200, 1 200, 926k."""

import re
from decimal import Decimal

COULD_BE_THOUSANDS = re.compile(r"^-?[1-9]\d{0,2}\.\d{3}$", re.MULTILINE)
"""Such as 1.200. It finds one in a whole column too, given a cell to a line."""

_GROUPED = {
    ".": re.compile(r"(?:\d*|[1-9]\d{0,2}(?:,\d\d)*(?:,\d{3})+)(?:\.\d*)?"),
    ",": re.compile(r"(?:\d*|[1-9]\d{0,2}(?:\.\d{3})+)(?:,\d*)?"),
}
_NUMBER = re.compile(
    r"(?:us\$|\$)? ?(?P<sign>[-+]?)(?P<digits>[.,]?\d[\d.,]*)(?:e(?P<exponent>[-+]?\d{1,3}))?"
    r" ?(?P<suffix>k|m|bn|million|billion|%)?\*?"
)
_SPACED_GROUPS = re.compile(r"(?<=\d)[ '’](?=\d{3}(?!\d))")
_POWERS = {None: 0, "k": 3, "m": 6, "million": 6, "bn": 9, "billion": 9, "%": -2}
_LOOKALIKES = str.maketrans(
    "\u00a0\u202f\u2009\u2212－．，０１２３４５６７８９", "   --.,0123456789"
)


def readings(text: str) -> dict[str, float]:
    """What the text means under each decimal mark that it allows; empty if it is no number.

    >>> readings("1,200")
    {'.': 1200.0, ',': 1.2}
    >>> readings("6,5")
    {',': 6.5}
    """
    match = _NUMBER.fullmatch(_SPACED_GROUPS.sub("", text.lower().translate(_LOOKALIKES)))
    if not match:
        return {}
    digits = match["digits"]
    power = int(match["exponent"] or 0) + _POWERS[match["suffix"]]
    found = {}
    for mark, pattern in _GROUPED.items():
        separator = "," if mark == "." else "."
        if pattern.fullmatch(digits) and not (match["exponent"] and separator in digits):
            plain = digits.replace(separator, "").replace(mark, ".")
            found[mark] = float(Decimal(match["sign"] + plain).scaleb(power))
    return found


def has_suffix(text: str) -> bool:
    """Whether a number is scaled, as 926k or 5% are."""
    return text.rstrip("*")[-1:].lower() in {"k", "m", "n", "%"}
