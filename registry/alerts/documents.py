"""Alerts as JSON, and stored JSON as the objects that it was made from."""

from collections.abc import Callable, Mapping
from dataclasses import is_dataclass
from datetime import date, datetime
from functools import cache
from types import NoneType, UnionType
from typing import Any, TypeVar, get_args, get_origin, get_type_hints

from registry.alerts.records import FullAlert, History
from registry.estimation.documents import as_json
from registry.estimation.results import Estimate
from registry.formats.plain import plain

_T = TypeVar("_T")
_hints: Callable[[Any], dict[str, Any]] = cache(get_type_hints)
_LEFT_OUT_IF_EMPTY = {"semi_empirical": None, "analytical": None, "others": ()}


def as_document(result: object) -> Any:
    """An estimate within it is written as `lossreg estimate` writes it."""
    if isinstance(result, History):
        return plain(vars(result) | {"alerts": ()}) | {"alerts": as_document(result.alerts)}
    if isinstance(result, FullAlert):
        return plain(vars(result) | {"estimate": None}) | {"estimate": as_json(result.estimate)}
    return list(map(as_document, result)) if isinstance(result, list) else plain(result)


def estimate_from(document: Mapping[str, Any]) -> Estimate:
    """The inverse of `as_json`."""
    named = {name.replace("semi-", "semi_"): value for name, value in document.items()}
    return typed(Estimate, _LEFT_OUT_IF_EMPTY | named)


def typed(kind: type[_T], fields: Mapping[str, Any]) -> _T:
    """A dataclass or named tuple. Unknown keys, as of a later release, are passed over."""
    hints = _hints(kind)
    return kind(**{name: _value(hints[name], fields[name]) for name in hints if name in fields})


def _value(kind: Any, value: Any) -> Any:
    if value is None or kind is Any:
        return value
    outer, inner = get_origin(kind), get_args(kind)
    if outer is UnionType:
        return _value(next(one for one in inner if one is not NoneType), value)
    if outer is dict:
        return {inner[0](key): _value(inner[1], item) for key, item in value.items()}
    if outer in (list, tuple):
        return outer(_value(inner[0], item) for item in value)
    if is_dataclass(kind) or hasattr(kind, "_fields"):
        return typed(kind, value)
    return kind.fromisoformat(value) if kind in (date, datetime) else kind(value)
