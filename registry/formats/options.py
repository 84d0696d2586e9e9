"""What a user can say to settle a file that is ambiguous."""

import codecs
from dataclasses import dataclass

from registry.errors import InputError

DECIMAL_MARKS = {"point": ".", "comma": ","}
DATE_ORDERS = ("dmy", "mdy")


@dataclass(frozen=True)
class ReadOptions:
    """Each is worked out from the file itself when left at None."""

    decimal: str | None = None
    """`point` if 1,200 means twelve hundred; `comma` if it means 1.2."""
    date_order: str | None = None
    """`dmy` if 03/04/2010 is in April; `mdy` if it is in March."""
    encoding: str | None = None

    def __post_init__(self) -> None:
        if self.decimal not in (None, *DECIMAL_MARKS):
            raise InputError(f"decimal must be point or comma, not {self.decimal!r}")
        if self.date_order not in (None, *DATE_ORDERS):
            raise InputError(f"date order must be dmy or mdy, not {self.date_order!r}")
        try:
            codecs.decode(b"    ", self.encoding or "ascii", "replace").strip(" ")
        except (LookupError, TypeError, ValueError, AssertionError):
            raise InputError(f"unknown text encoding {self.encoding!r}") from None
