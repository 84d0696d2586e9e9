import numpy as np
import pytest

from registry.shaking.earthquake import Earthquake
from registry.shaking.equations import AllenWaldWorden2012
from registry.shaking.profile import mean_intensity, profile_of
from registry.shaking.scatter import step_shares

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
    mmi = profile_of(Earthquake(42, 13, magnitude, depth)).at(DISTANCES)
    assert ((mmi >= 1) & (mmi < 9)).all()
    assert (np.diff(mmi) <= 1e-12).all()


def test_scatter_loses_nobody_and_keeps_the_mean():
    means, steps = np.linspace(1, 12, 45), np.arange(1, 10.5, 0.5)
    shares = step_shares(means, steps, 0.6)
    assert (shares >= 0).all()
    assert shares.sum(axis=1) == pytest.approx(1)
    middle = (means >= 3) & (means <= 8)
    assert (shares @ steps)[middle] == pytest.approx(means[middle], abs=0.01)
