"""The equations that give the mean intensity at a distance. Distances and depths are in km."""

from abc import ABC, abstractmethod

import numpy as np

from registry.arrays import Floats
from registry.shaking.tectonics import Setting


class Equation(ABC):
    """A published equation on average ground, and what it was made for."""

    name: str
    setting: Setting
    magnitudes: tuple[float, float]
    """The least and the largest that it was fitted to."""
    deepest: float
    """The depth of the deepest focus that it suits."""
    farthest: float
    """The greatest distance that it was fitted to."""
    fading = 0.01
    """Beyond `farthest`, intensity falls by this much more in each km, as the rock absorbs waves.

    That is about the rate in Zhao and others (2006). A fit to near data cannot show it.
    """
    rupture_share: float
    """Its distance is measured to this part of the rupture's length: 0 is the focus, 1 all."""

    @abstractmethod
    def intensity(self, magnitude: float, depth: float, distances: Floats) -> Floats:
        """Return the mean intensity at each distance from the source."""


class AllenWaldWorden2012(Equation):
    """Intensity attenuation for active crustal regions, in its form for hypocentral distance.

    >>> AllenWaldWorden2012().intensity(6, 10, np.array([14, 100])).round(2).tolist()
    [6.86, 4.25]
    """

    name = "Allen, Wald and Worden (2012)"
    setting = Setting.CRUST
    magnitudes = (5.0, 7.9)
    deepest = 50.0
    farthest = 300.0
    # Its saturation already allows for the rest of the rupture. Chosen on earthquakes before 2008.
    rupture_share = 0.25

    def intensity(self, magnitude: float, depth: float, distances: Floats) -> Floats:
        saturation = -0.209 + 2.042 * np.exp(magnitude - 5)
        spreading = 1.402 * np.log(np.sqrt(distances**2 + saturation**2))
        beyond_50_km = 0.078 * np.log(np.maximum(distances / 50, 1))
        return np.asarray(2.085 + 1.428 * magnitude - spreading + beyond_50_km)


EQUATIONS: dict[Setting, Equation] = {
    Setting.CRUST: AllenWaldWorden2012(),
    Setting.INTERFACE: AllenWaldWorden2012(),
    Setting.SLAB: AllenWaldWorden2012(),
    Setting.STABLE: AllenWaldWorden2012(),
}
"""The equation that is used in each setting, which need not be the one it was made for.

scripts/compare_equations.py tries those made for the other settings, and none has helped.
"""
