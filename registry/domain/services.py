"""The public services that keep the catalog current."""

from datetime import date, datetime
from typing import NamedTuple

REQUESTS_PER_MINUTE = 100
"""ComCat allows 500 in five minutes."""

FIRST_DAY = date(2008, 1, 1)
"""EXPO-CAT ends the day before."""

LEAST_MMI = 4.5
"""ComCat's events are chosen from this peak intensity up. It rounds to V, where losses begin."""


class Service(NamedTuple):
    name: str
    title: str
    variable: str
    """The environment variable that can give another address."""
    default_url: str


COMCAT = Service("comcat", "ComCat", "LOSSREG_COMCAT_URL", "https://earthquake.usgs.gov")
NOAA = Service("noaa", "NOAA", "LOSSREG_NOAA_URL", "https://www.ngdc.noaa.gov")
WORLD_BANK = Service(
    "world-bank", "World Bank", "LOSSREG_WORLD_BANK_URL", "https://api.worldbank.org"
)
SERVICES = {service.name: service for service in (COMCAT, NOAA, WORLD_BANK)}


class Address(NamedTuple):
    """One reply of a service: where and when it was read, and the hash of what came."""

    source: str
    url: str
    sha256: str
    read_at: datetime
