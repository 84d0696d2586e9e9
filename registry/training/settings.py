"""The choices that a calibration is made with, and recorded with."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import asdict, dataclass, fields, replace
from datetime import date
from typing import Any

from registry.domain.countries import country_code
from registry.domain.facts import YOUNG_DAYS
from registry.domain.kinds import DEATHS, Kind
from registry.errors import InputError, RefusedError
from registry.fitting.methods import METHODS, Method, method_named, methods_of
from registry.training.sampling import DEFAULT_SINCE, Selection

CHOICES = {
    "form": ("lognormal", "exponential"),
    "norm": ("l2g", "l1", "l2", "g"),
    "bins": ("stored", "whole"),
    "level": ("event", "area"),
    "other_causes": ("drop", "keep"),
    "aftershocks": ("drop", "keep"),
    "extrapolation": ("limited", "free"),
}
_MOST_YOUNG_DAYS = 365
_IF_NOT_STORED = {
    "young_days": 0,
    "other_causes": "keep",
    "aftershocks": "keep",
    "extrapolation": "free",
    "shared_tolls": "whole",
}
"""How a version was fitted that is older than one of these settings."""
_OF_METHODS = {
    setting for method in METHODS.values() for setting in method.settings + method.sampling
}
_OF_FITS_ALONE = {*_OF_METHODS, "other_causes"}
"""The others also select the events that a backtest scores."""


@dataclass(frozen=True)
class Settings:
    """`method` None is the kind's default. No `countries` is the world."""

    method: str | None = None
    form: str = "lognormal"
    norm: str = "l2g"
    bins: str = "stored"
    level: str = "event"
    since: date = DEFAULT_SINCE
    until: date | None = None
    min_events: int = 4
    countries: tuple[str, ...] = ()
    other_causes: str = "drop"
    young_days: int = YOUNG_DAYS
    aftershocks: str = "drop"
    shared_tolls: str = "net"
    extrapolation: str = "limited"
    """With `limited`, method `anchored` raises a level only as far as strong shaking was seen."""
    anchor: str | None = None
    """The version that method `anchored` starts from."""
    held_back: tuple[str, ...] = ()
    """Countries that keep the parent's curves, for the gate's sake or after a rollback."""

    def __post_init__(self) -> None:
        if not 0 <= self.young_days <= _MOST_YOUNG_DAYS:
            raise InputError(f"--young-days must be from 0 to {_MOST_YOUNG_DAYS}")

    def checked(self, kind: Kind) -> "Settings":
        """The settings spelled out. One that the method would ignore is an error."""
        methods = methods_of(kind)
        if not methods:
            raise RefusedError(f"the {kind.name} model is not calibrated; import its parameters")
        method = self.method or methods[0]
        for name, allowed in {"method": methods, **CHOICES}.items():
            if (value := getattr(self, name) or method) not in allowed:
                raise InputError(
                    f"the {name} of {kind.name} is one of {', '.join(allowed)}, not {value}"
                )
        for name in unused_by(method):
            if getattr(self, name) != getattr(Settings, name):
                raise InputError(f"method {method} has no use for {flag(name)}")
        if self.min_events < 2:
            raise InputError("a curve has two parameters, so --min-events must be at least 2")
        if self.until and self.until < self.since:
            raise InputError(f"the period ends ({self.until}) before it starts ({self.since})")
        codes = tuple(sorted(set(map(country_code, self.countries))))
        return replace(self, method=method, countries=codes)

    def without_unused(self, method: str) -> "Settings":
        """For a method that stands beside another, with which the settings were given."""
        defaults = {name: getattr(Settings, name) for name in unused_by(method)}
        return replace(self, method=method, **defaults)

    @property
    def row(self) -> Method:
        """The method's row in the table of methods."""
        return method_named(self.method or "")

    @property
    def selection(self) -> Selection:
        method = self.row if self.method else None
        return Selection(
            level=self.level,
            bins=self.bins,
            since=self.since,
            until=self.until,
            other_causes=self.other_causes,
            aftershocks=self.aftershocks if method and "aftershocks" in method.sampling else "keep",
            young_days=self.young_days,
            shared_tolls=self.shared_tolls,
            ranges=method is not None and method.ranges,
        )

    def to_json(self) -> dict[str, Any]:
        unused = unused_by(self.row.name)
        given = {name: value for name, value in asdict(self).items() if name not in unused}
        return {k: v.isoformat() if isinstance(v, date) else v for k, v in given.items()}

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> "Settings":
        unknown = sorted(stored.keys() - {field.name for field in fields(cls)})
        if unknown or stored["method"] not in METHODS:
            what = f"the setting {unknown[0]}" if unknown else f"the method {stored['method']}"
            raise RefusedError(f"this software does not know {what}; install a newer loss-registry")
        dates = {k: date.fromisoformat(stored[k]) for k in ("since", "until") if stored[k]}
        codes = {name: tuple(stored.get(name, ())) for name in ("countries", "held_back")}
        values: dict[str, Any] = {**_IF_NOT_STORED, **stored, **dates, **codes}
        return cls(**values).without_unused(stored["method"])


def unused_by(name: str) -> list[str]:
    """The settings that only other methods take."""
    method = method_named(name)
    unused = sorted(_OF_METHODS.difference(method.settings, method.sampling))
    return unused if method.anchored else [*unused, "anchor"]


def without_effect(given: Iterable[str], kind: Kind, methods: Collection[str]) -> list[str]:
    """Warnings on those of the given settings that none of these methods would use."""
    unused = set(_OF_FITS_ALONE)
    for method in methods:
        unused &= {*unused_by(method), *([] if kind.unit is DEATHS else ["other_causes"])}
    where = f"on {kind.name} with method {' or '.join(methods)}" if methods else "without a method"
    return [f"{flag(name)} has no effect {where}" for name in given if name in unused]


def flag(setting: str) -> str:
    return f"--{setting.replace('_', '-')}"
