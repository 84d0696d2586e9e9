"""Activate and roll back. Call these while holding the model's turn."""

from dataclasses import dataclass, replace

from registry.db.connection import Connection
from registry.domain.kinds import kind_named
from registry.domain.models import Version
from registry.errors import InputError, RefusedError
from registry.recalibration.comparing import Comparison, compare
from registry.recalibration.gate import score_on_unseen, too_large_moves
from registry.versions.activations import history, record
from registry.versions.reading import active_number, find_version, read_model


@dataclass(frozen=True)
class Activation:
    """What changes when a version goes live, and whether it did."""

    model: str
    previous: str | None
    activated: bool
    changes: Comparison | None
    objections: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    """Such as how the two versions scored on events that neither was fitted on."""


class GateError(RefusedError):
    """The gate kept a version from going live. `activation` tells what would have changed.

    If the version had just been calibrated, `calibration` is the result of that.
    """

    def __init__(self, activation: Activation, calibration: object = None) -> None:
        self.activation, self.calibration = activation, calibration
        super().__init__(
            f"{activation.model} is not activated, because {'; and '.join(activation.objections)}. "
            f"If that is intended: lossreg model activate {activation.model} --force -m REASON"
        )


def require_reason(force: bool, message: str) -> None:
    if force and not message.strip():
        raise InputError("--force needs a reason for the log; give it with -m")


def activate(connection: Connection, name: str, message: str, force: bool) -> Activation:
    require_reason(force, message)
    version = find_version(connection, name)
    review = _review(connection, version)
    if review.objections and not force:
        raise GateError(review)
    return review if version.active else _log(connection, version, "activate", message, review)


def activate_calibrated(
    connection: Connection, version: Version, message: str, force: bool
) -> Activation:
    """Like `activate`, but an objection is returned, so that the new version is still stored.

    The published parameters that a registry starts with were nobody's choice, and a refit on
    today's catalog is far from them in many countries. So a first calibration of the world
    goes live over the gate's objections, which are shown and logged.
    """
    review = _review(connection, version)
    if review.objections and not force:
        if version.settings["countries"] or len(history(connection, version.kind)) > 1:
            return review
        message = message.strip() or "First calibration, in place of the published parameters"
    return _log(connection, version, "activate", message, review)


def rollback(connection: Connection, kind: str, message: str) -> Activation:
    """Undo the latest activation that still stands. It is never blocked."""
    standing: list[str] = []
    for entry in reversed(history(connection, kind)):
        standing = [*standing, entry.model] if entry.action == "activate" else standing[:-1]
    if len(standing) < 2:
        raise RefusedError(f"there is no earlier {kind_named(kind).name} version to roll back to")
    active, version = find_version(connection, kind), find_version(connection, standing[-2])
    changes = compare(read_model(connection, active), read_model(connection, version))
    review = Activation(version.model, active.model, False, changes)
    return _log(connection, version, "rollback", message, review)


def _review(connection: Connection, version: Version) -> Activation:
    if active_number(connection, version.kind) is None:
        return Activation(version.model, None, False, None)
    if version.active:
        return Activation(version.model, version.model, False, None)
    active, candidate = read_model(connection, version.kind), read_model(connection, version)
    changes = compare(active, candidate)
    worse, scores = score_on_unseen(connection, active, candidate)
    objections = (*too_large_moves(changes.countries), *worse)
    notes = [scores]
    if version.parent and (parent := f"{version.kind}:{version.parent}") != active.name:
        notes.append(
            f"{version.model} was made from {parent}, so it lacks what {active.name} changed."
        )
    return Activation(version.model, active.name, False, changes, objections, tuple(notes))


def _log(
    connection: Connection, version: Version, action: str, message: str, review: Activation
) -> Activation:
    record(connection, version, action, message, review.objections)
    return replace(review, activated=True)
