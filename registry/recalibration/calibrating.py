"""Write a recalibrated version, and check that a stored one can be made again."""

import math
from collections import Counter
from dataclasses import dataclass, replace

from registry.catalog.snapshot import Snapshot
from registry.db.connection import Database
from registry.domain.kinds import Kind
from registry.domain.models import operative
from registry.errors import RefusedError
from registry.estimation.hindcast import assumptions
from registry.progress import Progress
from registry.recalibration import inherited
from registry.recalibration.activation import Activation, activate_calibrated, require_reason
from registry.recalibration.comparing import CountryChange, compare
from registry.recalibration.settings import Settings
from registry.recalibration.training import Training
from registry.versions.reading import find_version, read_model
from registry.versions.writing import store

_AGREEMENT = 1e-6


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


def calibrate(
    database: Database,
    kind: Kind,
    settings: Settings,
    *,
    message: str,
    activate: bool,
    force: bool,
    progress: Progress | None,
) -> CalibrationResult:
    settings = settings.checked(kind)
    require_reason(force, message)
    with database.writing("model"):
        pass  # a missing right should show before the fits, not after
    with database.reading() as connection:
        catalog = Snapshot.at(connection)
        training = Training.gather(catalog, read_model(connection, kind.name), settings)
    if not training.observations:
        reasons = "".join(
            f"; {count:,} left out: {why}" for why, count in training.left_out.items()
        )
        raise RefusedError(
            f"there is nothing to fit: no event has both exposure and a recorded loss{reasons}"
        )
    result = training.fit(settings, progress=progress)
    curves = training.curves(result)
    priors = {entry.curve.prior for entry in curves.values()} - {None}
    names = sorted({entry.curve.name for entry in curves.values()} | set(map(str, priors)))

    with database.writing("model") as connection:
        # Inherit from what is active now, so that a calibration that finished meanwhile is kept.
        parent = find_version(connection, kind.name)
        base = read_model(connection, parent)
        if base.tables != training.base.tables:
            raise RefusedError(f"{parent.model} became active, with other tables; calibrate again")
        version = store(
            connection,
            base.with_curves("", curves),
            training.events(result, names),
            method=settings.method or "",
            message=message,
            settings=settings.to_json(),
            parent=parent,
            shares_tables=not kind.empirical,
            catalog_revision=catalog.revision,
            priors=[result.fits[name].curve for name in names if name in priors],
        )
        model = read_model(connection, version)
        asked = settings.countries or sorted(model.countries)
        unfitted = [code for code in asked if code not in curves]
        notes = inherited.notes(connection, Snapshot.at(connection), model, unfitted)
        activation = activate_calibrated(connection, version, message, force) if activate else None
    return CalibrationResult(
        model=version.model,
        parent=parent.model,
        method=version.method,
        catalog_revision=catalog.revision,
        observations=len({row for name in names for row in result.fits[name].rows.tolist()}),
        left_out=dict(Counter(training.left_out).most_common()),
        sources={
            source: tuple(code for code in asked if model.countries[code].source == source)
            for source in ("country", "region", "inherited")
        },
        on_bound=tuple(name for name in names if result.fits[name].curve.on_bound),
        changes=compare(base, model).countries,
        activation=activation,
        notes=(*assumptions(model, training.observations), *notes, *model.stand_in_notes(unfitted)),
    )


@dataclass(frozen=True)
class Reproduction:
    model: str
    catalog_revision: int
    agrees: bool
    countries: int
    """How many were fitted in this version; the others inherit."""
    largest_difference: float
    """Relative, over all their parameters."""
    differing: tuple[str, ...]


def reproduce(database: Database, name: str, progress: Progress | None) -> Reproduction:
    with database.reading() as connection:
        version = find_version(connection, name)
        if version.catalog_revision is None:
            raise RefusedError(f"{version.model} was not fitted here, so there is no fit to repeat")
        stored, settings = read_model(connection, version), Settings.from_json(version.settings)
        catalog = Snapshot.at(connection, version.catalog_revision)
        training = Training.gather(catalog, stored, settings)
    settings = replace(settings, countries=settings.countries or tuple(sorted(stored.own)))
    again = training.curves(training.fit(settings, errors=False, progress=progress))
    fitted = {c: e for c, e in stored.own.items() if e.fitted_in == version.version}
    gaps = dict.fromkeys(fitted.keys() ^ again.keys(), 1.0)
    for code in fitted.keys() & again.keys():
        pairs = zip(operative(fitted[code]).values(), operative(again[code]).values(), strict=True)
        gaps[code] = max(_relative_gap(*pair) for pair in pairs)
    differing = tuple(sorted(code for code, gap in gaps.items() if gap > _AGREEMENT))
    largest = max(gaps.values(), default=0.0)
    return Reproduction(
        version.model, catalog.revision, not differing, len(fitted), largest, differing
    )


def _relative_gap(one: object, other: object) -> float:
    if one == other:
        return 0.0
    if isinstance(one, float) and isinstance(other, float):
        return math.fabs(one - other) / max(abs(one), abs(other))
    return 1.0
