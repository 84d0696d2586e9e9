"""Which countries keep their active curves in a new version, each with the reason."""

from collections import defaultdict
from dataclasses import replace

from registry.catalog.snapshot import Snapshot
from registry.db.connection import Connection
from registry.domain.countries import stand_ins
from registry.domain.facts import Observation
from registry.domain.models import STAND_IN, Model, Version
from registry.evaluation.comparing import same_curves
from registry.evaluation.gate import Gate
from registry.recalibration.activation import replay
from registry.recalibration.candidate import Candidate
from registry.training.sampling import observations
from registry.training.settings import Settings
from registry.versions.reading import find_version, read_model


def objected_to(gate: Gate, active: Model) -> dict[str, str]:
    """Those without which the gate lets the version pass. At worst they are all that would move."""
    held: dict[str, str] = {}

    def hold(code: str, reason: str) -> None:
        held[code] = reason
        # A borrowed curve stays only if its lender's does.
        if active.countries[code].source == STAND_IN:
            held.setdefault(stand_ins()[code], f"{code} is held back, and borrows its curve")

    for breach in gate.breaches:
        hold(breach.country, breach.reason)
    moved = sorted(change.country for change in gate.changes.countries)
    while objecting := [finding for finding in gate.findings(held.keys()) if finding.objection]:
        finding = objecting[0]
        worst = max((c for c in moved if c not in held), key=lambda c: finding.blame.get(c, 0))
        fault = "loses red alerts" if finding.loses_reds else "scores worse on held-out events"
        hold(worst, f"its new curve {fault}")
    return dict(sorted(held.items()))


def held_back_before(parent: Version, base: Model, candidate: Candidate) -> dict[str, str]:
    """The same fit again holds the same countries back.

    Judged by themselves, their few events might pass where all the events together did not.
    """
    if parent.catalog_revision is None:
        return {}
    earlier = Settings.from_json(parent.settings)
    if replace(earlier, held_back=()) != candidate.settings:
        return {}
    # A later revision that changes none of the other curves has not changed the fit.
    others = candidate.holding_back(earlier.held_back)
    same_fit = bool(others.curves) and same_curves(base, others.model(base))
    if not same_fit and parent.catalog_revision != candidate.catalog_revision:
        return {}
    return dict.fromkeys(earlier.held_back, f"the same fit was held back in {parent.model}")


def rolled_back(connection: Connection, active: Model, candidate: Candidate) -> dict[str, str]:
    """Those whose curve from the same method was rolled back, and whose evidence is as it was.

    A rollback stops counting for a country once a curve at least as new has gone live there.
    """
    held: dict[str, str] = {}
    now = _evidence(candidate.training.observations)
    for name in dict.fromkeys(replay(connection, active.kind.name).undone):
        version = find_version(connection, name)
        if version.method != candidate.settings.method:
            continue
        rejected = read_model(connection, version).countries
        codes = [
            code
            for code in candidate.curves.keys() & rejected.keys()
            if (rejected[code].fitted_in or 0) > (active.countries[code].fitted_in or 0)
        ]
        if codes:
            catalog = Snapshot.at(connection, version.catalog_revision)
            then = _evidence(observations(catalog, active.kind, candidate.settings.selection)[0])
            reason = f"{name} was rolled back, and there is no new evidence since"
            held |= {code: reason for code in codes if now[code] == then[code]}
    return held


def _evidence(found: list[Observation]) -> dict[str, set[object]]:
    """By country, the losses of the events that shook its people."""
    evidence = defaultdict[str, set[object]](set)
    for one in found:
        for code, exposure in zip(one.countries, one.exposures, strict=True):
            if exposure.exposed:
                evidence[code].add((one.origin.event, exposure, one.loss, one.high))
    return evidence
