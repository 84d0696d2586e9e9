"""Fixtures for the whole suite."""

import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, database=None, deadline=None, max_examples=50)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared_data():
    """The folder of real files, which may not be copied into the project."""
    folder = os.environ.get("LOSSREG_TEST_DATA")
    if not folder:
        pytest.skip("needs the real data files: set LOSSREG_TEST_DATA to their folder")
    return Path(folder).resolve()
