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
from registry.domain.facts import Observation
from registry.domain.kinds import ANALYTICAL
from registry.domain.models import Model
from registry.evaluation import limits
from registry.evaluation.comparing import compare
from registry.evaluation.contest import ENOUGH_EVENTS, Contest, Finding
from registry.evaluation.held_out import FOLDS, FreshFit, HeldOut
from registry.evaluation.verdict import in_words
from registry.progress import Progress
from registry.training.anchors import default_anchor
from registry.training.fitted_on import anchor_curves, any_of
from registry.training.sampling import Selection, observations
from registry.versions.reading import find_version

_WHY_NOT = "a published version or an anchor was fitted on them, or a curve needs them"


@dataclass(frozen=True)
class Ruling:
    objections: tuple[str, ...]
    notes: tuple[str, ...]
    verdict: str
    """It goes on from the candidate's name."""


class _Refits(NamedTuple):
    contest: Contest
    unscored: list[Observation]
    """The events that cannot be held out."""
    on_unscored: Contest
    """The stored curves on those."""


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

    def ruling(self, held_back: Set[str] = frozenset()) -> Ruling:
        findings = self.findings(held_back)
        breaches = [breach for breach in self.breaches if breach.country not in held_back]
        # Both tests look for the same faults, so one objection says enough.
        worse = [finding.objection for finding in findings if finding.objection][:1]
        notes = tuple(finding.note for finding in findings)
        return Ruling((*limits.objections(breaches), *worse), notes, self.verdict(held_back))

    @cached_property
    def breaches(self) -> list[limits.Breach]:
        """The anchor is the active version's: one that a candidate names may be unreviewed."""
        anchor = anchor_curves(
            self._connection, default_anchor(self._connection, self._active.name)
        )
        refit = self._fresh is not None or (
            find_version(self._connection, self._candidate.name).catalog_revision is not None
        )
        return limits.breaches(self.changes.countries, anchor, refit=refit)

    def verdict(self, held_back: Set[str] = frozenset()) -> str:
        """Better, worse or no clear difference, on which events, and at what cost in red alerts."""
        old, moved = self._active.name, self._moved(held_back)
        if self._kind is ANALYTICAL:
            return f"cannot be scored against {old}: the catalog has no spectra."
        if not moved:
            return f"gives the same estimates as {old}, and so the same red alerts."
        refits = self._refits(moved)
        held_out = refits.contest.tally(refits.contest.involving(moved), held_back)
        seen = refits.on_unscored.tally(refits.on_unscored.involving(moved), held_back)
        if any(finding.objection for finding in self._on_unseen(held_back)):
            # The verdict must not praise a version on one test while the other refuses it.
            held_out = self._as_stored.tally(self._unseen(held_back), held_back)
        return in_words(old, held_out, seen)

    def findings(self, held_back: Set[str]) -> list[Finding]:
        """What the tests of skill show."""
        codes = frozenset(held_back)
        if codes not in self._found:
            self._found[codes] = self._test(codes)
        return self._found[codes]

    def _test(self, held_back: Set[str]) -> list[Finding]:
        if self._kind is ANALYTICAL:
            return [Finding("Not scored: the catalog has no spectra.")]
        moved = self._moved(held_back)
        if not moved:
            return [Finding("Not scored: both versions give the same estimates.")]
        return [*self._on_unseen(held_back), *self._on_held_out(moved, held_back)]

    def _moved(self, held_back: Set[str]) -> frozenset[str]:
        if self.changes.tables:
            return frozenset(self._candidate.countries)
        return frozenset(c.country for c in self.changes.countries if c.country not in held_back)

    @cached_property
    def _sides(self) -> tuple[HeldOut, HeldOut]:
        return (
            HeldOut(self._connection, self._catalog, self._active),
            HeldOut(self._connection, self._catalog, self._candidate, self._fresh),
        )

    def _on_unseen(self, held_back: Set[str]) -> Iterator[Finding]:
        """The stored curves themselves, on the figures that neither version was fitted on."""
        unseen = self._unseen(held_back)
        if np.count_nonzero(unseen) >= ENOUGH_EVENTS:
            yield self._as_stored.judge(unseen, held_back, "that neither version was fitted on")

    def _unseen(self, held_back: Set[str]) -> Bools:
        nothing = np.zeros(len(self._new_to_active), dtype=bool)
        seen = {
            c: nothing if c in held_back else rows for c, rows in self._seen_by_candidate.items()
        }
        return ~any_of(seen)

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
        refits = self._refits(moved)
        among = refits.contest.involving(moved)
        described = "of the changed countries that can be held out of a fit"
        finding = refits.contest.judge(among, held_back, described)
        if unscored := sum(not moved.isdisjoint(event.countries) for event in refits.unscored):
            note = f"{finding.note} {unscored:,} more cannot be held out, because {_WHY_NOT}."
            finding = replace(finding, note=note)
        yield finding
        # The published version has seen nearly every catastrophe, so too few others are left to
        # show that a candidate has lost them.
        reds = refits.on_unscored.judge_red_alerts(held_back, "that cannot be held out")
        if reds.note:
            yield reds

    def _refits(self, moved: frozenset[str]) -> _Refits:
        """Those for more countries serve too."""
        if not any(moved <= countries for countries in self._refitted):
            self._refitted[moved] = self._refit(moved)
        return next(found for countries, found in self._refitted.items() if moved <= countries)

    def _refit(self, moved: frozenset[str]) -> _Refits:
        found = observations(self._catalog, self._kind, Selection(ranges=self._kind.empirical))[0]
        found = [event for event in found if not moved.isdisjoint(event.countries)]
        known = np.any([side.fitted_on.beyond_refits(found) for side in self._sides], axis=0)
        events = list(compress(found, ~known))
        active, served = self._sides[0].models(events, self._progress)
        candidate, also_served = self._sides[1].models(events, self._progress)
        served &= also_served
        unscored = [*compress(found, known), *compress(events, ~served)]
        contest = Contest(list(compress(events, served)), self._catalog.gdp, active, candidate)
        return _Refits(contest, unscored, self._stored_on(unscored))

    def _stored_on(self, events: Sequence[Observation]) -> Contest:
        return Contest(events, self._catalog.gdp, [self._active] * FOLDS, [self._candidate] * FOLDS)
