from itertools import pairwise

import numpy as np
import pytest

from registry.domain.curves import lognormal_rate
from registry.shaking.earthquake import Earthquake
from registry.shaking.equations import EQUATIONS, AllenWaldWorden2012
from registry.shaking.profile import mean_intensity, profile_of
from registry.shaking.scatter import step_shares
from registry.shaking.tectonics import Setting, setting_of

CRUSTAL = AllenWaldWorden2012()
DISTANCES = np.array([0.0, 5, 20, 50, 100, 300])


@pytest.mark.parametrize(
    ("magnitude", "distance", "intensity"), [(5, 10, 5.974), (6, 50, 5.160), (7, 100, 5.663)]
)
def test_the_equation(magnitude, distance, intensity):
    assert CRUSTAL.intensity(magnitude, 10, distance) == pytest.approx(intensity, abs=0.001)


def test_a_small_rupture_is_nearly_a_point_and_a_long_one_shakes_farther():
    def gain(magnitude):
        at_point = CRUSTAL.intensity(magnitude, 10, np.hypot(DISTANCES, 10))
        return mean_intensity(CRUSTAL, magnitude, 10, DISTANCES) - at_point

    assert gain(5)[:-1] == pytest.approx(0, abs=0.05)
    assert gain(8)[0] == pytest.approx(0)
    assert gain(8)[4] > 0.1


@pytest.mark.parametrize("magnitude", [0.5, 2.72, 4, 6.5, 10])
@pytest.mark.parametrize("depth", [-3, 0, 30, 700])
def test_intensity_is_on_the_scale_and_falls_with_distance(magnitude, depth):
    mmi = profile_of(Earthquake(42, 13, magnitude, depth)).intensities
    assert ((mmi >= 1) & (mmi < 9)).all()
    assert (np.diff(mmi) <= 1e-12).all()


def test_scatter_loses_nobody_and_keeps_the_mean():
    means, steps = np.linspace(1, 12, 45), np.arange(1, 10.5, 0.5)
    shares = step_shares(means, steps, 0.6)
    assert (shares >= 0).all()
    assert shares.sum(axis=1) == pytest.approx(1)
    middle = (means >= 3) & (means <= 8)
    assert (shares @ steps)[middle] == pytest.approx(means[middle], abs=0.01)


def test_shaking_fades_only_beyond_the_equations_range():
    distances = np.array([100.0, 290, 400, 600])
    plain = CRUSTAL.intensity(7, 10, np.hypot(distances, 10))
    faded = plain - mean_intensity(CRUSTAL, 7, 10, distances)
    assert faded == pytest.approx([0, 0, 1, 2.3], abs=0.1)
    near, far = (profile_of(Earthquake(37.17, 37.03, magnitude)) for magnitude in (6, 7.8))
    assert "300 km" in " ".join(far.notes)
    assert "300 km" not in " ".join(near.notes)
    assert far.at(far.reach) == pytest.approx(4)
    assert far.reach < 450


def test_every_setting_has_an_equation():
    places = [(42, 13, 10), (36.6, -89.6, 10), (38.3, 142.4, 29), (45.8, 26.8, 94)]
    found = [setting_of(Earthquake(north, east, 7, depth)) for north, east, depth in places]
    assert found == list(Setting)
    assert set(EQUATIONS) == set(Setting)


def deaths_on_an_even_plain(profile):
    """With 200 people in each km², out to the map's edge."""
    edges, steps = np.linspace(0, profile.reach, 101), np.arange(1.0, 11)
    shares = step_shares(profile.at((edges[1:] + edges[:-1]) / 2), steps, profile.scatter)
    rates = np.where(steps >= 5, lognormal_rate(steps.clip(5, 9), 14, 0.22), 0)
    return 200 * np.pi * np.diff(edges**2) @ shares @ rates


@pytest.mark.parametrize("seed", range(12))
def test_shaking_and_deaths_neither_fall_nor_jump_as_magnitude_grows(seed):
    random = np.random.default_rng(seed)
    place = [(42, 13), (36.6, -89.6), (38.3, 142.4)][seed % 3]
    depth = random.uniform(-10, [30, 70, 200, 800][seed % 4])
    # Rules tend to change at round magnitudes, so every tenth is crossed.
    magnitudes = (np.arange(3, 10, 0.1)[:, None] + [-0.005, 0.005]).ravel()
    profiles = [profile_of(Earthquake(*place, magnitude, depth)) for magnitude in magnitudes]
    for (smaller, larger), step in zip(pairwise(profiles), np.diff(magnitudes), strict=True):
        rise = larger.intensities - smaller.intensities
        assert 0 <= rise.min() <= rise.max() <= 4 * step
        assert smaller.reach <= larger.reach
        before, after = deaths_on_an_even_plain(smaller), deaths_on_an_even_plain(larger)
        assert before <= after <= (before + 0.1) * np.exp(12 * step)


@pytest.mark.parametrize(
    ("quake", "warnings"),
    [
        pytest.param(Earthquake(-6.84, 107.0, 5.6, 11), [], id="Cianjur, crustal"),
        pytest.param(Earthquake(37.49, 137.27, 7.5, 10), [], id="Noto, crustal"),
        pytest.param(Earthquake(38.3, 142.4, 9.1, 29), ["subduction", "range"], id="Tohoku"),
        pytest.param(Earthquake(-0.72, 99.87, 7.6, 81), ["is deep"], id="Padang, in the slab"),
    ],
)
def test_each_warning_has_its_own_reason(quake, warnings):
    given = profile_of(quake).warnings
    assert all(word in warning for word, warning in zip(warnings, given, strict=True))
