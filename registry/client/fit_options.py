"""A calibration's settings, from keyword arguments."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, TypedDict

from registry.client.context import When, as_date, known_options, several

if TYPE_CHECKING:
    from registry.training.settings import Settings


class FitOptions(TypedDict, total=False):
    """The settings of a calibration. One that is left out, or None, takes its default."""

    countries: str | Sequence[str] | None
    form: str | None
    norm: str | None
    bins: str | None
    level: str | None
    since: When | None
    until: When | None
    min_events: int | None
    anchor: str | None
    other_causes: str | None
    young_days: int | None
    aftershocks: str | None
    extrapolation: str | None


def given_options(options: FitOptions) -> dict[str, Any]:
    return {k: v for k, v in known_options(options, FitOptions).items() if v is not None}


def as_settings(method: str | None, options: FitOptions) -> "Settings":
    from registry.training.settings import Settings

    given = given_options(options)
    given["countries"] = several(given.get("countries"))
    for name in given.keys() & {"since", "until"}:
        given[name] = as_date(given[name], end=name == "until")
    return Settings(method, **given)
