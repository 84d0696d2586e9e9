"""What an estimate tells. Losses are in deaths or USD."""

from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Any

from registry.domain.areas import Province
from registry.domain.outcomes import RecordedLoss, UsgsEstimate
from registry.domain.towns import Town
from registry.errors import InputError


@dataclass(frozen=True)
class LossEstimate:
    """One model's answer. A building-based one that is not calibrated has no distribution."""

    model: str
    median: float
    zeta: float | None
    alert: str
    p10: float | None
    p90: float | None
    by_country: dict[str, float]
    probabilities: list[float] | None
    """Of the seven ranges with edges at 1, 10, ... 100,000 deaths or million USD."""
    zeta_country: str | None
    small_estimate: bool
    """Whether the distribution is centred on the model's smallest median, above the estimate."""
    zeta_below: float | None = field(default=None, kw_only=True)
    """ζ below the median: larger than `zeta` where shaking was modelled, and else the same."""


@dataclass(frozen=True)
class GdpUsed:
    """One country's wealth, and its loss at one ζ below and above the median as a share of GDP."""

    usd_per_capita: float
    year: int | None
    basis: str
    alpha: float
    economy: str
    """Whose GDP the shares are of: the country's, or for WU and EU that of the United States."""
    share_low: float
    share_high: float


@dataclass(frozen=True)
class EconomicEstimate(LossEstimate):
    gdp: dict[str, GdpUsed]


@dataclass(frozen=True)
class BuildingEstimate(LossEstimate):
    by_building_type: dict[str, float]
    injuries: float | None


@dataclass(frozen=True)
class Spread:
    """The median of a count, and its 80 % range."""

    p10: float
    p50: float
    p90: float


@dataclass(frozen=True, kw_only=True)
class EventOutlook:
    """What is likely to happen, judged by what happened after earlier estimates like this one."""

    model: str
    fatality_model: str
    """The curves that the outlook was fitted on, and uses."""
    basis: str
    alert: str
    """The headline colour, which also weighs the economic loss."""
    deaths_alert: str
    aftershock: bool
    aftershock_of: str | None
    chances: dict[str, float]
    """Of at least 1, 10, 100, 1,000 and 10,000 deaths."""
    deaths: Spread
    injured: Spread | None
    homes_destroyed: Spread | None
    """These two are given only where deaths are likely."""
    reported_deaths: int | None
    reported_at: datetime | None
    """With a reported count, the deaths are those from all causes."""


@dataclass(frozen=True, kw_only=True)
class Provenance:
    """With the estimate's own origin and exposure, enough to make it again."""

    options: dict[str, Any]
    """Those that were given, under the names of `Registry.estimate`."""
    files: dict[str, str]
    """The SHA-256 of each file and each reply of a service that was read."""
    catalog_revision: int
    """It gave the GDP, the growth of the population and any main shock."""
    versions: tuple[str, ...]
    software: str

    def of(self, estimate: "Estimate", files: dict[str, str]) -> "Provenance":
        versions = [loss.model for loss in estimate.losses]
        if estimate.outlook:
            versions += [estimate.outlook.model, estimate.outlook.fatality_model]
        return replace(self, files=files | self.files, versions=tuple(dict.fromkeys(versions)))


@dataclass(frozen=True)
class Estimate:
    """One earthquake, or one sub-area of it. `alert` comes from `fatality` and `economic` alone."""

    event_id: str
    alert: str
    exposure: dict[str, dict[float, float]]
    """People by country and intensity; XX is no country."""
    fatality: LossEstimate
    economic: EconomicEstimate
    semi_empirical: BuildingEstimate | None
    analytical: BuildingEstimate | None
    others: tuple[LossEstimate, ...]
    """Further versions of a kind, where several were named."""
    area: str | None
    name: str | None
    time: datetime | None
    magnitude: float | None
    latitude: float | None
    longitude: float | None
    country: str | None
    """The epicentre's."""
    notes: tuple[str, ...]
    """All that was assumed or left out."""
    warnings: tuple[str, ...] = ()
    """Those of the notes that say why the estimate may be far off."""
    towns: list[Town] | None = None
    """From a map or an epicentre: the most affected, most strongly shaken first."""
    shaking_model: str | None = None
    """The equation that gave the shaking, where it was modelled from the epicentre."""
    recorded: tuple[RecordedLoss, ...] = ()
    """For an event that was named by its id: the losses that the catalog has for it."""
    usgs: UsgsEstimate | None = None
    """Likewise, what its PAGER product estimated."""
    depth: float | None = None
    tsunami: bool = False
    """Whether one is possible. No figure includes it."""
    provinces: list[Province] | None = None
    """From a map or an epicentre, worst first. They add up to the curves' figures."""
    outlook: EventOutlook | None = None
    provenance: Provenance | None = field(default=None, compare=False)

    @property
    def headline(self) -> str:
        """The one colour that people are shown."""
        return self.outlook.alert if self.outlook else self.alert

    @property
    def losses(self) -> list[LossEstimate]:
        named = self.fatality, self.economic, self.semi_empirical, self.analytical
        return [loss for loss in (*named, *self.others) if loss]


class BatchError(InputError):
    """Some inputs could not be estimated. `estimates` holds the others."""

    def __init__(self, failures: list[str], estimates: list[Estimate]) -> None:
        self.failures, self.estimates = failures, estimates
        super().__init__(failures, estimates)

    def __str__(self) -> str:
        if len(self.failures) == 1:
            return self.failures[0]
        shown = [failure.replace("\n", "\n  ") for failure in self.failures[:20]]
        rest = [f"... and {len(self.failures) - 20:,} more"] if len(self.failures) > 20 else []
        return "\n  ".join([f"{len(self.failures):,} inputs were not estimated:", *shown, *rest])
