"""What a user gives beside a map of shaking."""

import os
import re
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from pathlib import Path

from registry.errors import InputError

POPULATION_VARIABLE = "LOSSREG_POPULATION"
YEAR_VARIABLE = "LOSSREG_POPULATION_YEAR"
RASTER_VALUES = ("mmi", "pga", "pga-g", "pga-percent-g", "pga-ln-g")


@dataclass(frozen=True)
class GridOptions:
    population: Path | str | None = None
    """A raster of people per cell."""
    population_year: int | None = None
    country_grid: Path | str | None = None
    """A raster of ISO 3166 numeric codes; 902, 903 and 904 for XF, EU and WU; 0 for none."""
    urban_grid: Path | str | None = None
    """A raster with 2 for urban and 1 for rural, as in GRUMP, or a mask with 1 for urban."""
    raster_values: str | None = None
    """What a raster of shaking holds: one of RASTER_VALUES, where `pga` is in cm/s²."""
    event_id: str | None = None
    time: datetime | None = None
    """A raster carries neither id nor time. Given with a ShakeMap, they replace its own."""
    population_is_default: bool = False
    """Whether the environment named the raster, and no option."""

    def with_defaults(self) -> "GridOptions":
        """Take the population raster and its year from the environment, where none is given.

        The year there belongs to the raster there, so it is not used for another one.
        """
        default = os.environ.get(POPULATION_VARIABLE)
        population = self.population or (Path(default).expanduser() if default else None)
        if not population or (default and Path(population) != Path(default).expanduser()):
            return self
        return replace(
            self,
            population=population,
            population_year=self.population_year or _default_year(),
            population_is_default=not self.population,
        )

    @property
    def utc_time(self) -> datetime | None:
        time = self.time
        return time and (time.astimezone(UTC) if time.tzinfo else time.replace(tzinfo=UTC))

    @property
    def rasters(self) -> list[Path | str | None]:
        return [self.population, self.country_grid, self.urban_grid]

    def __post_init__(self) -> None:
        if self.raster_values not in (None, *RASTER_VALUES):
            given, known = self.raster_values, ", ".join(RASTER_VALUES)
            raise InputError(f"--raster-values must be one of {known}; not {given!r}")
        if self.population_year is not None and not 1000 <= self.population_year <= 9999:
            given = str(self.population_year)
            raise InputError(f"--population-year must be a year such as 2020, not {given}")


def _default_year() -> int | None:
    text = os.environ.get(YEAR_VARIABLE, "").strip()
    if text and not re.fullmatch("[1-9][0-9]{3}", text):
        raise InputError(f"{YEAR_VARIABLE} must be a year such as 2020, not {text!r}")
    return int(text) if text else None
