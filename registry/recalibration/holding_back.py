"""Which countries must keep their active curves for the gate to let a version pass."""

from collections.abc import Iterable

from registry.domain.countries import stand_ins
from registry.domain.models import STAND_IN, Model
from registry.evaluation.comparing import CountryChange
from registry.evaluation.gate import Gate, described_move, moves_too_far


def countries_to_hold_back(gate: Gate, active: Model) -> dict[str, str]:
    """Each with the reason. At worst they are all that would move."""
    held: dict[str, str] = {}

    def hold(code: str, reason: str) -> None:
        held[code] = reason
        # A borrowed curve stays only if its lender's does.
        if active.countries[code].source == STAND_IN:
            held.setdefault(stand_ins()[code], f"{code} is held back, and borrows its curve")

    for code, reason in large_moves(gate.changes.countries).items():
        hold(code, reason)
    moved = sorted(change.country for change in gate.changes.countries)
    while objecting := [finding for finding in gate.findings(held.keys()) if finding.objection]:
        finding = objecting[0]
        worst = max((c for c in moved if c not in held), key=lambda c: finding.blame.get(c, 0))
        fault = "loses red alerts" if finding.loses_reds else "scores worse on held-out events"
        hold(worst, f"its new curve {fault}")
    return dict(sorted(held.items()))


def large_moves(changes: Iterable[CountryChange]) -> dict[str, str]:
    """The countries that move too far, and how."""
    reasons = {}
    for change in changes:
        if intensities := moves_too_far(change):
            mmi = intensities[0]
            reasons[change.country] = (
                f"its rate at intensity {mmi} would move more than tenfold "
                f"({described_move(change, mmi)})"
            )
    return reasons
