"""Fit a new version, store it, and activate it if the gate agrees."""

from dataclasses import dataclass, field
from typing import NamedTuple

from registry.catalog.snapshot import Snapshot
from registry.db.connection import Connection, Database
from registry.domain.kinds import Kind
from registry.domain.models import FittedEvent, Model
from registry.errors import InputError, RefusedError
from registry.estimation.hindcast import assumptions
from registry.evaluation import inherited
from registry.evaluation.comparing import CountryChange, compare, same_curves
from registry.evaluation.gate import Gate, Ruling
from registry.progress import Progress
from registry.recalibration.activation import Activation, activate_reviewed, require_reason
from registry.recalibration.candidate import Candidate
from registry.recalibration.holding_back import held_back_before, objected_to, rolled_back
from registry.recalibration.movers import events_behind
from registry.recalibration.omissions import warnings_on
from registry.training.anchors import read_anchor, warnings_on_anchor, with_anchor_named
from registry.training.sampling import of_other_causes
from registry.training.settings import Settings
from registry.training.training import Training
from registry.versions.activations import history
from registry.versions.reading import find_version, read_model


@dataclass(frozen=True)
class CalibrationResult:
    model: str
    parent: str
    method: str
    catalog_revision: int
    observations: int
    left_out: dict[str, int]
    """Recorded losses that no fit could use, by reason."""
    sources: dict[str, tuple[str, ...]]
    """The countries asked for, by where their curve comes from."""
    on_bound: tuple[str, ...]
    """Curves that ended on a bound of their parameters."""
    changes: tuple[CountryChange, ...]
    activation: Activation | None
    notes: tuple[str, ...]
    anchor: str | None = None
    ranges: int = 0
    """How many of the observations are known only as ranges."""
    held_back: tuple[str, ...] = ()
    """Countries that keep the parent's curves, and should be reviewed."""
    held_back_because: dict[str, str] = field(default_factory=dict)
    moved_by: dict[str, tuple[FittedEvent, ...]] = field(default_factory=dict)
    """For each of the changes, the events that did most to bring it about."""
    other_causes: tuple[str, ...] = ()
    """Events that are left out because EXPO-CAT blames their deaths on another cause."""
    verdict: str = ""
    """How the version compares with its parent, in plain sentences."""
    stored: bool = True
    """False if an unattended run found nothing to change. `model` is then the active version."""


@dataclass(frozen=True, kw_only=True)
class Plan:
    """What is to become of the fit."""

    message: str
    activate: bool
    force: bool
    hold_back: bool
    unattended: bool

    def __post_init__(self) -> None:
        if self.force and (self.unattended or self.hold_back):
            flag = "--unattended" if self.unattended else "--hold-back"
            raise InputError(f"{flag} leaves nothing for --force to override; give one of them")
        require_reason(self.force, self.message)


class _Screened(NamedTuple):
    candidate: Candidate
    held: dict[str, str]
    ruling: Ruling


def calibrate(
    database: Database,
    kind: Kind,
    settings: Settings,
    plan: Plan,
    progress: Progress | None,
    warnings: list[str],
) -> CalibrationResult:
    """`settings` must have been checked."""
    if plan.force and not plan.activate:
        warnings.append("--force has no effect without --activate")
    with database.writing("model"):
        pass  # a missing right should show before the fits, not after
    with database.reading() as connection:
        catalog = Snapshot.at(connection)
        settings = with_anchor_named(connection, kind, settings)
        anchor = read_anchor(connection, settings)
        training = Training.gather(catalog, read_model(connection, kind.name), settings, anchor)
        other_causes = of_other_causes(catalog, kind, settings.selection)
        warnings += warnings_on(catalog, training, settings)
        warnings += warnings_on_anchor(connection, anchor)
    candidate = Candidate.fit(training, settings, catalog.revision, progress)
    gated = plan.activate or plan.hold_back
    held, ruling, verdict = dict[str, str](), None, ""
    if not gated:
        # A verdict alone decides nothing, so other writers need not wait for it.
        with database.reading() as connection:
            now, base = catalog.brought_up_to_date(connection), training.base
            gate = Gate(connection, now, base, candidate.model(base), candidate.fresh, progress)
            verdict = gate.verdict()

    with database.writing("model") as connection:
        # Inherit from what is active now, so that a calibration that finished meanwhile is kept.
        parent = find_version(connection, kind.name)
        base, now = read_model(connection, parent), catalog.brought_up_to_date(connection)
        if base.tables != training.base.tables:
            raise RefusedError(f"{parent.model} became active, with other tables; calibrate again")
        asked = settings.countries or sorted(base.countries)
        unfitted = [code for code in asked if code not in candidate.curves]
        if gated:
            candidate, held, ruling = _screen(connection, now, base, candidate, plan, progress)
            verdict = ruling.verdict
        stored = not (plan.unattended and same_curves(base, candidate.model(base)))
        if stored:
            version = candidate.store(connection, parent, base, plan.message)
            verdict = f"{version.model} {verdict}"
        else:
            version = parent
            verdict = (
                f"No curve would change, so nothing was stored and {parent.model} stays active."
            )
        model = read_model(connection, version)
        changes, activation = compare(base, model), None
        if stored and ruling and plan.activate:
            review = Activation(
                model=version.model,
                previous=parent.model,
                activated=False,
                changes=changes,
                objections=ruling.objections,
                notes=ruling.notes,
                verdict=verdict,
            )
            activation = activate_reviewed(connection, version, review, plan.message, plan.force)
        moved_by = events_behind(
            connection, version, base, changes.countries, candidate.by_country()
        )
        notes = inherited.notes(connection, now, model, [*unfitted, *candidate.settings.held_back])
    return CalibrationResult(
        model=version.model,
        parent=parent.model,
        method=settings.row.name,
        catalog_revision=catalog.revision,
        observations=len(candidate.observations),
        left_out=dict(training.left_out.most_common()),
        sources={
            source: tuple(code for code in asked if model.countries[code].source == source)
            for source in ("country", "region", "inherited")
        },
        on_bound=candidate.on_bound,
        changes=changes.countries,
        activation=activation,
        notes=(*assumptions(model, training.observations), *notes, *model.stand_in_notes(unfitted)),
        anchor=settings.anchor,
        ranges=sum(observation.high is not None for observation in candidate.observations),
        held_back=candidate.settings.held_back,
        held_back_because={code: held[code] for code in candidate.settings.held_back},
        moved_by=moved_by,
        other_causes=tuple(other_causes),
        verdict=verdict,
        stored=stored,
    )


def _screen(
    connection: Connection,
    catalog: Snapshot,
    base: Model,
    candidate: Candidate,
    plan: Plan,
    progress: Progress | None,
) -> _Screened:
    """Hold back the countries that the plan calls for, and put the rest to the gate."""
    held = {}
    if not plan.force:
        rejected = rolled_back(connection, base, candidate)
        before = held_back_before(find_version(connection, base.name), base, candidate)
        whole = Gate(connection, catalog, base, candidate.model(base), candidate.fresh)
        reasons = before | {breach.country: breach.reason for breach in whole.breaches}
        held = {code: reasons[code] for code in before if code not in rejected}
        # An admin who calibrates by hand may bring back what was rolled back.
        held |= rejected if plan.unattended else {}
        candidate = candidate.holding_back(held)
    gate = Gate(connection, catalog, base, candidate.model(base), candidate.fresh, progress)
    # Setting up a registry must end with an active version.
    is_first = not candidate.settings.countries and len(history(connection, base.kind.name)) <= 1
    if plan.hold_back or (is_first and not plan.force):
        held |= objected_to(gate, base)
    return _Screened(candidate.holding_back(held), held, gate.ruling(held.keys()))
