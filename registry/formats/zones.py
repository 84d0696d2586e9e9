"""The names that agencies give to time zones, as offsets from UTC."""

import re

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
