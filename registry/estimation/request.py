"""What a user can say beside the exposure, and an exposure that is typed in."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from registry.domain.areas import Areas
from registry.domain.countries import country_code
from registry.domain.records import MOST_PEOPLE, EventRecord, Exposure
from registry.errors import InputError
from registry.exposure.options import GridOptions
from registry.formats.event_columns import intensity_column
from registry.formats.table.layouts import header_key
from registry.formats.table.numbers import COULD_BE_THOUSANDS, readings
from registry.shaking.earthquake import Earthquake, Position

_RANGES = {
    "year": (1000, 9999),
    "gdp": (1, 10_000_000),
    "urban_share": (0, 1),
    "local_hour": (0, 24),
    "indoors": (0, 1),
    "reported_deaths": (0, 2_000_000),
}

Counts = Mapping[float, float] | str
"""People by intensity: `{7: 228060, 8: 79406}`, or `7=228060,8=79406`."""


@dataclass(frozen=True)
class Request:
    models: Sequence[str] = ()
    country: str | None = None
    year: int | None = None
    gdp: float | None = None
    urban_share: float | None = None
    local_hour: float | None = None
    buildings: Mapping[str, float] = field(default_factory=dict)
    indoors: float | None = None
    aftershock: bool | None = None
    """None leaves it to be inferred."""
    reported_deaths: int | None = None
    reported_at: datetime | None = None
    areas: Areas | None = None

    def __post_init__(self) -> None:
        for name, (low, high) in _RANGES.items():
            if (value := getattr(self, name)) is not None and not low <= value <= high:
                option = name.replace("_", "-")
                raise InputError(f"--{option} runs from {low} to {high}, not {value:g}")
        if (self.reported_deaths is None) != (self.reported_at is None):
            raise InputError("give --reported-deaths and --reported-at together")


def typed_origin(
    position: Position, magnitude: float | None, depth: float | None, options: GridOptions
) -> EventRecord:
    quake = Earthquake.at(position, magnitude, depth)
    return EventRecord(
        event_id=options.event_id or "epicentre",
        source="epicentre",
        file="the epicentre",
        time=options.utc_time,
        latitude=quake.latitude,
        longitude=quake.longitude,
        depth=depth,
        magnitude=magnitude,
    )


def typed_record(
    exposure: Counts | Mapping[str, Counts], country: str | None, options: GridOptions
) -> EventRecord:
    """One event, from people by intensity in `country`, or from a mapping of several countries."""
    by_country: dict[Any, Any] = {} if isinstance(exposure, str) else dict(exposure.items())
    if not by_country or not all(isinstance(v, str | Mapping) for v in by_country.values()):
        if country is None:
            raise InputError("an exposure needs its country; give --country")
        by_country = {country: exposure}
    parts = tuple(_exposure(country_code(code), counts) for code, counts in by_country.items())
    if len({part.country for part in parts}) < len(parts):
        raise InputError("the exposure names one country twice")
    if country not in (None, *(part.country for part in parts)):
        raise InputError(f"the exposure names its own countries, and {country} is not among them")
    if not all(part.mmi for part in parts):
        raise InputError("the exposure is empty; write it as 7=228060,8=79406")
    return EventRecord(
        event_id=options.event_id or "exposure",
        time=options.utc_time,
        source="typed",
        file="the exposure",
        country=country,
        exposures=parts,
    )


def pairs(text: str, option: str, example: str) -> list[tuple[str, str]]:
    """The halves of each part of `a=1,b=2`."""
    parts = [part.rpartition("=") for part in text.split(",") if part.strip()]
    for name, sign, value in parts:
        if not name.strip():
            raise InputError(f"{option}: cannot read {sign + value!r}; write it as {example}")
    return [(name.strip(), value.strip()) for name, _, value in parts]


def number(text: str, where: str) -> float:
    if (value := readings(text).get(".")) is None:
        raise InputError(f"{where}: {text!r} is not a number")
    return value


def _exposure(country: str, counts: Counts) -> Exposure:
    example = "7=228060,8=79406, with no thousands separators"
    given = pairs(counts, "--exposure", example) if isinstance(counts, str) else counts.items()
    people: dict[float, float] = {}
    for label, count in given:
        column = intensity_column(header_key(f"mmi{label}")) or intensity_column(
            header_key(str(label))
        )
        step = float(column.removeprefix("mmi_")) if column and column[0] == "m" else 0.0
        if not 1 <= step <= 12 or str(label).startswith("-"):
            raise InputError(f"--exposure: {label!r} is not an intensity from 1 to 12")
        if step in people:
            raise InputError(f"--exposure: intensity {step:g} is given twice")
        where = f"--exposure, intensity {step:g}"
        people[step] = number(str(count), where)
        if isinstance(count, str) and COULD_BE_THOUSANDS.fullmatch(count):
            raise InputError(f"{where}: {count} is ambiguous; leave out thousands separators")
        if not 0 <= people[step] <= MOST_PEOPLE:
            cause = "is negative" if people[step] < 0 else "is more people than there are"
            raise InputError(f"{where}: {count} {cause}")
    steps = tuple(sorted(people))
    return Exposure(country, steps, tuple(people[step] for step in steps))
