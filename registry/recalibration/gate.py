"""Reasons not to activate a version."""

from collections.abc import Sequence

import numpy as np

from registry.arrays import Floats
from registry.calibration.scoring import event_scores, paired_difference
from registry.catalog.snapshot import Snapshot
from registry.db.connection import Connection
from registry.display import counted, factor, listed
from registry.domain.kinds import ANALYTICAL
from registry.domain.models import Model
from registry.estimation.hindcast import forecasts, hindcast
from registry.recalibration.comparing import CountryChange
from registry.recalibration.fitted_on import FittedOn
from registry.recalibration.sampling import Selection, observations

LARGEST_MOVE = 10
ENOUGH_EVENTS = 20
# A difference must be this large, as well as beyond chance, to be clear.
_CLEARLY = {"rps": 0.01, "log_error": 0.05}
_LABELS = {"rps": "RPS", "log_error": "log error"}


def too_large_moves(changes: Sequence[CountryChange]) -> list[str]:
    large = [_described(change) for change in changes if change.movement > LARGEST_MOVE]
    if not large:
        return []
    where = counted(len(large), "country", "countries")
    return [f"the rate at intensity 8 moves more than tenfold in {where}: {listed(large, 8)}"]


def _described(change: CountryChange) -> str:
    old, new = change.old["alpha"], change.new["alpha"]
    alpha = "" if old == new else f" with α {factor(new / old)}"
    return f"{change.country} {factor(change.factor())}{alpha}"


def score_on_unseen(
    connection: Connection, active: Model, candidate: Model
) -> tuple[list[str], str]:
    """Objections from the events that neither version was fitted on, and what the test showed."""
    kind = candidate.kind
    if kind is ANALYTICAL:
        return [], "Not scored: the catalog has no spectra."
    catalog = Snapshot.at(connection)
    events, _ = observations(catalog, kind, Selection())
    seen = FittedOn(connection, active).by_any_curve(events)
    seen |= FittedOn(connection, candidate).by_any_curve(events)
    events = [event for event, was_seen in zip(events, seen, strict=True) if not was_seen]
    unseen = f"{counted(len(events), 'event')} that neither version was fitted on"
    if len(events) < ENOUGH_EVENTS:
        return [], f"Not scored: the catalog has {unseen}, and {ENOUGH_EVENTS} are needed."

    observed, gdp = np.array([event.loss for event in events]) / kind.unit, catalog.gdp

    def scores(model: Model) -> dict[str, Floats]:
        estimated = hindcast(model, events, gdp)
        spread = forecasts(model, events, estimated)
        return event_scores(
            estimated / kind.unit, spread, observed, whole_numbers=not kind.in_dollars
        )

    old, new = scores(active), scores(candidate)
    gaps = {name: gap for name in _CLEARLY if (gap := paired_difference(new[name], old[name]))}
    shown = ", ".join(
        f"{_LABELS[name]} {gap.mean:+.3f} ({gap.low:+.3f} to {gap.high:+.3f})"
        for name, gap in gaps.items()
    )
    worse = any(gap.low > 0 and gap.mean > _CLEARLY[name] for name, gap in gaps.items())
    # The RPS has the last word: sharper probabilities can be worth a larger error.
    if worse and not ("rps" in gaps and gaps["rps"].high < 0):
        return [f"it scores clearly worse on {unseen}: {shown}"], f"On {unseen}: {shown}."
    return [], f"On {unseen}: {shown}; lower is better."
