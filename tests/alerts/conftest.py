import pytest

from registry.alerts.drafts import Drafter
from registry.alerts.targets import read_targets
from registry.alerts.watcher import Watcher
from registry.client.context import Context
from registry.db.connection import Database
from tests.alerts.support import Clock, Hook, targets_file
from tests.db.conftest import login  # noqa: F401
from tests.services.world import World


@pytest.fixture
def clock():
    return Clock()


@pytest.fixture
def world(monkeypatch, clock):
    with World() as world:
        world.now = clock
        for name, value in world.environment.items():
            monkeypatch.setenv(name, value)
        yield world
    assert not world.refused


@pytest.fixture
def hook():
    with Hook() as hook:
        yield hook


@pytest.fixture
def new_watcher(url, world, clock, warned, tmp_path):
    def create(*entries, url=url):
        database = Database.find(url)
        targets = read_targets(targets_file(tmp_path / "targets.toml", *entries)) if entries else []
        return Watcher(
            Drafter.of(database, Context(database).reader({}, None, None)),
            targets,
            min_magnitude=5,
            warn=warned.append,
            on_alert=lambda alert: None,
            clock=clock,
        )

    return create


@pytest.fixture
def poll(new_watcher):
    """One run as from cron, on the test's clock, for the given entries of a file of targets."""

    def run(*entries, **more):
        with new_watcher(*entries, **more) as watcher:
            watcher.poll()
            watcher.finish_jobs()

    return run


@pytest.fixture
def history(sql):
    """Some columns of an event's alerts."""

    def read(event, columns="status, source"):
        query = f"SELECT {columns} FROM api.alert_history WHERE event_id = %s ORDER BY number"
        return [row if row[1:] else row[0] for row in sql.execute(query, [event])]

    return read
