from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from registry.domain.building_tables import PERIODS, SETTINGS
from registry.domain.countries import countries
from registry.errors import InputError
from registry.loss.semi_empirical import SemiEmpirical, period_of, share_indoors
from tests.formats.buildings.samples import MATRICES, bundled, load


@pytest.fixture(scope="module")
def model():
    return SemiEmpirical(bundled())


@pytest.mark.parametrize(
    ("code", "setting", "period", "mmi", "deaths"),
    [
        ("ID", "urban", "day", 8.5, 383.83),
        ("TR", "urban", "night", 9, 1814.02),
        ("IR", "rural", "transit", 7.5, 729.76),
    ],
)
def test_reference_values(model, code, setting, period, mmi, deaths):
    rates = model.country(code).deaths([mmi], setting, period)
    assert 100_000 * rates.sum() == pytest.approx(deaths, abs=0.005)


def test_periods_change_on_the_hour():
    hours = (0, 4.99, 5, 9.99, 10, 16.99, 17, 21.99, 22, 24)
    periods = ("night", "transit", "day", "transit", "night")
    assert [period_of(hour) for hour in hours] == [p for p in periods for _ in range(2)]


@pytest.mark.parametrize("hour", [-1, 25, np.nan])
def test_an_impossible_hour_is_refused(hour):
    with pytest.raises(InputError):
        period_of(hour)


def test_intensity_goes_to_the_nearest_half_step(model):
    rates = model.country("AX")
    steps = rates.deaths([6, 6, 6.5, 7.5, 9], "urban", "night")
    assert (rates.deaths([5.75, 6.24, 6.25, 7.25, 11], "urban", "night") == steps).all()
    assert steps[0].any()
    assert not rates.deaths([0, 5.74], "urban", "night").any()
    assert rates.deaths([], "urban", "night").shape == (0, len(rates.building_types))
    with pytest.raises(InputError):
        rates.deaths([np.nan], "urban", "night")


def test_every_country_but_antarctica_is_covered(model):
    assert [code for code in countries() if model.country(code) is None] == ["AQ"]


@pytest.mark.parametrize(
    "table", ["inventory", "workforce", "occupancy", "damage_rate", "casualty_rate"]
)
def test_a_country_needs_every_table(table):
    assert SemiEmpirical(replace(bundled(), **{table: ()})).country("IT") is None


def test_nearly_everybody_is_indoors_at_night():
    night = [row for row in bundled().occupancy if row[:2] == ("rural", "night")]
    for workforce in bundled().workforce:
        assert 0.98 < sum(share_indoors(workforce, row) for row in night) < 1


def test_grades_are_summed_by_building_type():
    rates = SemiEmpirical(load(bundled(), **MATRICES)).country("IT")
    at_home = 0.5 * 0.999 + 0.5 * (0.1 * 0.998 + 0.9 * 0.89)
    at_work = 0.5 * (0.1 * 0.001 + 0.9 * 0.1)
    assert rates.building_types == ("A", "B")
    assert rates.deaths([9], "rural", "night")[0] == pytest.approx(
        [at_home * (0.3 * 0.02 + 0.6 * 0.2), at_work * 0.1125 * 0.3]
    )
    assert rates.injuries([9], "rural", "night")[0] == pytest.approx(
        [at_home * (0.3 * 0.1 + 0.6 * 0.6), at_work * 0.1125 * 0.5]
    )


def test_injuries_need_rates_for_every_grade(model):
    assert model.country("IT").injuries([9], "rural", "day") is None
    partial = {**MATRICES, "casualty": MATRICES["casualty"].replace("0.02,0.1,0.1", "0.02,,")}
    rates = SemiEmpirical(load(bundled(), **partial)).country("IT")
    assert rates.injuries([9], "rural", "day") is None


@settings(derandomize=True, deadline=None, database=None)
@given(
    code=st.sampled_from(sorted(set(countries()) - {"AQ"})),
    setting=st.sampled_from(SETTINGS),
    period=st.sampled_from(PERIODS),
    mmi=st.lists(st.floats(1, 12), min_size=2, max_size=20),
)
def test_deaths_never_fall_as_shaking_rises(model, code, setting, period, mmi):
    deaths = model.country(code).deaths(sorted(mmi), setting, period)
    assert (np.diff(deaths, axis=0) >= 0).all()
    assert (deaths.sum(axis=1) <= 1).all()
