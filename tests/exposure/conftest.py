import pytest

from tests.exposure.rasters import italy_population


@pytest.fixture
def population(tmp_path):
    """1,000 people in each cell of 0.05°, under both samples."""
    return italy_population(tmp_path / "population.tif")
