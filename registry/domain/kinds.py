"""The kinds of model, and the little in which they differ."""

from collections.abc import Callable
from dataclasses import dataclass

from registry.display import ALERT_EDGES, dollars, people
from registry.errors import NotFoundError


@dataclass(frozen=True, kw_only=True)
class Unit:
    """What a loss is counted in, and the words for it."""

    name: str
    """As losses are stored and reported."""
    size: float
    """Fits, ranges and alerts work in multiples of this."""
    size_name: str
    rate_name: str
    """What a curve's rate is a share of."""
    show: Callable[[float], str]
    whole_numbers: bool
    alert_edges: tuple[float, float, float] = ALERT_EDGES
    """Where yellow, orange and red begin, in multiples of `size`."""

    def show_recorded(self, loss: float | None, low: float | None, high: float | None) -> str:
        """A recorded loss, or else its range, whose upper end may be unknown."""
        if loss is not None:
            return self.show(loss)
        least = self.show(low or 0)
        return f"{least} or more" if high is None else f"{least} to {self.show(high)}"


DEATHS = Unit(
    name="deaths",
    size=1.0,
    size_name="deaths",
    rate_name="people killed",
    show=people,
    whole_numbers=True,
)
USD = Unit(
    name="USD",
    size=1e6,
    size_name="million USD",
    rate_name="wealth lost",
    show=dollars,
    whole_numbers=False,
)


@dataclass(frozen=True, kw_only=True)
class Kind:
    name: str
    measure: str
    """The recorded loss that it estimates."""
    unit: Unit
    empirical: bool
    regions: str = "fatality"
    """The kind whose table of regions it uses."""
    of_wealth: bool = False
    """Whether its rates apply to people's wealth, GDP per capita × α, and not to the people."""


FATALITY = Kind(name="fatality", measure="shaking_deaths", unit=DEATHS, empirical=True)
ECONOMIC = Kind(
    name="economic",
    measure="direct_loss",
    unit=USD,
    empirical=True,
    regions="economic",
    of_wealth=True,
)
SEMI_EMPIRICAL = Kind(name="semi-empirical", measure="shaking_deaths", unit=DEATHS, empirical=False)
ANALYTICAL = Kind(name="analytical", measure="shaking_deaths", unit=DEATHS, empirical=False)
OUTLOOK = Kind(name="outlook", measure="shaking_deaths", unit=DEATHS, empirical=False)

KINDS = {kind.name: kind for kind in (FATALITY, ECONOMIC, SEMI_EMPIRICAL, ANALYTICAL, OUTLOOK)}


def kind_named(name: str) -> Kind:
    try:
        return KINDS[name.strip().lower()]
    except KeyError:
        hint = f"; a version is written fatality:{name}" if name.isdigit() else ""
        raise NotFoundError(
            f"unknown kind {name!r}; the kinds are {', '.join(KINDS)}{hint}"
        ) from None


def kind_of(version: str) -> Kind:
    """From a name such as fatality:2, or just fatality."""
    return kind_named(version.partition(":")[0])
