"""Check that a stored version can be made again."""

from dataclasses import dataclass, replace

from registry.catalog.snapshot import Snapshot
from registry.db.connection import Connection, Database
from registry.domain.kinds import OUTLOOK
from registry.domain.models import Version
from registry.errors import RefusedError
from registry.evaluation.comparing import SAME_WITHIN, relative_difference
from registry.progress import Progress
from registry.training.anchors import read_anchor
from registry.training.outlook import Hindsight, fit_basis
from registry.training.settings import Settings
from registry.training.training import Training
from registry.versions.outlooks import read_cases, read_outlook
from registry.versions.reading import find_version, read_model

_OUTLOOK_WITHIN = 1e-3
"""Its optimiser stops at slightly different points in different releases of SciPy."""


@dataclass(frozen=True)
class Reproduction:
    model: str
    catalog_revision: int
    agrees: bool
    countries: int
    """How many were fitted in this version; the others inherit. An outlook has none."""
    largest_difference: float
    """Relative, over all their parameters."""
    differing: tuple[str, ...]


def reproduce(database: Database, name: str, progress: Progress | None) -> Reproduction:
    with database.reading() as connection:
        version = find_version(connection, name)
        if version.catalog_revision is None:
            raise RefusedError(f"{version.model} was not fitted here, so there is no fit to repeat")
        if version.kind == OUTLOOK.name:
            return _reproduce_outlook(connection, version, version.catalog_revision)
        catalog = Snapshot.at(connection, version.catalog_revision)
        stored, settings = read_model(connection, version), Settings.from_json(version.settings)
        training = Training.gather(catalog, stored, settings, read_anchor(connection, settings))
    settings = replace(settings, countries=settings.countries or tuple(sorted(stored.own)))
    again = training.curves(training.fit(settings, errors=False, progress=progress))
    again = {code: entry for code, entry in again.items() if code not in settings.held_back}
    fitted = {c: e for c, e in stored.own.items() if e.fitted_in == version.version}
    gaps = dict.fromkeys(fitted.keys() ^ again.keys(), 1.0)
    for code in fitted.keys() & again.keys():
        gaps[code] = relative_difference(fitted[code], again[code])
    differing = tuple(sorted(code for code, gap in gaps.items() if gap > SAME_WITHIN))
    largest = max(gaps.values(), default=0.0)
    return Reproduction(
        version.model, catalog.revision, not differing, len(fitted), largest, differing
    )


def _reproduce_outlook(connection: Connection, version: Version, revision: int) -> Reproduction:
    """From the earthquakes that are stored with it, so the lists are not needed again."""
    stored = read_outlook(connection, version)
    parent = read_outlook(connection, find_version(connection, f"{version.kind}:{version.parent}"))
    gaps = {}
    for name, basis in stored.bases.items():
        if basis.fitted_in == version.version:
            curves = read_model(connection, basis.fatality_model)
            past = Hindsight.of(read_cases(connection, stored, name), curves)
            again = fit_basis(past, parent.bases[name], basis.fatality_version)
            pairs = zip(basis.operative.values(), again.operative.values(), strict=True)
            gaps[name] = max(abs(old - new) / max(abs(old), abs(new), 1) for old, new in pairs)
    differing = tuple(name for name, gap in gaps.items() if gap > _OUTLOOK_WITHIN)
    return Reproduction(version.model, revision, not differing, 0, max(gaps.values()), differing)
