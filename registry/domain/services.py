"""The public services that keep the catalog current."""

from datetime import date, datetime
from typing import NamedTuple

REQUESTS_PER_MINUTE = 80
"""ComCat allows 500 in five minutes. The rest is left for others on the same address."""

FIRST_DAY = date(2008, 1, 1)
"""EXPO-CAT ends the day before."""

LEAST_MMI = 4.5
"""ComCat's events are chosen from this peak intensity up. It rounds to V, where losses begin."""


class Service(NamedTuple):
    name: str
    title: str
    default_url: str
    noun: str
    """What it lists."""
    table: str
    """The table of the catalog that shows how recent its figures are."""
    labels: tuple[str, ...]
    """The sources under which the catalog stores its figures."""
    has_period: bool = True
    """If not, it is always read in full."""

    @property
    def variable(self) -> str:
        """The environment variable that can give another address."""
        return f"LOSSREG_{self.name.upper().replace('-', '_')}_URL"


COMCAT = Service(
    name="comcat",
    title="ComCat",
    default_url="https://earthquake.usgs.gov",
    noun="event",
    table="origin",
    labels=("pager", "shakemap"),
)
NOAA = Service(
    name="noaa",
    title="NOAA",
    default_url="https://www.ngdc.noaa.gov",
    noun="row",
    table="report",
    labels=("noaa",),
)
WORLD_BANK = Service(
    name="world-bank",
    title="World Bank",
    default_url="https://api.worldbank.org",
    noun="figure",
    table="gdp",
    labels=("world-bank",),
    has_period=False,
)
SERVICES = {service.name: service for service in (COMCAT, NOAA, WORLD_BANK)}


class Address(NamedTuple):
    """One reply of a service: where and when it was read, and the hash of what came."""

    source: str
    url: str
    sha256: str
    read_at: datetime
