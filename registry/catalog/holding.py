"""The last step of every draft, and the figures that it leaves held."""

from collections.abc import Collection
from dataclasses import dataclass

from registry.catalog import slots
from registry.catalog.draft import Draft
from registry.catalog.noaa_losses import derive_losses
from registry.catalog.report_matching import Matching
from registry.catalog.screening import screen
from registry.catalog.silence import mark_vanished_tolls
from registry.catalog.snapshot import Snapshot
from registry.catalog.young_tolls import note_sightings
from registry.display import counted
from registry.domain.facts import (
    WHOLE_EVENT,
    Hold,
    Slot,
)

_NAMED_IN_WARNINGS = 10


@dataclass(frozen=True, kw_only=True)
class HeldFigure:
    event_id: str | None
    subject: str
    """The event, NOAA row or country that `accept` takes."""
    country: str | None
    area: str
    figure: str
    source: str | None
    check: str
    value: float | None
    in_use: float | None
    """What the same source had before, and fits go on with."""
    reason: str

    @classmethod
    def of(cls, hold: Hold) -> "HeldFigure":
        return cls(
            event_id=hold.event,
            subject=hold.subject,
            country=hold.country,
            area=hold.area,
            figure=hold.figure,
            source=hold.source or None,
            check=hold.doubt,
            value=hold.value,
            in_use=hold.in_use,
            reason=hold.reason,
        )


def held_figures(catalog: Snapshot) -> list[HeldFigure]:
    holds = sorted(catalog.facts(Hold).values(), key=lambda hold: str(hold.slot))
    return [HeldFigure.of(hold) for hold in holds]


def settle(draft: Draft, trusted: Collection[Slot] = ()) -> Matching:
    """Finish a draft: hold what is doubtful, note young tolls, and work out NOAA's losses."""
    stated = slots.stated_slots(draft)
    screen(draft, trusted)
    matching = derive_losses(draft)
    if mark_vanished_tolls(draft):
        derive_losses(draft)
    note_sightings(draft, stated.difference(trusted), matching)
    return matching


def declared_new(matches: Collection[str]) -> list[Slot]:
    """Of the ids that a curator has settled with --match, which are therefore no duplicates."""
    return [Slot(id_, "", WHOLE_EVENT) for id_ in matches]


def announce(draft: Draft, warnings: list[str]) -> tuple[HeldFigure, ...]:
    """The figures that a settled draft holds anew, of which it also warns."""
    before = set(held_figures(draft.base))
    now = held_figures(draft.result())
    new = tuple(figure for figure in now if figure not in before)
    for figure in new[:_NAMED_IN_WARNINGS]:
        name = figure.event_id or figure.subject
        warnings.append(f"{name}: {figure.figure} is held: {figure.reason}")
    if now:
        warnings.append(
            f"{counted(len(now), 'figure is', 'figures are')} held, and in no fit; "
            "see `catalog held`, and release one with `catalog accept`"
        )
    return new
