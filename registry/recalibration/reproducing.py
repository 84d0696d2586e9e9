"""Check that a stored version can be made again."""

from dataclasses import dataclass, replace

from registry.catalog.snapshot import Snapshot
from registry.db.connection import Database
from registry.errors import RefusedError
from registry.evaluation.comparing import SAME_WITHIN, relative_difference
from registry.progress import Progress
from registry.training.anchors import read_anchor
from registry.training.settings import Settings
from registry.training.training import Training
from registry.versions.reading import find_version, read_model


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
