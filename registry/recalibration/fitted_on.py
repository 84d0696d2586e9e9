"""Which of the catalog's events a version was fitted on."""

from collections.abc import Sequence
from datetime import timedelta

import numpy as np

from registry.arrays import Bools
from registry.db.connection import Connection
from registry.domain.facts import Observation, Origin
from registry.domain.models import Model
from registry.versions.reading import fitted_events

_MINUTE = timedelta(minutes=1)


class FittedOn:
    def __init__(self, connection: Connection, model: Model) -> None:
        lists = fitted_events(connection, model, priors=True)
        distinct = {id(events): events for events in lists.values()}
        ids = {key: frozenset(e.event for e in events) for key, events in distinct.items()}
        self._by_country = {code: ids[id(events)] for code, events in lists.items()}
        self._all = frozenset[str]().union(*ids.values())
        listed = (e.event for events in distinct.values() for e in events if e.observed is None)
        self._listed = frozenset(listed)

    def by_any_curve(self, observations: Sequence[Observation]) -> Bools:
        return np.array([not self._all.isdisjoint(self._ids(o.origin)) for o in observations], bool)

    def by_own_curve(self, observation: Observation) -> bool:
        return not self._by_country[observation.country].isdisjoint(self._ids(observation.origin))

    def _ids(self, origin: Origin) -> list[str]:
        """USGS lists events by their minute, which another source may give one off."""
        minutes = (f"{origin.time + shift * _MINUTE:%Y%m%d%H%M}" for shift in (-1, 0, 1))
        return [*origin.source_ids, *self._listed.intersection(minutes)]
