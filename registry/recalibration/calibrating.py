"""Fit a new version, store it, and activate it if the gate agrees."""

from dataclasses import dataclass, field, replace

from registry.catalog.snapshot import Snapshot
from registry.db.connection import Connection, Database
from registry.domain.kinds import Kind
from registry.domain.models import FittedEvent, Model, Version
from registry.errors import InputError, RefusedError
from registry.estimation.hindcast import assumptions
from registry.evaluation import inherited
from registry.evaluation.comparing import CountryChange, compare
from registry.evaluation.gate import Gate
from registry.progress import Progress
from registry.recalibration.activation import Activation, activate_reviewed, require_reason
from registry.recalibration.candidate import Candidate
from registry.recalibration.holding_back import countries_to_hold_back, large_moves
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


def calibrate(
    database: Database,
    kind: Kind,
    settings: Settings,
    *,
    message: str,
    activate: bool,
    force: bool,
    hold_back: bool,
    progress: Progress | None,
    warnings: list[str],
) -> CalibrationResult:
    """`settings` must have been checked."""
    require_reason(force, message)
    if hold_back and force:
        raise InputError("--hold-back leaves nothing for --force to override; give one of them")
    if force and not activate:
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

    with database.writing("model") as connection:
        # Inherit from what is active now, so that a calibration that finished meanwhile is kept.
        parent = find_version(connection, kind.name)
        base, now = read_model(connection, parent), catalog.brought_up_to_date(connection)
        if base.tables != training.base.tables:
            raise RefusedError(f"{parent.model} became active, with other tables; calibrate again")
        asked = settings.countries or sorted(base.countries)
        unfitted = [code for code in asked if code not in candidate.curves]
        held, verdict = dict[str, str](), None
        if activate or hold_back:
            if not force:
                held = _held_back_before(parent, base, candidate)
                candidate = candidate.holding_back(held)
            gate = Gate(connection, now, base, candidate.model(base), candidate.fresh, progress)
            if hold_back or (not force and _is_first(connection, kind, settings)):
                held |= countries_to_hold_back(gate, base)
                candidate = candidate.holding_back(held)
            verdict = gate.verdict(held.keys()) if activate else None

        version = candidate.store(connection, parent, base, message)
        model = read_model(connection, version)
        changes, activation = compare(base, model), None
        if verdict:
            review = Activation(
                version.model, parent.model, False, changes, verdict.objections, verdict.notes
            )
            activation = activate_reviewed(connection, version, review, message, force)
        moved_by = events_behind(
            connection, version, base, changes.countries, candidate.by_country()
        )
        notes = inherited.notes(connection, now, model, [*unfitted, *candidate.settings.held_back])
    return CalibrationResult(
        model=version.model,
        parent=parent.model,
        method=version.method,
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
    )


def _is_first(connection: Connection, kind: Kind, settings: Settings) -> bool:
    """Whether it is of the whole world, and nobody has yet chosen a version of this kind."""
    return not settings.countries and len(history(connection, kind.name)) <= 1


def _held_back_before(parent: Version, base: Model, candidate: Candidate) -> dict[str, str]:
    """The same fit again holds the same countries back.

    Judged by themselves, their few events might pass where all the events together did not.
    """
    if parent.catalog_revision != candidate.catalog_revision:
        return {}
    earlier = Settings.from_json(parent.settings)
    if replace(earlier, held_back=()) != candidate.settings:
        return {}
    reasons = large_moves(compare(base, candidate.model(base)).countries)
    otherwise = f"the same fit was held back in {parent.model}"
    return {code: reasons.get(code, otherwise) for code in earlier.held_back}
