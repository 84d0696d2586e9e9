"""What an estimate tells. Losses are in deaths or USD."""

from dataclasses import dataclass, field
from datetime import datetime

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
