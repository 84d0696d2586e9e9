"""What others say of an earthquake's losses, to be shown beside our estimate."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime

from registry.display import counted, dollars

_PENDING = "an alert that is pending, which means orange or red"

Range = tuple[float, float | None]
"""The least and the most; the most is None where there is no upper end."""


@dataclass(frozen=True)
class RecordedLoss:
    """Shaking deaths and direct loss: each a figure, a range, or unknown."""

    country: str | None
    """None for the whole event."""
    deaths: float | None = None
    loss_usd: float | None = None
    deaths_range: Range | None = None
    loss_usd_range: Range | None = None

    def deaths_text(self) -> str:
        """
        >>> RecordedLoss("IT", deaths_range=(101, 1000)).deaths_text()
        '101 to 1,000'
        """
        return _text(self.deaths, self.deaths_range, "{:,.0f}".format)

    def loss_text(self) -> str:
        """
        >>> RecordedLoss("IT", loss_usd_range=(25e6, None)).loss_text()
        '$25 million or more'
        """
        return _text(self.loss_usd, self.loss_usd_range, dollars)


@dataclass(frozen=True)
class UsgsEstimate:
    """What a PAGER product itself estimated. Older products give only the alert."""

    deaths: float | None
    loss_usd: float | None
    alert: str | None
    issued: datetime

    def text(self) -> str:
        parts = (
            None if self.deaths is None else counted(round(self.deaths), "death"),
            None if self.loss_usd is None else dollars(self.loss_usd),
            _PENDING if self.alert == "pending" else self.alert and f"{self.alert} alert",
        )
        return f"{', '.join(filter(None, parts))} (product of {self.issued:%Y-%m-%d %H:%M} UTC)"


def _text(figure: float | None, span: Range | None, show: Callable[[float], str]) -> str:
    if figure is not None:
        return show(figure)
    if span is None:
        return ""
    low, high = span
    return f"{show(low)} or more" if high is None else f"{show(low)} to {show(high)}"
