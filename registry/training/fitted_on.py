"""Which of the catalog's events a version was fitted on."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import UTC, datetime
from functools import cache, cached_property

import numpy as np

from registry.arrays import Bools
from registry.db.connection import Connection
from registry.domain.facts import Observation
from registry.domain.models import FittedEvent, Model
from registry.versions.reading import (
    find_version,
    fitted_events,
    lineage,
    list_versions,
    read_model,
)

_MINUTES_IN_A_DAY = 24 * 60


class FittedOn:
    """The events behind each country's curve, those of its prior and its anchor included."""

    def __init__(
        self,
        connection: Connection,
        model: Model,
        unstored: Sequence[FittedEvent] = (),
        unstored_anchor: "FittedOn | None" = None,
    ) -> None:
        """The last two tell of those curves that are not stored yet."""
        self._lists = fitted_events(connection, model, priors=True, unstored=unstored)
        self._anchors: list[tuple[FittedOn, list[str]]] = []
        self._fitted_elsewhere: set[str] = set()
        anchors: dict[str, FittedOn] = {}
        for number in {entry.fitted_in for entry in model.countries.values()}:
            codes = [code for code, entry in model.countries.items() if entry.fitted_in == number]
            if number is None:
                self._anchors += [(unstored_anchor, codes)] if unstored_anchor else []
                continue
            version = find_version(connection, f"{model.kind.name}:{number}")
            if version.catalog_revision is None:
                self._fitted_elsewhere.update(codes)
            elif name := version.settings.get("anchor"):
                if name not in anchors:
                    anchors[name] = FittedOn(connection, anchor_curves(connection, name))
                self._anchors.append((anchors[name], codes))

    def by_any_curve(self, observations: Sequence[Observation]) -> Bools:
        return any_of(self.by_country(observations))

    def by_country(self, observations: Sequence[Observation]) -> dict[str, Bools]:
        """For each country, which of the observations its curve has seen."""
        seen: dict[str, Bools] = {}
        index, sharing = _Index(observations), defaultdict(list)
        for code, events in self._lists.items():
            sharing[id(events)].append(code)
        for codes in sharing.values():
            seen |= dict.fromkeys(codes, index.among(self._lists[codes[0]], codes))
        for anchor, codes in self._anchors:
            by_anchor = anchor.by_any_curve(observations)
            seen |= {code: seen[code] | by_anchor for code in codes}
        return seen

    def beyond_refits(self, observations: Sequence[Observation]) -> Bools:
        """Which of them their own countries' curves would know of, even if fitted without them.

        Those are the events of a published or imported curve, and of an anchor.
        """
        index = _Index(observations)
        wanted = {code for observation in observations for code in observation.countries}
        known = {c: index.among(self._lists[c], [c]) for c in wanted & self._fitted_elsewhere}
        for anchor, codes in self._anchors:
            known |= dict.fromkeys(codes, anchor.by_any_curve(observations))
        return np.array(
            [
                any(known[code][row] for code in observation.countries if code in known)
                for row, observation in enumerate(observations)
            ],
            dtype=bool,
        )


def anchor_curves(connection: Connection, name: str) -> Model:
    """Read the curves that an anchor stands for.

    An import of a few countries inherits the others, perhaps from a fit of ours. Those go back to
    their published or imported curves, or their events would count twice.
    """
    model = read_model(connection, name)
    ancestry = lineage(list_versions(connection, model.kind.name), model.name)
    fits = {version.version for version in ancestry if version.catalog_revision is not None}
    if ancestry[0].version in fits:
        return model
    curves = dict(model.countries)
    for version in ancestry[1:]:
        refitted = [code for code, entry in curves.items() if entry.fitted_in in fits]
        if refitted and version.version not in fits:
            earlier = read_model(connection, version).countries
            curves |= {code: earlier[code] for code in refitted}
    return replace(model, countries=curves)


def any_of(by_country: Mapping[str, Bools]) -> Bools:
    return np.asarray(np.any(list(by_country.values()), axis=0))


class _Index:
    """Finds observations by the ids that a curve lists."""

    def __init__(self, observations: Sequence[Observation]) -> None:
        self._observations = observations
        self._by_id = defaultdict(list)
        for row, observation in enumerate(observations):
            for id_ in observation.origin.source_ids:
                self._by_id[id_].append(row)

    def among(self, events: Sequence[FittedEvent], countries: Collection[str]) -> Bools:
        found = np.zeros(len(self._observations), dtype=bool)
        found[[row for event in events for row in self._rows(event, countries)]] = True
        return found

    def _rows(self, event: FittedEvent, countries: Collection[str]) -> Iterator[int]:
        """USGS lists events by their minute, which another source may give one off.

        An id that ends at midnight stands for a local date: Haiti's 201001130000 was at 21:53 UTC
        on the day before.
        """
        yield from self._by_id.get(event.event, ())
        minute = _listed_minute(event.event) if event.country is None else None
        if minute is None:
            return
        for near in (minute - 1, minute, minute + 1):
            yield from self._by_minute.get(near, ())
        if minute % _MINUTES_IN_A_DAY == 0:
            for other, rows in self._by_minute.items():
                if abs(other - minute) <= _MINUTES_IN_A_DAY:
                    yield from (row for row in rows if self._observations[row].country in countries)

    @cached_property
    def _by_minute(self) -> dict[int, list[int]]:
        rows = defaultdict(list)
        for row, observation in enumerate(self._observations):
            rows[_minute(observation.origin.time)].append(row)
        return rows


@cache
def _listed_minute(id_: str) -> int | None:
    """The time in an id such as 197605062000, which is all that USGS tells of an event."""
    if len(id_) != 12 or not id_.isdecimal():
        return None
    month, day, hour, minute = (int(id_[at : at + 2]) for at in range(4, 12, 2))
    try:
        return _minute(datetime(int(id_[:4]), month, day, hour, minute, tzinfo=UTC))
    except ValueError:
        return None


def _minute(time: datetime) -> int:
    return int(time.timestamp() // 60)
