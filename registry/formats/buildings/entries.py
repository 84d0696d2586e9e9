"""The rows of an import, each with its place in a file, and how they are laid over a version."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import chain
from typing import Any, Generic, NamedTuple, TypeVar

from registry.domain.building_tables import (
    BuildingTables,
    BuildingType,
    CasualtyRate,
    DamageRate,
    Inventory,
    Occupancy,
    Workforce,
)
from registry.errors import Problem
from registry.formats.table.columns import Table

_Row = TypeVar("_Row", bound=tuple[Any, ...])
Key = tuple[str, ...]


class Place(NamedTuple):
    table: Table
    row: int

    def problem(self, column: str | None, cause: str) -> Problem:
        header = self.table.headers.get(column or "")
        return Problem(self.table.name, cause, self.table.row_numbers[self.row], header)


class Entries(Generic[_Row]):
    """One kind of row, from any number of files. A row's first fields are its key."""

    def __init__(self, what: str, key_length: int, scope_length: int = 1) -> None:
        self.rows: dict[Key, _Row] = {}
        self.places: dict[Key, Place] = {}
        self._what, self._key_length, self._scope_length = what, key_length, scope_length

    def add(self, table: Table, rows: Sequence[_Row], at: Sequence[int] | None = None) -> None:
        """`at` gives each one's row in the table, where they are not one to a row."""
        for position, row in zip(range(len(rows)) if at is None else at, rows, strict=True):
            key: Key = row[: self._key_length]
            if not key[0]:
                continue  # already reported as a faulty cell
            if key not in self.rows:
                self.rows[key], self.places[key] = row, Place(table, position)
            elif self.rows[key] != row:
                other, earlier = self.places[key]
                file = "" if other is table else f"{other.name}, "
                where = f"{file}row {other.row_numbers[earlier]}"
                table.report(
                    position, None, f"repeats the {self._what} of {where} with other figures"
                )

    def first_places(self, length: int) -> dict[Key, Place]:
        """Where each group of rows, such as a country's, begins."""
        firsts: dict[Key, Place] = {}
        for key, place in self.places.items():
            firsts.setdefault(key[:length], place)
        return firsts

    def laid_over(self, base: Iterable[_Row]) -> tuple[_Row, ...]:
        named = {key[: self._scope_length] for key in self.rows}
        kept = (row for row in base if row[: self._scope_length] not in named)
        return tuple(sorted(chain(kept, self.rows.values())))


@dataclass(frozen=True)
class Imported:
    """A country's rows replace all of its rows in that table; an occupancy row, only itself."""

    inventory: Entries[Inventory] = field(default_factory=lambda: Entries("building type", 4))
    workforce: Entries[Workforce] = field(default_factory=lambda: Entries("country", 1))
    occupancy: Entries[Occupancy] = field(default_factory=lambda: Entries("occupancy", 3, 3))
    damage_rate: Entries[DamageRate] = field(default_factory=lambda: Entries("type and grade", 3))
    casualty_rate: Entries[CasualtyRate] = field(
        default_factory=lambda: Entries("type and grade", 3)
    )
    building_type: Entries[BuildingType] = field(
        default_factory=lambda: Entries("type and code level", 2)
    )

    def __bool__(self) -> bool:
        return any(entries.rows for entries in vars(self).values())

    def laid_over(self, base: BuildingTables) -> BuildingTables:
        return BuildingTables(
            tuple(row for row in self.inventory.laid_over(base.inventory) if row.share),
            self.workforce.laid_over(base.workforce),
            self.occupancy.laid_over(base.occupancy),
            self.damage_rate.laid_over(base.damage_rate),
            self.casualty_rate.laid_over(base.casualty_rate),
            self.building_type.laid_over(()),
        )
