import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from registry.arrays import normal_cdf
from registry.domain.building_tables import BuildingType
from registry.errors import InputError
from registry.loss.analytical import damage_state_names, respond
from registry.loss.capacity_spectrum import capacity, demand, kappa
from tests.formats.buildings.samples import COLLAPSE_ONLY, EXAMPLE, load, load_paths


@pytest.fixture(scope="module")
def masonry():
    return load(example=EXAMPLE).building_type[2]


@pytest.mark.parametrize(
    ("name", "shaking", "point", "death_rate"),
    [
        (("W1", "high"), (1.5, 0.8, 7), (1.0841, 0.6151), 9.435e-6),
        (("URML", "pre"), (0.6, 0.3, 6), (1.3428, 0.3712), 2.8935e-3),
    ],
)
def test_reference_values(shared_data, name, shaking, point, death_rate):
    buildings = load_paths(shared_data / "hazus" / "building-types.csv").building_type
    response = respond({building[:2]: building for building in buildings}[name], *shaking)
    assert (response.displacement, response.acceleration) == pytest.approx(point, abs=5e-5)
    assert response.death_rate == pytest.approx(death_rate, rel=5e-5)


def test_the_ellipse_is_tangent_at_both_ends(masonry):
    step = 1e-7
    ends = np.array([masonry.dy, masonry.du])
    assert capacity(masonry, ends) == pytest.approx([masonry.ay, masonry.au])
    for side in (step, -step):
        slopes = (capacity(masonry, ends + side) - capacity(masonry, ends)) / side
        assert slopes == pytest.approx([masonry.ay / masonry.dy, 0], abs=1e-4)


def test_kappa_follows_magnitude(masonry):
    assert [kappa(masonry, m) for m in (5.5, 5.6, 7.4, 7.5)] == [0.45, 0.25, 0.25, 0.1]


def test_no_shaking_does_no_harm(masonry):
    response = respond(masonry, [0, 0, 1], [0, 1, 0], 7)
    assert not response.displacement.any()
    assert not response.damage_states.any()
    assert (response.damping == masonry.elastic_damping).all()


def test_arrays_are_broadcast_and_agree_with_single_values(masonry):
    grid = respond(masonry, [[0.1], [0.9]], [0.05, 0.3, 0.8], 7)
    single = respond(masonry, 0.9, 0.3, 7)
    assert grid.damage_states.shape == (2, 3, len(damage_state_names(masonry)))
    assert single.death_rate.shape == ()
    assert grid.injury_rate[1, 1] == pytest.approx(single.injury_rate)
    assert respond(masonry, [], [], 7).damage_states.shape == (0, 5)


def test_the_collapse_only_set_has_one_state():
    (hut,) = load(hut=COLLAPSE_ONLY).building_type
    response = respond(hut, 1.0, 0.5, 7)
    assert damage_state_names(hut) == ("collapse",)
    assert response.injury_rate is None
    collapse = normal_cdf(np.log(response.displacement / 4) / 0.7)
    assert response.death_rate == pytest.approx(0.1 * collapse)


def test_crossing_fragility_curves_keep_the_worst_state(masonry):
    response = respond(masonry._replace(betas=(0.2, 0.4, 0.8, 2.0)), 0.05, 0.05, 7)
    complete = normal_cdf(np.log(response.displacement / masonry.medians[-1]) / 2)
    assert response.damage_states == pytest.approx([0, 0, 0, 0.82 * complete, 0.18 * complete])


@pytest.mark.parametrize("shaking", [(-0.1, 1, 7), (1, np.nan, 7), (np.inf, 1, 7), (1, 1, np.nan)])
def test_impossible_shaking_is_refused(masonry, shaking):
    with pytest.raises(InputError):
        respond(masonry, *shaking)


@st.composite
def buildings(draw):
    def rising(low, high, count):
        return tuple(sorted(draw(st.floats(low, high)) for _ in range(count)))

    dy, ay, ductility = (draw(st.floats(*ends)) for ends in ((0.05, 5), (0.02, 1), (1.1, 30)))
    au = ay * (1 + draw(st.floats(0, 0.99)) * (ductility - 1) / 2)
    full = draw(st.booleans())
    return BuildingType(
        "any",
        "",
        dy,
        ay,
        dy * ductility,
        au,
        draw(st.floats(0.001, 0.4)),
        *rising(0, 1, 3),
        medians=rising(0.1, 50, 4 if full else 1),
        betas=tuple(draw(st.floats(0.1, 2)) for _ in range(4 if full else 1)),
        collapse_fraction=draw(st.floats(0, 1)) if full else None,
        death_rates=rising(0, 0.5, 5 if full else 1),
        injury_rates=rising(0, 0.5, 5 if full else 1),
    )


_SPECTRA = st.lists(st.floats(0, 5), min_size=6, max_size=6).map(sorted).map(np.array)


@settings(derandomize=True, deadline=None, database=None, max_examples=60)
@given(buildings(), _SPECTRA, _SPECTRA, st.floats(4, 9.5))
def test_losses_never_fall_as_shaking_rises(building, sa03, sa10, magnitude):
    response = respond(building, sa03[:, np.newaxis], sa10, magnitude)
    for values in (response.displacement, response.death_rate, response.injury_rate):
        for axis in (0, 1):
            assert (np.diff(values, axis=axis) >= -1e-12 * max(values.max(), 1e-9)).all()
    assert (response.damage_states >= 0).all()
    assert (response.damage_states.sum(axis=-1) <= 1 + 1e-12).all()


@settings(derandomize=True, deadline=None, database=None, max_examples=60)
@given(buildings(), st.floats(0.001, 5), st.floats(0.001, 5), st.floats(4, 9.5))
def test_demand_meets_capacity_at_the_performance_point(building, sa03, sa10, magnitude):
    at = respond(building, sa03, sa10, magnitude)
    demanded = demand(sa03, sa10, at.damping, at.displacement, at.acceleration)
    assert demanded == pytest.approx(at.acceleration, rel=1e-9)
