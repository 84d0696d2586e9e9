"""An outlook version in memory: a regression from what the curves estimate to what then happens."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from datetime import date, datetime
from typing import NamedTuple

from registry.domain.records import Exposure

EPICENTRE = "epicentre"
SHAKEMAP = "shakemap"
BASES = (EPICENTRE, SHAKEMAP)
"""Where the exposure comes from. PAGER's and typed exposure count as a ShakeMap's."""


class Regression(NamedTuple):
    """The logarithm of the toll is normal; `loss.outlook.log_median` has the formula."""

    intercept: float
    small_slope: float
    large_slope: float
    people_slope: float
    aftershock_drop: float
    aftershock_damping: float
    sigma: float


LOWEST = Regression(
    intercept=-20,
    small_slope=0,
    large_slope=0,
    people_slope=0,
    aftershock_drop=0,
    aftershock_damping=0,
    sigma=0.5,
)
HIGHEST = Regression(
    intercept=20,
    small_slope=3,
    large_slope=3,
    people_slope=3,
    aftershock_drop=20,
    aftershock_damping=1,
    sigma=10,
)
"""Within these bounds a larger estimate never gives smaller chances, nor an aftershock larger."""


class Line(NamedTuple):
    """A straight line between two logarithms, and the normal scatter about it."""

    intercept: float
    slope: float
    sigma: float


@dataclass(frozen=True, kw_only=True)
class Basis:
    """The fit for one source of exposure."""

    regression: Regression
    threshold: float
    """The chance at which a colour is given."""
    fatality_version: int
    """The curves that it was fitted on, and goes on using."""
    earthquakes: int
    first_day: date
    last_day: date
    fitted_in: int | None = None
    """The outlook version that first held it; None until it is stored."""

    @property
    def fatality_model(self) -> str:
        return f"fatality:{self.fatality_version}"

    @property
    def operative(self) -> dict[str, float]:
        """All that reaches an estimate."""
        chosen = {"threshold": self.threshold, "fatality_version": self.fatality_version}
        return self.regression._asdict() | chosen


class Lines(NamedTuple):
    """What follows from the deaths, on either basis."""

    injured: Line
    homes_destroyed: Line
    early_count: Line
    """From a count of deaths after 24 hours to the factor by which it will still grow."""


@dataclass(frozen=True, kw_only=True)
class Outlook:
    name: str
    bases: Mapping[str, Basis]
    lines: Lines

    @property
    def content_hash(self) -> str:
        content = [{name: basis.operative for name, basis in self.bases.items()}, self.lines]
        return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()

    def rows(self) -> list[dict[str, object]]:
        """One for each basis, and one for each line."""
        rows: list[dict[str, object]] = []
        for name, basis in self.bases.items():
            origin = {key: value for key, value in asdict(basis).items() if key != "regression"}
            rows.append({"part": name, **basis.regression._asdict(), **origin})
        lines = self.lines._asdict().items()
        return rows + [{"part": name, **line._asdict()} for name, line in lines]


class Case(NamedTuple):
    """An earthquake that an outlook is fitted or scored on."""

    event_id: str
    time: datetime
    magnitude: float | None
    country: str | None
    """The epicentre's."""
    exposures: tuple[Exposure, ...]
    aftershock: bool
    low: float
    high: float | None
    """The toll lies from `low` to `high`, which is None where there is no upper end."""
