"""Time zones as people name them: JST, +09:00, UTC+9 or Asia/Tokyo."""

import re
from contextlib import suppress
from datetime import datetime, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo

_NAMES_BY_OFFSET = {
    "-10:00": "HST",
    "-09:00": "AKST HDT",
    "-08:00": "AKDT PST",
    "-07:00": "MST PDT",
    "-06:00": "CST GALT MDT",
    "-05:00": "CDT COT CST ECT EST PET",
    "-04:00": "AMT AST BOT CDT CLT EDT VET",
    "-03:00": "ADT ART BRT CLST",
    "+00:00": "GMT UT UTC WET",
    "+01:00": "BST CET IST MEZ WAT WEST",
    "+02:00": "CAT CEST EET IST MESZ SAST",
    "+03:00": "AST EAT EEST IDT MSK TRT",
    "+03:30": "IRST",
    "+04:00": "AMT AZT GET",
    "+04:30": "AFT IRDT",
    "+05:00": "PKT TJT TMT UZT",
    "+05:30": "IST",
    "+05:45": "NPT",
    "+06:00": "BST BTT KGT",
    "+06:30": "MMT",
    "+07:00": "ICT WIB",
    "+08:00": "AWST CST HKT MYT PHT PST SGT WITA",
    "+09:00": "JST KST TLT WIT",
    "+09:30": "ACST",
    "+10:00": "AEST CHST PGT",
    "+10:30": "ACDT",
    "+11:00": "AEDT NCT SBT VUT",
    "+12:00": "FJT NZST",
    "+13:00": "NZDT TOT",
}
_LAST_WORD = re.compile(r"(.*\d:\d\d(?:[.,]\d+)?(?: ?[ap]\.?m\.?)?) ?\(?([a-z]{2,4})\)?", re.I)
_OFFSET = re.compile(
    r"(?:utc|gmt)? ?(?P<sign>[-+]?) ?(?:(?P<hours>\d\d?(?:\.\d+)?)(?::(?P<minutes>\d\d)(?::00)?)?"
    r"|(?P<compact>\d{4}))",
    re.IGNORECASE,
)
WIDEST_OFFSET = timedelta(hours=14)


class AmbiguousZoneError(ValueError):
    """The name is used for several zones."""


def offsets_of(name: str) -> list[str]:
    """All that a name can mean; none if it is unknown."""
    return [offset for offset, names in _NAMES_BY_OFFSET.items() if name.upper() in names.split()]


def with_offset(text: str) -> str:
    """A time that ends in a zone's name, with the offset in its place. Other text is left as is."""
    match = _LAST_WORD.fullmatch(text)
    if not match or not (offsets := offsets_of(match[2])):
        return text
    if len(offsets) > 1:
        raise AmbiguousZoneError(
            f"the zone {match[2]} in {text!r} is ambiguous, as it can mean {' or '.join(offsets)}"
        )
    return match[1] + offsets[0]


def parse_zone(text: str) -> tzinfo:
    """The zone that a cell names. Raises ValueError with a cause that a user can act on.

    >>> str(parse_zone("5.5")), str(parse_zone("JST")), str(parse_zone("Asia/Tokyo"))
    ('UTC+05:30', 'UTC+09:00', 'Asia/Tokyo')
    """
    offsets = offsets_of("UTC" if text == "Z" else text)
    if len(offsets) > 1:
        raise AmbiguousZoneError(f"the zone {text} can mean {' or '.join(offsets)}; write which")
    written = offsets[0] if offsets else text.replace("−", "-").replace(",", ".")
    if match := _OFFSET.fullmatch(written):
        hours = match["hours"] or match["compact"][:2]
        minutes = match["minutes"] or (match["compact"] or "")[2:] or 0
        offset = timedelta(hours=float(hours), minutes=int(minutes))
        # Every zone is a whole number of quarter hours, so 5.30 is not read as 5 h 18 min.
        if offset <= WIDEST_OFFSET and not offset % timedelta(minutes=15):
            return timezone(-offset if match["sign"] == "-" else offset)
    elif "/" in text:
        with suppress(LookupError, ValueError, OSError):
            return ZoneInfo(text)
    raise ValueError(f"{text[:40]!r} is not a time zone such as +09:00, JST or Asia/Tokyo")


def in_zone(local: datetime, zone: tzinfo) -> datetime:
    """The moment at which the zone's clocks showed this time, if they did so just once."""
    moment = local.replace(tzinfo=zone)
    if moment.utcoffset() != moment.replace(fold=1).utcoffset():
        raise ValueError(f"the clocks of {zone} changed at {local}; write the offset from UTC")
    return moment
