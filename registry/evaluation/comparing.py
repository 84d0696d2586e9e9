"""What differs between two versions of one kind, and what that does to the rates."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, fields
from typing import Any

from registry.domain.countries import country_name
from registry.domain.kinds import ANALYTICAL
from registry.domain.models import CountryCurve, Model, operative
from registry.errors import InputError
from registry.estimation.hindcast import rates_at

COMPARED_INTENSITIES = (7, 8, 9)
LARGEST_MOVE = 10
SAME_WITHIN = 1e-6
"""Relative. Two fits of one sample on two machines may differ by this."""


@dataclass(frozen=True)
class CountryChange:
    """`old` and `new` hold the parameters, and `rate_7`, `rate_8` and `rate_9`."""

    country: str
    country_name: str
    source: str
    region: str | None
    n_events: int
    old: dict[str, Any]
    new: dict[str, Any]

    def factor(self, mmi: int = 8) -> float:
        """The new rate over the old. A rate that comes or goes has moved without limit."""
        old, new = self.old[f"rate_{mmi}"] or 0.0, self.new[f"rate_{mmi}"] or 0.0
        return 1.0 if old == new else new / old if old else math.inf

    @property
    def movement(self) -> float:
        return self.movement_at(8)

    def movement_at(self, mmi: int) -> float:
        """How far the rate moves, up or down; or rate × α, if that is more."""
        alone = self.factor(mmi)
        factors = alone, alone * (self.new["alpha"] or 1) / (self.old["alpha"] or 1)
        return max(max(factor, 1 / factor) for factor in factors) if all(factors) else math.inf

    def moves_far_at(self, mmi: int) -> bool:
        return self.movement_at(mmi) > LARGEST_MOVE


@dataclass(frozen=True)
class TableChange:
    """A row of a building table that differs."""

    table: str
    row: str
    old: dict[str, Any] | None
    new: dict[str, Any] | None


@dataclass(frozen=True)
class Comparison:
    old: str
    new: str
    countries: tuple[CountryChange, ...]
    """Those that differ, the largest move at intensity 8 first."""
    tables: tuple[TableChange, ...]


def compare(old: Model, new: Model) -> Comparison:
    if old.kind is not new.kind:
        raise InputError(
            f"{old.name} and {new.name} are of different kinds; `backtest` compares those"
        )
    tables = tuple(_table_changes(old, new))
    changes = []
    for code, entry in sorted(new.countries.items()):
        had = old.countries.get(code)  # a later release may have added the country
        if new.kind is ANALYTICAL or (had and not tables and operative(entry) == operative(had)):
            continue
        after = figures_of(new, code)
        before = figures_of(old, code) if had else dict.fromkeys(after)
        if before != after:
            name, events = country_name(code), entry.curve.n_events
            changes.append(
                CountryChange(code, name, entry.source, entry.region, events, before, after)
            )
    changes.sort(key=lambda change: -change.movement)
    return Comparison(old.name, new.name, tuple(changes), tables)


def relative_difference(one: CountryCurve, other: CountryCurve) -> float:
    """The largest among their parameters; 1 if they are of different forms."""
    largest = 0.0
    for a, b in zip(operative(one).values(), operative(other).values(), strict=True):
        if a != b:
            numbers = isinstance(a, float) and isinstance(b, float)
            largest = max(largest, abs(a - b) / max(abs(a), abs(b)) if numbers else 1.0)
    return largest


def same_curves(old: Model, new: Model) -> bool:
    return old.countries.keys() == new.countries.keys() and all(
        relative_difference(entry, new.countries[code]) <= SAME_WITHIN
        for code, entry in old.countries.items()
    )


def figures_of(model: Model, code: str) -> dict[str, Any]:
    """A country's parameters and rates, as a `CountryChange` holds them."""
    names = [f"rate_{mmi}" for mmi in COMPARED_INTENSITIES]
    rates = zip(names, rates_at(model, code, COMPARED_INTENSITIES) or (), strict=False)
    return operative(model.countries[code]) | dict.fromkeys(names) | dict(rates)


def _table_changes(old: Model, new: Model) -> Iterator[TableChange]:
    for name in (field.name for field in fields(new.tables)):
        before, after = (set(getattr(model.tables, name)) for model in (old, new))
        gone, come = dict(map(_keyed, before - after)), dict(map(_keyed, after - before))
        for key in sorted(gone | come):
            yield TableChange(name, key, gone.get(key), come.get(key))


def _keyed(row: Any) -> tuple[str, dict[str, Any]]:
    """A building table's text columns are its key."""
    key = " ".join(value for value in row if isinstance(value, str))
    return key, {name: value for name, value in row._asdict().items() if not isinstance(value, str)}
