"""A town that an earthquake shook."""

from typing import NamedTuple


class Town(NamedTuple):
    name: str
    country: str
    population: int
    mmi: float
    latitude: float
    longitude: float
