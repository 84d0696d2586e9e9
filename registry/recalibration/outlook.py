"""Fit a new outlook version, store it, and activate it if the gate agrees."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from registry.db.connection import Connection, Database
from registry.domain.kinds import FATALITY, OUTLOOK
from registry.domain.models import Version
from registry.domain.outlook import BASES, EPICENTRE, Basis, Case, Outlook
from registry.errors import InputError, RefusedError
from registry.evaluation.outlook_gate import Review, compare_outlooks, review_basis
from registry.recalibration.activation import Activation, activate_reviewed, require_reason
from registry.training.outlook import FEWEST_DEADLY, Hindsight, chosen_by_harm, fit_basis
from registry.training.outlook_cases import Gathered, Samples
from registry.versions.outlooks import read_outlook, store_outlook
from registry.versions.reading import find_version, list_versions, read_model

METHOD = "regression"


@dataclass(frozen=True)
class BasisResult:
    fitted: bool
    inherited_because: str | None
    fatality_model: str
    earthquakes: int
    deadly: int
    left_out: dict[str, int]


@dataclass(frozen=True)
class OutlookCalibration:
    model: str
    """The new version; or the active one, if nothing was stored."""
    parent: str
    method: str
    catalog_revision: int
    stored: bool
    bases: dict[str, BasisResult]
    verdict: str
    activation: Activation | None


@dataclass(frozen=True, kw_only=True)
class OutlookJob:
    samples: Samples
    message: str
    activate: bool
    force: bool
    hold_back: bool
    unattended: bool


def calibrate_outlook(database: Database, job: OutlookJob) -> OutlookCalibration:
    require_reason(job.force, job.message)
    if job.hold_back and job.force:
        raise InputError("--hold-back leaves nothing for --force to override; give one of them")
    with database.writing("model") as connection:
        parent, curves = (find_version(connection, kind.name) for kind in (OUTLOOK, FATALITY))
        base = read_outlook(connection, parent)
        fits, reviews, results = dict[str, Basis](), list[Review](), dict[str, BasisResult]()
        for name in BASES:
            gathered = job.samples.bases.get(name, Gathered([], {}))
            past = Hindsight.of(gathered.cases, read_model(connection, curves))
            reason = _reason_to_inherit(connection, job, name, past, base.bases[name], curves)
            if reason is None:
                fit = fit_basis(past, base.bases[name], curves.version)
                review = review_basis(
                    connection, name, base.bases[name], fit, past.cases, fitted=True
                )
                if review.objections and job.hold_back:
                    reason = f"it is held back, because {'; and '.join(review.objections)}"
                else:
                    fits[name] = fit
                    reviews.append(review)
            results[name] = BasisResult(
                fitted=name in fits,
                inherited_because=reason,
                fatality_model=fits.get(name, base.bases[name]).fatality_model,
                earthquakes=len(past.cases),
                deadly=past.deadly,
                left_out=gathered.left_out,
            )
        unchanged = OutlookCalibration(
            model=parent.model,
            parent=parent.model,
            method=METHOD,
            catalog_revision=job.samples.catalog_revision,
            stored=False,
            bases=results,
            verdict=f"Nothing is refitted, so {parent.model} stays active.",
            activation=None,
        )
        if not fits and job.unattended:
            return unchanged
        if not fits:
            reasons = (f"{name}: {_explained(result)}" for name, result in results.items())
            raise RefusedError(
                "\n  ".join(["neither basis of the outlook can be fitted.", *reasons])
            )
        version = _store(connection, job, parent, replace(base, bases={**base.bases, **fits}), fits)
        activation = _activation(connection, job, version, base, reviews) if job.activate else None
    verdict = " ".join(review.verdict for review in reviews)
    return replace(
        unchanged, model=version.model, stored=True, verdict=verdict, activation=activation
    )


def _reason_to_inherit(
    connection: Connection,
    job: OutlookJob,
    name: str,
    past: Hindsight,
    parent: Basis,
    curves: Version,
) -> str | None:
    if name not in job.samples.bases:
        return "no list of earthquakes is given with --earthquakes"
    if evidence := chosen_by_harm(past, parent):
        if name == EPICENTRE:
            raise RefusedError(f"the lists of --earthquakes seem to be chosen by harm: {evidence}")
        return f"the catalog's events seem to be chosen by harm: {evidence}; `sync` brings all"
    if past.deadly < FEWEST_DEADLY:
        return f"it takes {FEWEST_DEADLY} deadly earthquakes, and there are {past.deadly}"
    if job.unattended:
        # So neither an idle month nor a rollback leads to the same fit again.
        fingerprint = _fingerprint(past.cases, curves.version)
        for version in list_versions(connection, OUTLOOK.name):
            if version.settings.get("fingerprints", {}).get(name) == fingerprint:
                return f"{version.model} was fitted on the same earthquakes and curves"
    return None


def _explained(result: BasisResult) -> str:
    left_out = "".join(f"; {count:,} left out: {why}" for why, count in result.left_out.items())
    return f"{result.inherited_because}{left_out}"


def _fingerprint(cases: Sequence[Case], fatality_version: int) -> str:
    return hashlib.sha256(repr((fatality_version, cases)).encode()).hexdigest()


def _store(
    connection: Connection,
    job: OutlookJob,
    parent: Version,
    outlook: Outlook,
    fits: Mapping[str, Basis],
) -> Version:
    cases = {name: job.samples.bases[name].cases for name in fits}
    settings: dict[str, Any] = {
        "files": job.samples.files if EPICENTRE in fits else [],
        "since": job.samples.since and job.samples.since.isoformat(),
        "until": job.samples.until and job.samples.until.isoformat(),
        "fingerprints": {
            name: _fingerprint(cases[name], basis.fatality_version) for name, basis in fits.items()
        },
    }
    return store_outlook(
        connection,
        outlook,
        cases,
        method=METHOD,
        message=job.message,
        settings=settings,
        parent=parent,
        catalog_revision=job.samples.catalog_revision,
    )


def _activation(
    connection: Connection, job: OutlookJob, version: Version, base: Outlook, reviews: list[Review]
) -> Activation:
    review = Activation(
        model=version.model,
        previous=base.name,
        activated=False,
        changes=compare_outlooks(base, read_outlook(connection, version)),
        objections=tuple(text for one in reviews for text in one.objections),
    )
    return activate_reviewed(connection, version, review, job.message, job.force)
