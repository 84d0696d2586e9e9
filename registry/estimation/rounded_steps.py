"""Warn where a version that was fitted on steps rounded up meets exposure that is not."""

from collections.abc import Iterable

from registry.db.connection import Connection
from registry.domain.models import Model
from registry.domain.records import EventRecord


def has_half_steps(record: EventRecord) -> bool:
    """A map always has: its whole steps are the nearest, not the next above."""
    return any(
        step % 1 and count
        for part in (*record.exposures, *record.half_steps)
        for step, count in zip(part.mmi, part.people, strict=True)
    )


class RoundedVersions:
    """The versions that were fitted with `--bins whole`."""

    def __init__(self, connection: Connection) -> None:
        query = "SELECT kind || ':' || version FROM api.versions WHERE settings->>'bins' = 'whole'"
        self._names = {name for (name,) in connection.execute(query)}

    def __bool__(self) -> bool:
        return bool(self._names)

    def warnings(self, model: Model, codes: Iterable[str | None]) -> list[str]:
        """For half steps in these countries, whose curves may be inherited from such a version."""
        if model.name in self._names:
            subjects = [f"{model.name} was"]
        else:
            origins = {
                f"{model.kind.name}:{model.countries[code].fitted_in}" for code in codes if code
            }
            subjects = [
                f"{model.name} takes a curve from {origin}, which was"
                for origin in sorted(origins & self._names)
            ]
        return [
            f"{subject} fitted with --bins whole, which rounds half steps up. This exposure is in "
            "half steps or from a map, so the estimate may be too low, often by a factor of 2 or "
            "more. Prefer a version fitted with --bins stored."
            for subject in subjects
        ]
