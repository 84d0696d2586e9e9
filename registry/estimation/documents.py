"""An estimate as a JSON object, and as a row of a table."""

from itertools import zip_longest
from typing import Any

from registry.estimation.results import Estimate
from registry.formats.plain import plain, whole
from registry.loss.alerts import RANGE_NAMES

_ONLY_IF_FILLED = (
    "semi-empirical",
    "analytical",
    "others",
    "warnings",
    "shaking_model",
    "recorded",
    "usgs",
)
_ONLY_FROM_MAPS = ("towns", "provinces")
OPTIONAL_KEYS = (*_ONLY_IF_FILLED, *_ONLY_FROM_MAPS)


def json_key(field: str) -> str:
    return field.replace("semi_", "semi-")


def as_json(estimate: Estimate) -> dict[str, Any]:
    """Keys are the names of the kinds; the building-based ones appear only if asked for."""
    record = {json_key(name): value for name, value in plain(estimate).items()}
    record["exposure"] = {
        country: {step: whole(count) for step, count in counts.items()}
        for country, counts in record["exposure"].items()
    }
    unfilled = [name for name in _ONLY_IF_FILLED if not record[name]]
    unmapped = [name for name in _ONLY_FROM_MAPS if record[name] is None]
    return {name: value for name, value in record.items() if name not in (*unfilled, *unmapped)}


def as_row(estimate: Estimate, notes: list[str]) -> dict[str, Any]:
    """Columns of later releases come last, so that earlier ones keep their places."""
    row = {name: getattr(estimate, name) for name in ("event_id", "area", "name", "time", "alert")}
    row["countries"] = list(estimate.exposure)
    for loss in estimate.losses:
        figures = {n: getattr(loss, n) for n in ("model", "alert", "median", "zeta", "p10", "p90")}
        figures |= zip_longest(RANGE_NAMES, loss.probabilities or ())
        kind = loss.model.partition(":")[0]
        row[loss.model if kind in row else kind] = figures
    gdp = [f"GDP of {code}: {used.basis}" for code, used in estimate.economic.gdp.items()]
    row["notes"] = [*gdp, *estimate.notes, *notes]
    for name in ("latitude", "longitude", "depth", "magnitude", "tsunami"):
        row[name] = getattr(estimate, name)
    if estimate.outlook:
        empty = dict.fromkeys(vars(estimate.outlook.deaths))
        spreads = {n: getattr(estimate.outlook, n) or empty for n in ("injured", "homes_destroyed")}
        row["outlook"] = vars(estimate.outlook) | spreads
    return row
