import itertools

import pytest

from tests.support import write


@pytest.fixture
def load(registry, tmp_path):
    """Loads a table given as indented text."""
    names = (tmp_path / f"table-{number}.csv" for number in itertools.count(1))
    return lambda text, **given: registry.load(write(next(names), text), **given)


@pytest.fixture
def in_use(registry):
    """A figure in use, for an event with one row; None if it is unknown."""

    def figure(event, column):
        (value,) = registry.catalog.events().query("event_id == @event")[column]
        return None if value != value else value

    return figure
