"""People about an epicentre, singly and in a batch."""

from dataclasses import replace
from datetime import UTC, datetime

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from registry.domain.records import EventRecord
from registry.errors import FileError, InputError
from registry.exposure.options import GridOptions
from registry.exposure.overlay import overlay
from registry.inputs.epicentre import expose_origins, origin_map
from tests.exposure.exposing import bundled_growth
from tests.exposure.rasters import write_raster


def origin(latitude, longitude, magnitude, depth=10, year=2018):
    return EventRecord(
        event_id="one",
        source="epicentre",
        file="quakes.csv",
        row=2,
        time=datetime(year, 1, 1, tzinfo=UTC),
        latitude=latitude,
        longitude=longitude,
        depth=depth,
        magnitude=magnitude,
    )


def exposed(*origins, **options):
    return list(expose_origins(origins, GridOptions(**options), bundled_growth))


def toll(record):
    """By a curve that rises tenfold with each step, as the steepest do."""
    steps = [zip(part.mmi, part.people, strict=True) for part in record.exposures if part.country]
    return sum(people * 10 ** (mmi - 11) for part in steps for mmi, people in part if mmi >= 5)


@settings(max_examples=15)
@given(st.floats(26, 33), st.floats(76, 90), st.floats(5.5, 8))
@example(30.51, 79.4, 6.59)
@example(28.2, 84.7, 7.49)
def test_deaths_neither_fall_nor_jump_as_magnitude_grows(latitude, longitude, magnitude):
    origins = [origin(latitude, longitude, magnitude + step) for step in (0, 0.01, 0.02)]
    tolls = np.array([toll(record) for record in exposed(*origins)])
    assert (np.diff(tolls) >= 0).all()
    assert (np.diff(tolls) <= 0.1 * tolls[:-1] + 0.01).all()


@given(st.floats(-90, 90), st.floats(-180, 180), st.floats(4, 7.5), st.floats(0, 700))
@example(-15.25, -173.53, 6.2, 34)
@example(-15.95, -173.78, 6.2, 10)
@example(35.4, 77.1, 4.5, 10)  # on the Siachen Glacier
@example(90, 180, 7, 10)
@example(-90, -180, 7, 10)
@example(-16.8, 180, 7, 10)
def test_everybody_who_is_shaken_anywhere_has_a_country(latitude, longitude, magnitude, depth):
    (record,) = exposed(origin(latitude, longitude, magnitude, depth))
    assert record.exposures
    assert record.countries or not any(part.exposed for part in record.exposures)


def test_a_rasters_people_far_from_any_coast_count_in_the_nearest_country(tmp_path):
    raster = write_raster(tmp_path / "p.tif", np.full((40, 40), 5), -36, 38, 0.1)
    (record,) = exposed(origin(36, -34, 6), population=raster, population_year=2018)
    assert record.countries == {"PT"}
    assert any("in the nearest, PT" in warning for warning in record.warnings)


@pytest.mark.parametrize("position", [(84.7, 28.2), (30, -40)])
def test_the_open_sea_gets_a_warning(position):
    (record,) = exposed(origin(*position, 7.8))
    assert any("open sea" in warning for warning in record.warnings)


@pytest.mark.parametrize("with_raster", [False, True])
def test_a_batch_gives_the_records_of_single_estimates(population, with_raster):
    options = {"population": population, "population_year": 2020} if with_raster else {}
    origins = [origin(42.35, 13.38, 6.3, year=2009), origin(42.7, 13.2, 5, None, year=2016)]
    singles = [
        overlay(origin_map(one), GridOptions(**options), bundled_growth, to_estimate=True).record
        for one in origins
    ]
    assert exposed(*origins, **options) == singles
    assert all(record.countries >= {"IT"} and record.towns for record in singles)


@pytest.mark.parametrize("fault", [{"magnitude": None}, {"magnitude": 63}, {"latitude": 130}])
def test_a_bad_row_is_named_before_any_work(fault):
    origins = [origin(42, 13, 6), replace(origin(42, 13, 6), row=3, **fault)]
    with pytest.raises(FileError, match=r"quakes\.csv.* 3\b.*(magnitude|latitude)"):
        next(expose_origins(origins, GridOptions(), bundled_growth))


def test_the_environment_names_a_raster_and_its_year(monkeypatch, population):
    monkeypatch.setenv("LOSSREG_POPULATION_YEAR", "2020")
    assert GridOptions().with_defaults() == GridOptions()
    assert GridOptions(population="other.tif").with_defaults().population_year == 2020

    monkeypatch.setenv("LOSSREG_POPULATION", str(population))
    options = GridOptions().with_defaults()
    (record,) = expose_origins([origin(42.3, 13.4, 5)], options, bundled_growth)
    assert "People are from population.tif (LOSSREG_POPULATION)." in record.notes
    assert GridOptions(population_year=2015).with_defaults().population_year == 2015
    assert GridOptions(population="other.tif").with_defaults().population_year is None

    monkeypatch.setenv("LOSSREG_POPULATION_YEAR", "recent")
    with pytest.raises(InputError, match="LOSSREG_POPULATION_YEAR must be a year"):
        GridOptions().with_defaults()


def test_a_batch_names_the_earthquake_that_the_raster_misses(population):
    with pytest.raises(FileError, match=r"quakes\.csv.*one: .*does not cover any"):
        exposed(origin(28, 85, 6), population=population, population_year=2020)
