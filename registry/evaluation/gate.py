"""Reasons not to activate a version."""

from collections.abc import Iterator, Sequence, Set
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress
from typing import NamedTuple

import numpy as np

from registry.arrays import Bools
from registry.catalog.snapshot import Snapshot
from registry.db.connection import Connection
from registry.display import counted, factor, listed
from registry.domain.facts import Observation
from registry.domain.kinds import ANALYTICAL
from registry.domain.models import Model
from registry.evaluation.comparing import CountryChange, compare
from registry.evaluation.contest import ENOUGH_EVENTS, Contest, Finding
from registry.evaluation.held_out import FOLDS, FreshFit, HeldOut
from registry.loss.alerts import ALERT_EDGES
from registry.progress import Progress
from registry.training.fitted_on import any_of
from registry.training.sampling import Selection, observations

GATED_INTENSITIES = (8, 9)
_WHY_NOT = "a published version or an anchor was fitted on them, or a curve needs them"


@dataclass(frozen=True)
class Verdict:
    objections: tuple[str, ...]
    notes: tuple[str, ...]


class _Refits(NamedTuple):
    contest: Contest
    unscored: list[Observation]
    """The events that cannot be held out."""
    on_their_reds: Contest


def moves_too_far(change: CountryChange) -> list[int]:
    """The intensities at which it does."""
    return [mmi for mmi in GATED_INTENSITIES if change.moves_far_at(mmi)]


def described_move(change: CountryChange, mmi: int) -> str:
    old, new = change.old["alpha"], change.new["alpha"]
    return factor(change.factor(mmi)) + ("" if old == new else f" with α {factor(new / old)}")


class Gate:
    """Judges a candidate against the active version, whole or with some countries held back."""

    def __init__(
        self,
        connection: Connection,
        catalog: Snapshot,
        active: Model,
        candidate: Model,
        fresh: FreshFit | None = None,
        progress: Progress | None = None,
    ) -> None:
        self.changes = compare(active, candidate)
        self._connection, self._catalog, self._progress = connection, catalog, progress
        self._kind, self._active, self._candidate = active.kind, active, candidate
        self._fresh = fresh
        self._refitted: dict[frozenset[str], _Refits] = {}
        self._found: dict[frozenset[str], list[Finding]] = {}

    def verdict(self, held_back: Set[str] = frozenset()) -> Verdict:
        findings = self.findings(held_back)
        changes = [change for change in self.changes.countries if change.country not in held_back]
        # Both tests look for the same faults, so one objection says enough.
        worse = [finding.objection for finding in findings if finding.objection][:1]
        notes = tuple(finding.note for finding in findings)
        return Verdict((*_too_large_moves(changes), *worse), notes)

    def findings(self, held_back: Set[str]) -> list[Finding]:
        """What the tests of skill show."""
        codes = frozenset(held_back)
        if codes not in self._found:
            self._found[codes] = self._test(codes)
        return self._found[codes]

    def _test(self, held_back: Set[str]) -> list[Finding]:
        if self._kind is ANALYTICAL:
            return [Finding("Not scored: the catalog has no spectra.")]
        moved = frozenset(c.country for c in self.changes.countries if c.country not in held_back)
        if self.changes.tables:
            moved = frozenset(self._candidate.countries)
        if not moved:
            return [Finding("Not scored: both versions give the same estimates.")]
        return [*self._on_unseen(held_back), *self._on_held_out(moved, held_back)]

    @cached_property
    def _sides(self) -> tuple[HeldOut, HeldOut]:
        return (
            HeldOut(self._connection, self._catalog, self._active),
            HeldOut(self._connection, self._catalog, self._candidate, self._fresh),
        )

    def _on_unseen(self, held_back: Set[str]) -> Iterator[Finding]:
        """The stored curves themselves, on the figures that neither version was fitted on."""
        nothing = np.zeros(len(self._new_to_active), dtype=bool)
        seen = {
            c: nothing if c in held_back else rows for c, rows in self._seen_by_candidate.items()
        }
        unseen = ~any_of(seen)
        if np.count_nonzero(unseen) >= ENOUGH_EVENTS:
            yield self._as_stored.judge(unseen, held_back, "that neither version was fitted on")

    @cached_property
    def _new_to_active(self) -> list[Observation]:
        events = observations(self._catalog, self._kind, Selection())[0]
        return list(compress(events, ~self._sides[0].fitted_on.by_any_curve(events)))

    @cached_property
    def _seen_by_candidate(self) -> dict[str, Bools]:
        return self._sides[1].fitted_on.by_country(self._new_to_active)

    @cached_property
    def _as_stored(self) -> Contest:
        return self._stored_on(self._new_to_active)

    def _on_held_out(self, moved: frozenset[str], held_back: Set[str]) -> Iterator[Finding]:
        """Refits of both versions, on the events of the countries in which they differ."""
        if not any(moved <= countries for countries in self._refitted):
            self._refitted[moved] = self._refit(moved)
        refits = next(found for countries, found in self._refitted.items() if moved <= countries)
        among = refits.contest.involving(moved)
        described = "of the changed countries that can be held out of a fit"
        finding = refits.contest.judge(among, held_back, described)
        if unscored := sum(not moved.isdisjoint(event.countries) for event in refits.unscored):
            note = f"{finding.note} {unscored:,} more cannot be held out, because {_WHY_NOT}."
            finding = replace(finding, note=note)
        yield finding
        # The published version has seen nearly every catastrophe, so too few others are left to
        # show that a candidate has lost them.
        reds = refits.on_their_reds.judge_red_alerts(held_back, "that cannot be held out")
        if reds.note:
            yield reds

    def _refit(self, moved: frozenset[str]) -> _Refits:
        found = observations(self._catalog, self._kind, Selection(ranges=self._kind.empirical))[0]
        found = [event for event in found if not moved.isdisjoint(event.countries)]
        known = np.any([side.fitted_on.beyond_refits(found) for side in self._sides], axis=0)
        events = list(compress(found, ~known))
        active, served = self._sides[0].models(events, self._progress)
        candidate, also_served = self._sides[1].models(events, self._progress)
        served &= also_served
        unscored = [*compress(found, known), *compress(events, ~served)]
        reds = [event for event in unscored if event.loss >= ALERT_EDGES[-1] * self._kind.unit.size]
        contest = Contest(list(compress(events, served)), self._catalog.gdp, active, candidate)
        return _Refits(contest, unscored, self._stored_on(reds))

    def _stored_on(self, events: Sequence[Observation]) -> Contest:
        return Contest(events, self._catalog.gdp, [self._active] * FOLDS, [self._candidate] * FOLDS)


def _too_large_moves(changes: Sequence[CountryChange]) -> Iterator[str]:
    """Each country is named once, at the lowest intensity at which it moves too far."""
    for mmi in GATED_INTENSITIES:
        large = [change for change in changes if moves_too_far(change)[:1] == [mmi]]
        large.sort(key=lambda change: -change.movement_at(mmi))
        if large:
            where = counted(len(large), "country", "countries")
            moves = listed((f"{c.country} {described_move(c, mmi)}" for c in large), 8)
            yield f"the rate at intensity {mmi} moves more than tenfold in {where}: {moves}"
