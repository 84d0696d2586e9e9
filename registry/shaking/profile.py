"""From an earthquake to its mean intensity at each distance, and what to say about that."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from registry.arrays import Floats
from registry.shaking.earthquake import DEFAULT_DEPTH, Earthquake
from registry.shaking.equations import EQUATIONS, Equation
from registry.shaking.ruptures import USUAL_DEPTH, rupture_distances, rupture_length, source_depth
from registry.shaking.scatter import SCATTER
from registry.shaking.tectonics import Setting, setting_of

WEAKEST_MAPPED = 4
"""A modelled map reaches at least to this intensity, and has only some of the people below."""

_LEAST_REACH_KM = 50
_DISTANCES = 10 * np.sinh(np.linspace(0, np.arcsinh(150), 160))
"""To 1,500 km, where nothing is left of the largest earthquake."""
_DISTANCES.flags.writeable = False

_OTHER_SETTINGS = {
    Setting.CRUST: "The earthquake is probably in the crust of an active region.",
    Setting.STABLE: (
        "The epicentre is in a stable continental or oceanic region, where shaking carries "
        "farther, so losses may be too low."
    ),
    Setting.INTERFACE: (
        "At this depth in a subduction zone the earthquake may lie between the plates, where "
        "shaking is often weaker than modelled."
    ),
    Setting.SLAB: "The earthquake is probably within a sinking plate.",
}


@dataclass(frozen=True, eq=False)
class Profile:
    """Modelled shaking, which is the same in every direction."""

    distances: Floats
    """From the epicentre in km, closest together near it."""
    intensities: Floats
    """The mean at each of the distances."""
    reach: float
    """How far a map of it must go, in km."""
    scatter: float
    """The standard deviation of intensity about the mean."""
    equation: str
    notes: tuple[str, ...]
    warnings: tuple[str, ...]

    def at(self, distances: ArrayLike) -> Floats:
        """Return the mean intensity at any distances from the epicentre."""
        return np.asarray(np.interp(np.asarray(distances), self.distances, self.intensities))


def profile_of(quake: Earthquake) -> Profile:
    """Model the shaking by the equation for the earthquake's setting.

    >>> profile_of(Earthquake(42.35, 13.38, 6.3, 9)).at([0, 50]).round(1).tolist()
    [7.3, 5.6]
    """
    equation = EQUATIONS[setting_of(quake)]
    intensities = mean_intensity(equation, quake.magnitude, source_depth(quake.depth), _DISTANCES)
    reach = _reach(intensities)
    return Profile(
        distances=_DISTANCES,
        intensities=intensities,
        reach=reach,
        scatter=SCATTER,
        equation=equation.name,
        notes=_notes(quake, equation, reach),
        warnings=_warnings(quake, equation),
    )


def mean_intensity(
    equation: Equation, magnitude: float, depth: float, epicentral: Floats
) -> Floats:
    """Average the equation over the ways that a rupture at this depth may lie.

    The distances must ascend, and the intensity never rises along them.
    """
    length = equation.rupture_share * rupture_length(magnitude)
    distances = rupture_distances(length, depth, epicentral)
    faded = equation.fading * np.maximum(distances - equation.farthest, 0)
    means = (equation.intensity(magnitude, depth, distances) - faded).mean(axis=0)
    return np.minimum.accumulate(means.clip(1.0, 12.0))


def _reach(intensities: Floats) -> float:
    """Find the map's edge, which moves outward without a jump as the magnitude grows.

    A deep earthquake shakes a wide area almost evenly, and all of it would enter the map at once
    as it passed IV. So the map spans a whole step, down to III, from which no scatter reaches V.
    """
    edge = np.clip(intensities[0] - 1, WEAKEST_MAPPED - 1, WEAKEST_MAPPED)
    return max(float(np.interp(edge, intensities[::-1], _DISTANCES[::-1])), _LEAST_REACH_KM)


def _notes(quake: Earthquake, equation: Equation, reach: float) -> tuple[str, ...]:
    length = rupture_length(quake.magnitude)
    notes = [
        f"Shaking is modelled from the epicentre by the equation of {equation.name}, for "
        f"average ground and a rupture about {float(f'{length:.2g}'):,g} km long whose direction "
        "is unknown. A ShakeMap is better as soon as there is one.",
        f"People are spread over the intensities about the modelled one (σ {SCATTER}). "
        "The ranges are wider than with a ShakeMap, by what past earthquakes show to be needed.",
    ]
    if reach > equation.farthest:
        notes.append(
            f"The equation was made for distances to {equation.farthest:g} km. Beyond that, "
            f"intensity is taken to fall by {100 * equation.fading:g} more in every 100 km."
        )
    if quake.given_depth is None:
        notes.append(f"The depth is taken as {DEFAULT_DEPTH:g} km; --depth gives another.")
    if (source := source_depth(quake.depth)) != quake.depth:
        notes.append(
            f"The rupture is put at a depth of {source:.3g} km, nearer than the focus to the usual "
            f"{USUAL_DEPTH:g} km, since a first depth is poorly known."
        )
    return tuple(notes)


def _warnings(quake: Earthquake, equation: Equation) -> tuple[str, ...]:
    """Say where the earthquake is unlike those that the equation was fitted to."""
    found = []
    made_for = f"The equation was made for earthquakes in {equation.setting.value}."
    if quake.depth > equation.deepest:
        found.append(
            f"At {quake.depth:g} km the earthquake is deep, and shaking may be stronger and reach "
            f"farther than modelled. {made_for}"
        )
    elif (setting := setting_of(quake)) != equation.setting:
        found.append(f"{_OTHER_SETTINGS[setting]} {made_for}")
    least, most = equation.magnitudes
    if not least <= quake.magnitude <= most:
        found.append(
            f"Magnitude {quake.magnitude:g} is outside the equation's range, {least} to {most}."
        )
    return tuple(found)
