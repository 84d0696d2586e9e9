import math

import pytest

from registry.domain.reference import Growth
from registry.errors import InputError
from registry.exposure.growth import growth_factor, growth_factors
from tests.exposure.exposing import by_country, expose, notes, total
from tests.exposure.rasters import (
    CELLS_ON_SAMPLES,
    SAN_MARINO,
    SHAKEMAP_3,
    SHAKEMAP_4,
    italy_countries,
)

PERIODS = [Growth("IT", 2010, 2015, 1.0), Growth("IT", 2015, 2020, 2.0)]
PEOPLE = 1000 * CELLS_ON_SAMPLES


@pytest.mark.parametrize(
    ("start", "end", "percent"),
    [(2015, 2015, 0), (2013, 2018, 8), (2018, 2013, -8), (2019, 2023, 8), (2005, 2011, 6)],
)
def test_each_year_takes_the_rate_of_its_period(start, end, percent):
    assert growth_factor(PERIODS, start, end) == pytest.approx(math.exp(percent / 100))


def test_people_are_scaled_to_the_year_of_the_event(population):
    result = expose(SHAKEMAP_3, population, year=None, growth=lambda codes: PERIODS)
    assert total(result) == pytest.approx(PEOPLE * math.exp(-0.1))
    assert "scaled from 2020 to 2015 by its growth rates: IT ×0.905" in notes(result)


@pytest.mark.parametrize(
    ("east", "code", "note"),
    [(SAN_MARINO, "SM", "no growth rates for SM"), (0, None, "in no country are left as in 2010")],
)
def test_people_without_rates_are_left_as_they_are(tmp_path, population, east, code, note):
    codes = italy_countries(tmp_path / "c.tif", east)
    result = expose(
        SHAKEMAP_4, population, population_year=2010, country_grid=codes, growth=lambda _: PERIODS
    )
    expected = {"IT": 0.75 * PEOPLE * math.exp(0.15), code: 0.25 * PEOPLE}
    assert by_country(result) == pytest.approx(expected)
    assert note in notes(result)


def test_california_grows_as_the_united_states():
    factors, _ = growth_factors(["XF"], lambda codes: [Growth("US", 2010, 2015, 1)], 2010, 2012)
    assert factors == {"XF": pytest.approx(math.exp(0.02))}


def test_years_beyond_the_rates_are_noted_and_distant_ones_refused():
    _, said = growth_factors(["IT"], lambda codes: PERIODS, 2015, 2030)
    assert "the nearest period's rate is used" in said[1]
    with pytest.raises(InputError, match="too far"):
        growth_factors(["IT"], lambda codes: PERIODS, 2015, 1700)
