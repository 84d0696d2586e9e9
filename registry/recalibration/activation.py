"""Activate and roll back. Call these while holding the model's turn."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

from registry.catalog.snapshot import Snapshot
from registry.db.connection import Connection
from registry.domain.kinds import OUTLOOK, kind_named
from registry.domain.models import Version
from registry.errors import InputError, RefusedError
from registry.evaluation.comparing import Comparison, compare
from registry.evaluation.gate import Gate
from registry.evaluation.outlook_gate import compare_outlooks, review_outlook
from registry.fitting.methods import ANCHORED, METHODS
from registry.progress import Progress
from registry.versions.activations import history, record
from registry.versions.outlook_exchange import store_bundled
from registry.versions.outlooks import active_outlook, read_outlook
from registry.versions.reading import active_number, find_version, read_model

_OR_ANCHORED = (
    "\nOr calibrate with --method anchored, which keeps what the published curves know, "
    "and with --hold-back, which leaves such countries as they are."
)
_OR_HOLD_BACK = "\nOr calibrate with --hold-back, which leaves such countries as they are."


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
    verdict: str = ""
    """How it compares with the previous version, in plain sentences."""


class GateError(RefusedError):
    """The gate kept a version from going live. `activation` tells what would have changed.

    If the version had just been calibrated, `calibration` is the result of that.
    """

    def __init__(
        self, activation: Activation, calibration: object = None, *, method: str = ""
    ) -> None:
        self.activation, self.calibration = activation, calibration
        super().__init__(
            f"{activation.model} is not activated, because {'; and '.join(activation.objections)}. "
            f"If that is intended: lossreg model activate {activation.model} --force -m REASON"
            f"{_advice(method)}"
        )


def _advice(name: str) -> str:
    method = METHODS.get(name)
    if method is None:
        return ""  # a published or imported version
    could_anchor = not method.anchored and method.kinds == ANCHORED.kinds
    return _OR_ANCHORED if could_anchor else _OR_HOLD_BACK


def require_reason(force: bool, message: str) -> None:
    if force and not message.strip():
        raise InputError("--force needs a reason for the log; give it with -m")


def activate(
    connection: Connection, name: str, message: str, force: bool, progress: Progress | None = None
) -> Activation:
    require_reason(force, message)
    if name.strip().lower() == f"{OUTLOOK.name}:1":
        store_bundled(connection)  # a registry of an earlier release lacks it
    version = find_version(connection, name)
    review = _review(connection, version, progress)
    if review.objections and not force:
        raise GateError(review, method=version.method)
    return review if version.active else _log(connection, version, "activate", message, review)


def activate_reviewed(
    connection: Connection, version: Version, review: Activation, message: str, force: bool
) -> Activation:
    """Like `activate`, but an objection is returned, so that a new version is still stored."""
    if review.objections and not force:
        return review
    return _log(connection, version, "activate", message, review)


def rollback(connection: Connection, kind: str, message: str) -> Activation:
    """Go back to the version before the last activation that is not yet undone. Never blocked."""
    standing = replay(connection, kind).standing
    if len(standing) < 2:
        raise RefusedError(f"there is no earlier {kind_named(kind).name} version to roll back to")
    active, version = find_version(connection, kind), find_version(connection, standing[-2])
    changes = compare_versions(connection, active, version)
    notes = tuple(_outlooks_rolled_back(connection, active, message))
    review = Activation(version.model, active.model, False, changes, notes=notes)
    return _log(connection, version, "rollback", message, review)


def compare_versions(connection: Connection, old: Version, new: Version) -> Comparison:
    if old.kind == new.kind == OUTLOOK.name:
        return compare_outlooks(read_outlook(connection, old), read_outlook(connection, new))
    return compare(read_model(connection, old), read_model(connection, new))


def _outlooks_rolled_back(connection: Connection, curves: Version, message: str) -> Iterator[str]:
    """An outlook goes on using the curves that it was fitted on, so it must go when they do."""
    while (outlook := active_outlook(connection)) and any(
        basis.fatality_model == curves.model for basis in outlook.bases.values()
    ):
        if len(replay(connection, OUTLOOK.name).standing) < 2:
            yield f"{outlook.name} goes on using {curves.model}, as no outlook came before it."
            return
        earlier = rollback(connection, OUTLOOK.name, f"With {curves.model}. {message}".strip())
        yield f"{outlook.name} was fitted on {curves.model}, so it goes back to {earlier.model}."


class Replay(NamedTuple):
    standing: list[str]
    """The activations that no rollback has undone, oldest first."""
    undone: list[str]


def replay(connection: Connection, kind: str) -> Replay:
    found = Replay([], [])
    for entry in reversed(history(connection, kind)):
        if entry.action == "activate":
            found.standing.append(entry.model)
        elif found.standing:
            found.undone.append(found.standing.pop())
    return found


def _review(connection: Connection, version: Version, progress: Progress | None) -> Activation:
    if active_number(connection, version.kind) is None:
        return Activation(version.model, None, False, None)
    if version.active:
        return Activation(version.model, version.model, False, None)
    if version.kind == OUTLOOK.name:
        return _review_outlook(connection, version)
    active, candidate = read_model(connection, version.kind), read_model(connection, version)
    gate = Gate(connection, Snapshot.at(connection), active, candidate, progress=progress)
    ruling = gate.ruling()
    notes = list(ruling.notes)
    if version.parent and (parent := f"{version.kind}:{version.parent}") != active.name:
        notes.append(
            f"{version.model} was made from {parent}, so it lacks what {active.name} changed."
        )
    return Activation(
        model=version.model,
        previous=active.name,
        activated=False,
        changes=gate.changes,
        objections=ruling.objections,
        notes=tuple(notes),
        verdict=f"{version.model} {ruling.verdict}",
    )


def _review_outlook(connection: Connection, version: Version) -> Activation:
    active = read_outlook(connection, find_version(connection, OUTLOOK.name))
    candidate = read_outlook(connection, version)
    reviews = review_outlook(connection, active, candidate)
    return Activation(
        model=version.model,
        previous=active.name,
        activated=False,
        changes=compare_outlooks(active, candidate),
        objections=tuple(text for review in reviews for text in review.objections),
        verdict=" ".join(review.verdict for review in reviews),
    )


def _log(
    connection: Connection, version: Version, action: str, message: str, review: Activation
) -> Activation:
    record(connection, version, action, message, review.objections)
    return replace(review, activated=True)
