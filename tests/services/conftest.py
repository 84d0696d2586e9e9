from functools import partial
from types import SimpleNamespace

import pytest

from registry.inputs.services import http
from tests.db.conftest import login  # noqa: F401
from tests.exposure.rasters import SAN_MARINO, italy_countries, italy_population
from tests.services.world import World


@pytest.fixture
def slept(monkeypatch):
    """The clients' pauses, on a clock that only they move."""
    pauses = []
    clock = SimpleNamespace(monotonic=lambda: sum(pauses), sleep=pauses.append)
    monkeypatch.setattr(http, "time", clock)
    return pauses


@pytest.fixture
def world(monkeypatch, slept):
    """The three services, which must find no fault with what they are asked."""
    with World() as world:
        for name, value in world.environment.items():
            monkeypatch.setenv(name, value)
        yield world
    assert not world.refused


@pytest.fixture
def sync(registry, world):
    return partial(registry.sync, requests_per_minute=0)


@pytest.fixture
def rasters(tmp_path):
    """What the sample ShakeMaps need."""
    return {
        "population": italy_population(tmp_path / "people.tif"),
        "population_year": 2020,
        "country_grid": italy_countries(tmp_path / "countries.tif", east=SAN_MARINO),
    }


@pytest.fixture
def events(registry):
    """The catalog's events by name."""
    return lambda: {event.event_id: event for event in registry.catalog.list()}


@pytest.fixture
def exposure(sql):
    """An event's exposure in use."""

    def read(event):
        query = "SELECT country, mmi, people FROM api.exposure WHERE event_id = %s"
        rows = sql.execute(query, [event])
        return {code: dict(zip(mmi, people, strict=True)) for code, mmi, people in rows}

    return read
