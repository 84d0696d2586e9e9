"""From an earthquake to its mean intensity at each distance, and what to say about that."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from registry.arrays import Floats
from registry.shaking.earthquake import DEFAULT_DEPTH, Earthquake
from registry.shaking.equations import EQUATIONS, Equation
from registry.shaking.ruptures import USUAL_DEPTH, rupture_distances, rupture_length, source_depth
from registry.shaking.scatter import SCATTER
from registry.shaking.tectonics import setting_of, tectonic_region

WEAKEST_MAPPED = 4
"""A modelled map ends at this intensity, so it has only some of the people below."""

_REACH_KM = (50, 1000)
_DISTANCES = np.sinh(np.linspace(0, np.arcsinh(5 * _REACH_KM[1]), 400))
_DISTANCES.flags.writeable = False
_DEEPEST_CRUST = 50

_REGION_WARNINGS = {
    "subduction": (
        "The epicentre is in a subduction zone. The equation was made for shallow crustal "
        "earthquakes, and may be far off for one between the plates or within the sinking one."
    ),
    "stable": (
        "The epicentre is in a stable continental or oceanic region, where shaking carries farther "
        "than in the active regions that the equation was made for. Losses may be too low."
    ),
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
    mapped = _DISTANCES[intensities >= WEAKEST_MAPPED]
    return Profile(
        distances=_DISTANCES,
        intensities=intensities,
        reach=float(np.clip(mapped.max(initial=0), *_REACH_KM)),
        scatter=SCATTER,
        equation=equation.name,
        notes=_notes(quake, equation),
        warnings=_warnings(quake, equation),
    )


def mean_intensity(
    equation: Equation, magnitude: float, depth: float, epicentral: Floats
) -> Floats:
    """Average the equation over the ways that a rupture at this depth may lie."""
    length = equation.rupture_share * rupture_length(magnitude)
    intensities = equation.intensity(magnitude, depth, rupture_distances(length, depth, epicentral))
    return np.asarray(intensities.mean(axis=0).clip(1.0, 12.0))


def _notes(quake: Earthquake, equation: Equation) -> tuple[str, ...]:
    length = rupture_length(quake.magnitude)
    notes = [
        f"Shaking is modelled from the epicentre by the equation of {equation.name}, for "
        f"average ground and a rupture about {float(f'{length:.2g}'):,g} km long whose direction "
        "is unknown. A ShakeMap is better as soon as there is one.",
        f"People are spread over the intensities about the modelled one (σ {SCATTER}). "
        "The ranges are wider than with a ShakeMap, by what past earthquakes show to be needed.",
    ]
    if quake.given_depth is None:
        notes.append(f"The depth is taken as {DEFAULT_DEPTH:g} km; --depth gives another.")
    if (source := source_depth(quake.depth)) != quake.depth:
        notes.append(
            f"The rupture is put at a depth of {source:.3g} km, nearer than the focus to the usual "
            f"{USUAL_DEPTH:g} km, since a first depth is poorly known."
        )
    return tuple(notes)


def _warnings(quake: Earthquake, equation: Equation) -> tuple[str, ...]:
    """Where the earthquake is unlike those that the equation was fitted to."""
    found = []
    if quake.depth > _DEEPEST_CRUST:
        found.append(
            f"At {quake.depth:g} km the earthquake is deep, and outside the range of the equation, "
            "which was made for shallow crustal ones. Shaking may be stronger and reach farther."
        )
    if warning := _REGION_WARNINGS.get(tectonic_region(quake.latitude, quake.longitude)):
        found.append(warning)
    least, most = equation.magnitudes
    if not least <= quake.magnitude <= most:
        found.append(
            f"Magnitude {quake.magnitude:g} is outside the equation's range, {least} to {most}."
        )
    return tuple(found)
