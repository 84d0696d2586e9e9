"""Results as JSON holds them."""

import math
from collections.abc import Mapping
from dataclasses import is_dataclass
from datetime import date, datetime
from pathlib import Path
from typing import Any

_LARGEST_EXACT = 2**53


def plain(value: Any) -> Any:
    """As JSON holds it."""
    if value is None or isinstance(value, (str, int)):
        return value
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if type(value) in (list, tuple):
        return [plain(item) for item in value]
    if is_dataclass(value) or hasattr(value, "_asdict"):
        fields = vars(value) if is_dataclass(value) else value._asdict()
        return {name: plain(item) for name, item in fields.items()}
    if isinstance(value, Mapping):
        return {str(whole(key)): plain(item) for key, item in value.items()}
    if isinstance(value, datetime):
        return value.isoformat().replace("+00:00", "Z")
    return str(value) if isinstance(value, date | Path) else [plain(item) for item in value]


def whole(value: object) -> object:
    """7 for 7.0."""
    exact = isinstance(value, float) and value.is_integer() and abs(value) < _LARGEST_EXACT
    return int(value) if exact and isinstance(value, float) else value
