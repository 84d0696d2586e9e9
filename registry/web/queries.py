"""What an address may ask for. Pages and the API read their parameters with the same classes."""

from collections.abc import Callable
from datetime import date, datetime
from functools import partial
from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, WithJsonSchema

from registry.client.context import as_date, as_time
from registry.domain.countries import country_code
from registry.domain.kinds import KINDS, kind_named
from registry.errors import RegistryError

MOST_IN_A_REPLY = 1_000
_FURTHEST = 10_000_000


def _read_by(read: Callable[[str], object]) -> BeforeValidator:
    def validate(text: str) -> object:
        try:
            return read(text)
        except RegistryError as error:
            raise ValueError(str(error)) from None

    return BeforeValidator(validate)


def _text(description: str, *examples: str) -> WithJsonSchema:
    schema: dict[str, Any] = {"type": "string", "description": description}
    return WithJsonSchema(schema | {"examples": list(examples)})


Country = Annotated[str, _read_by(country_code), _text("A code or an English name", "IT", "ID")]
KindName = Annotated[str, _read_by(lambda name: kind_named(name).name), _text("A kind", *KINDS)]
FirstDay = Annotated[date, _read_by(as_date), _text("A day in UTC, or a year", "1976")]
LastDay = Annotated[
    date, _read_by(partial(as_date, end=True)), _text("A day in UTC, or a year", "2010-12-31")
]
Moment = Annotated[
    datetime,
    _read_by(partial(as_time, option="the time")),
    _text("A time, in UTC unless it names a zone", "2023-02-06T01:17Z"),
]
Colour = Literal["green", "yellow", "orange", "red"]


class Query(BaseModel):
    # A misspelt parameter must not be passed over.
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, str_strip_whitespace=True)


class Paged(Query):
    limit: int = Field(100, ge=1, le=MOST_IN_A_REPLY)
    offset: int = Field(0, ge=0, le=_FURTHEST)

    def and_one_more(self) -> dict[str, Any]:
        """The arguments for a search whose last row tells whether there is a next page."""
        return self.model_dump() | {"limit": self.limit + 1}


class AlertFilter(Query):
    level: Colour | None = Field(None, description="The lowest colour")
    country: Country | None = None


class AlertSearch(Paged, AlertFilter):
    limit: int = Field(50, ge=1, le=MOST_IN_A_REPLY)


class EventSearch(Paged):
    name: str | None = Field(None, description="Part of a name, or an id")
    country: Country | None = None
    since: FirstDay | None = None
    until: LastDay | None = None
    min_deaths: float | None = Field(None, ge=0)


class VersionSearch(Paged):
    kind: KindName | None = None


class WhatIf(Query):
    epicentre: str = Field(min_length=1)
    magnitude: float
    depth: float | None = None


class EstimateOptions(Query):
    """Those of `lossreg estimate` that name no file and ask no service."""

    epicentre: str | None = Field(None, description="LAT,LON", examples=["42.35,13.38"])
    magnitude: float | None = Field(None, examples=[6.3])
    depth: float | None = Field(None, description="In km")
    country: Country | None = None
    exposure: str | None = Field(None, description="People by intensity: 7=228060,8=79406")
    time: Moment | None = None
    year: int | None = Field(None, ge=1000, le=9999, description="The year of GDP and population")
    gdp: float | None = Field(None, description="Per capita, in USD")
    model: list[str] = Field([], max_length=8, description="Versions in place of the active ones")
    aftershock: bool | None = None
    reported_deaths: int | None = Field(None, ge=0, le=_FURTHEST)
    reported_at: Moment | None = None
    urban_share: float | None = None
    local_hour: float | None = None
