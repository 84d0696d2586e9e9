"""Fit a new outlook version, store it, and activate it if the gate agrees."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from registry.db.connection import Connection, Database
from registry.domain.kinds import FATALITY, OUTLOOK
from registry.domain.models import Version
from registry.domain.outlook import BASES, EPICENTRE, Basis, Case, Outlook
from registry.errors import RefusedError
from registry.evaluation.outlook_gate import Review, compare_outlooks, review_basis
from registry.recalibration.activation import Activation, activate_reviewed
from registry.recalibration.calibrating import Plan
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


def calibrate_outlook(database: Database, samples: Samples, plan: Plan) -> OutlookCalibration:
    with database.writing("model") as connection:
        parent, curves = (find_version(connection, kind.name) for kind in (OUTLOOK, FATALITY))
        base = read_outlook(connection, parent)
        fits, reviews, results = dict[str, Basis](), list[Review](), dict[str, BasisResult]()
        for name in BASES:
            gathered = samples.bases.get(name, Gathered([], {}))
            past = Hindsight.of(gathered.cases, read_model(connection, curves))
            reason = _reason_to_inherit(name, samples, past, base.bases[name])
            if reason is None and plan.unattended:
                reason = _fitted_before(connection, name, _fingerprint(past.cases, curves.version))
            if reason is None:
                fit = fit_basis(past, base.bases[name], curves.version)
                review = review_basis(
                    connection, name, base.bases[name], fit, past.cases, fitted=True
                )
                if review.objections and plan.hold_back:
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
            catalog_revision=samples.catalog_revision,
            stored=False,
            bases=results,
            verdict=f"Nothing is refitted, so {parent.model} stays active.",
            activation=None,
        )
        if not fits and plan.unattended:
            return unchanged
        if not fits:
            reasons = (f"{name}: {_explained(result)}" for name, result in results.items())
            raise RefusedError(
                "\n  ".join(["neither basis of the outlook can be fitted.", *reasons])
            )
        outlook = replace(base, bases={**base.bases, **fits})
        version = _store(connection, samples, outlook, parent, plan.message)
        judged = Activation(
            model=version.model,
            previous=parent.model,
            activated=False,
            changes=compare_outlooks(base, replace(outlook, name=version.model)),
            objections=tuple(text for one in reviews for text in one.objections),
            verdict=" ".join(one.verdict for one in reviews),
        )
        activation = None
        if plan.activate:
            activation = activate_reviewed(connection, version, judged, plan.message, plan.force)
    return replace(
        unchanged, model=version.model, stored=True, verdict=judged.verdict, activation=activation
    )


def _reason_to_inherit(name: str, samples: Samples, past: Hindsight, parent: Basis) -> str | None:
    if name not in samples.bases:
        return "no list of earthquakes is given with --earthquakes"
    if evidence := chosen_by_harm(past, parent):
        if name == EPICENTRE:
            raise RefusedError(f"the lists of --earthquakes seem to be chosen by harm: {evidence}")
        return f"the catalog's events seem to be chosen by harm: {evidence}; `sync` brings all"
    if past.deadly < FEWEST_DEADLY:
        return f"it takes {FEWEST_DEADLY} deadly earthquakes, and there are {past.deadly}"
    return None


def _fitted_before(connection: Connection, name: str, fingerprint: str) -> str | None:
    """So neither an idle month nor a rollback leads the scheduled job to the same fit again."""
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
    connection: Connection, samples: Samples, outlook: Outlook, parent: Version, message: str
) -> Version:
    fits = {name: basis for name, basis in outlook.bases.items() if basis.fitted_in is None}
    cases = {name: samples.bases[name].cases for name in fits}
    settings: dict[str, Any] = {
        "files": samples.files if EPICENTRE in fits else [],
        "since": samples.since and samples.since.isoformat(),
        "until": samples.until and samples.until.isoformat(),
        "fingerprints": {
            name: _fingerprint(cases[name], basis.fatality_version) for name, basis in fits.items()
        },
    }
    return store_outlook(
        connection,
        outlook,
        cases,
        method=METHOD,
        message=message,
        settings=settings,
        parent=parent,
        catalog_revision=samples.catalog_revision,
    )
