"""The gate's limits on each country's curve, which need no events."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from registry.display import counted, factor, listed
from registry.domain.kinds import DEATHS
from registry.domain.models import Model
from registry.evaluation.comparing import CountryChange, figures_of

GATED_INTENSITIES = (8, 9)
HIGHEST_DEATH_RATE = 1 / 3
"""At intensity 9."""
_ROUNDING = 1.001
"""A refit moves a published β of 0.100001 to its bound, and that raises no rate that matters."""


class Breach(NamedTuple):
    country: str
    rule: str
    """What is wrong, in words that several countries can share."""
    figure: str
    size: float
    reason: str
    """The same as a reason to hold this country back."""


def breaches(changes: Sequence[CountryChange], anchor: Model, *, refit: bool) -> list[Breach]:
    """Each country's first, the largest of each rule first. Only a `refit` can be too deadly."""
    found = []
    for change in changes:
        known = change.country in anchor.countries
        of_anchor = figures_of(anchor, change.country) if known else change.old
        breach = _too_large_move(change, of_anchor)
        if not breach and refit and anchor.kind.unit is DEATHS:
            breach = _too_deadly(change, of_anchor)
        if breach:
            found.append(breach)
    return sorted(found, key=lambda breach: (breach.rule, -breach.size))


def objections(found: Sequence[Breach]) -> Iterator[str]:
    for rule in dict.fromkeys(breach.rule for breach in found):
        named = [f"{breach.country} {breach.figure}" for breach in found if breach.rule == rule]
        yield f"the {rule} in {counted(len(named), 'country', 'countries')}: {listed(named, 8)}"


def _too_large_move(change: CountryChange, anchor: dict[str, Any]) -> Breach | None:
    """The part of a move that leads back towards the anchor does not count."""
    start = {}
    for name in ("alpha", *(f"rate_{mmi}" for mmi in GATED_INTENSITIES)):
        values = [change.old[name], anchor[name], change.new[name]]
        # The middle value is the point of the move that lies nearest to the anchor.
        start[name] = change.old[name] if None in values else sorted(values)[1]
    away = replace(change, old=start)
    for mmi in GATED_INTENSITIES:
        if change.moves_far_at(mmi) and away.moves_far_at(mmi):
            old, new = change.old["alpha"], change.new["alpha"]
            alpha = "" if old == new else f" with α {factor(new / old)}"
            rule = f"rate at intensity {mmi} moves more than tenfold"
            figure = factor(change.factor(mmi)) + alpha
            reason = f"its rate at intensity {mmi} would move more than tenfold ({figure})"
            return Breach(change.country, rule, figure, change.movement_at(mmi), reason)
    return None


def _too_deadly(change: CountryChange, anchor: dict[str, Any]) -> Breach | None:
    """A refit that lowers such a rate passes, since objecting would keep a higher one live."""
    rate = change.new["rate_9"] or 0
    highest = max(HIGHEST_DEATH_RATE, anchor["rate_9"] or 0, change.old["rate_9"] or 0)
    if rate <= highest * _ROUNDING:
        return None
    rule = "death rate at intensity 9 is above one third and above the anchor's"
    reason = f"its death rate at intensity 9 would be {rate:.0%}, above a third and the anchor's"
    return Breach(change.country, rule, f"{rate:.0%}", rate, reason)
