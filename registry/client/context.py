"""What all parts of a client share, and how its arguments become inputs."""

import warnings
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, fields
from datetime import date, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias, TypedDict

from registry.catalog.reference import read_growth
from registry.db.connection import Database
from registry.domain.reference import Growth
from registry.errors import InputError, RegistryWarning
from registry.exposure.options import GridOptions
from registry.formats.files import InputFile
from registry.formats.options import ReadOptions
from registry.formats.table.dates import in_utc, typed_time
from registry.inputs.locations import Location, Source, locate
from registry.inputs.reader import InputReader
from registry.progress import Progress

if TYPE_CHECKING:
    from pandas import DataFrame

Input: TypeAlias = "Source | DataFrame"
"""A file, folder, URL or known name; or a table in any layout that a file could have."""

Inputs: TypeAlias = "Input | Sequence[Input]"
When = date | str | int
"""A day, or a year."""


class TableOptions(TypedDict, total=False):
    """Settle what a file leaves ambiguous."""

    decimal: str | None
    date_order: str | None
    encoding: str | None


class InputOptions(TableOptions, total=False):
    """Also what a map of shaking needs."""

    population: Path | str | None
    population_year: int | None
    country_grid: Path | str | None
    urban_grid: Path | str | None
    raster_values: str | None
    event_id: str | None
    time: datetime | str | None


@dataclass(frozen=True)
class Context:
    database: Database
    progress: Progress | None = None
    warn: Callable[[str], None] | None = None

    @contextmanager
    def warnings(self) -> Iterator[list[str]]:
        """Gather warnings, and pass them on even if the work fails: they may tell why."""
        gathered: list[str] = []
        try:
            yield gathered
        finally:
            for text in dict.fromkeys(gathered):
                if self.warn:
                    self.warn(text)
                else:
                    warnings.warn(text, RegistryWarning, stacklevel=4)

    def reader(self, options: InputOptions, country: str | None, year: int | None) -> InputReader:
        grids = known_options(options, InputOptions)
        tables = {field.name: grids.pop(field.name, None) for field in fields(ReadOptions)}
        grids["time"] = as_time(grids.get("time"), "--time", tables["date_order"])
        return InputReader(
            self._growth, ReadOptions(**tables), GridOptions(**grids).with_defaults(), country, year
        )

    def _growth(self, countries: Collection[str]) -> list[Growth]:
        with self.database.reading() as connection:
            return read_growth(connection, countries)


def inputs(sources: Sequence[Inputs], gathered: list[str]) -> list[Location | InputFile]:
    found: list[Location | InputFile] = []
    for source in sources:
        if isinstance(source, Sequence) and not isinstance(source, str):
            found += inputs(source, gathered)
        elif hasattr(source, "columns"):
            from registry.client.frames import as_file  # pandas takes a quarter of a second

            found.append(as_file(source))
        else:
            found += locate([source], gathered)
    return list(dict.fromkeys(found))


def as_date(value: When | None, *, end: bool = False) -> date | None:
    """A bare year stands for its first day, or as an `end` for its last."""
    if isinstance(value, str | int):
        day = ("-12-31" if end else "-01-01") if len(str(value)) == 4 else ""
        try:
            return date.fromisoformat(f"{value}{day}")
        except ValueError:
            raise InputError(f"{value!r} is not a date; write it as 1973-01-01") from None
    return value.date() if isinstance(value, datetime) else value


def as_time(value: datetime | str | None, option: str, order: str | None = None) -> datetime | None:
    """In UTC, which is also the zone of a time that names none."""
    if value is None:
        return None
    try:
        return in_utc(typed_time(value, order) if isinstance(value, str) else value)
    except InputError as error:
        raise InputError(str(error).replace("--time", option)) from None


def several(values: str | Sequence[str] | None) -> tuple[str, ...]:
    return (values,) if isinstance(values, str) else tuple(() if values is None else values)


def known_options(given: Mapping[str, object], allowed: type) -> dict[str, Any]:
    """Refuse a misspelt keyword as Python would, since `**options` lets it through."""
    if unknown := given.keys() - allowed.__annotations__.keys():
        raise TypeError(f"unexpected keyword argument {min(unknown)!r}; repeatable ones are plural")
    return dict(given)
