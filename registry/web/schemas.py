"""Describe in JSON Schema what `plain` makes of a type, so that the description cannot drift."""

from collections.abc import Collection, Mapping
from dataclasses import is_dataclass
from datetime import date, datetime
from types import NoneType, UnionType
from typing import Any, Union, get_args, get_origin, get_type_hints

from registry.estimation.documents import OPTIONAL_KEYS, json_key
from registry.estimation.results import Estimate

Schema = dict[str, Any]

AUTHORS = frozenset({"created_by", "entered_by", "withdrawn_by"})
"""The keys that hold a login."""
_SIMPLE: dict[Any, Schema] = {
    str: {"type": "string"},
    int: {"type": "integer"},
    float: {"type": "number"},
    bool: {"type": "boolean"},
    NoneType: {"type": "null"},
    datetime: {"type": "string", "format": "date-time"},
    date: {"type": "string", "format": "date"},
    Any: {},
    object: {},
}

COMPONENTS: dict[str, Schema] = {}
"""The records that have been described so far."""


def schema(hint: Any) -> Schema:
    origin, arguments = get_origin(hint), get_args(hint)
    if hint in _SIMPLE:
        return dict(_SIMPLE[hint])
    if origin in (Union, UnionType):
        return {"anyOf": [schema(argument) for argument in arguments]}
    if is_dataclass(hint) or hasattr(hint, "_asdict"):
        COMPONENTS[hint.__name__] = _record(hint)
        return {"$ref": f"#/components/schemas/{hint.__name__}"}
    if origin and issubclass(origin, Mapping):
        return {"type": "object", "additionalProperties": schema(arguments[1])}
    if origin and issubclass(origin, Collection):
        items = [schema(argument) for argument in arguments if argument is not ...]
        return {"type": "array", "items": {"anyOf": items} if items[1:] else items[0]}
    raise TypeError(f"{hint} has no JSON Schema")


def _record(record: Any) -> Schema:
    properties = {name: schema(hint) for name, hint in get_type_hints(record).items()}
    optional = set(AUTHORS)
    if record is Estimate:
        properties = {json_key(name): described for name, described in properties.items()}
        optional.update(OPTIONAL_KEYS)
    required = [name for name in properties if name not in optional]
    return {"type": "object", "properties": properties, "required": required}
