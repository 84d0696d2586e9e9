import pytest

from tests.services.conftest import slept, sync, world  # noqa: F401


@pytest.fixture
def no_outlook(monkeypatch):
    """As in a registry that was upgraded, where the curves give the alert."""
    monkeypatch.setattr("registry.estimation.chosen_versions.active_outlook", lambda _: None)
