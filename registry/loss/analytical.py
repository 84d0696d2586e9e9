"""Damage and casualties of one building type from spectral shaking: Porter et al. 2008."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from registry.arrays import Floats, normal_cdf
from registry.domain.building_tables import BuildingType
from registry.errors import InputError
from registry.loss.capacity_spectrum import capacity, effective_damping, peak_displacement

DAMAGE_STATES = ("slight", "moderate", "extensive", "complete", "collapse")
MOST_ACCELERATION = 100.0
"""In g, and far above any record."""


@dataclass(frozen=True)
class Response:
    """Arrays in the shape of the shaking. The performance point is in inches and g."""

    displacement: Floats
    acceleration: Floats
    damping: Floats
    damage_states: Floats
    """The probability of being in exactly each of `damage_state_names`, along a last axis."""
    death_rate: Floats
    """The share of indoor occupants killed."""
    injury_rate: Floats | None


def damage_state_names(building: BuildingType) -> tuple[str, ...]:
    """The states, mildest first. What their probabilities leave of 1 is in none of them."""
    return DAMAGE_STATES[-1:] if building.collapse_fraction is None else DAMAGE_STATES


def respond(building: BuildingType, sa03: ArrayLike, sa10: ArrayLike, magnitude: float) -> Response:
    """Equations 8 to 13, for 5 %-damped Sa(0.3 s) and Sa(1.0 s) in g, broadcast together."""
    if not math.isfinite(magnitude):
        raise InputError("the magnitude is not a number")
    short, long = np.broadcast_arrays(_checked(sa03, "Sa(0.3)"), _checked(sa10, "Sa(1.0)"))
    displacement = peak_displacement(building, short, long, magnitude)
    states = damage_states(building, displacement)
    injuries = building.injury_rates
    return Response(
        displacement,
        np.asarray(capacity(building, displacement)),
        np.asarray(effective_damping(building, displacement, magnitude)),
        states,
        np.asarray(states @ np.array(building.death_rates)),
        None if injuries is None else np.asarray(states @ np.array(injuries)),
    )


def damage_states(building: BuildingType, displacement: Floats) -> Floats:
    """P(ds) − P(ds + 1) at a displacement in inches: equations 12 and 13."""
    with np.errstate(divide="ignore"):
        z = np.log(displacement[..., np.newaxis] / np.array(building.medians))
    reached = normal_cdf(z / np.array(building.betas))
    # Curves with unequal β cross in their tails, which would give a negative probability.
    # A building in a worse state has passed the milder ones, so those are raised to match.
    reached = np.maximum.accumulate(reached[..., ::-1], axis=-1)[..., ::-1]
    if building.collapse_fraction is not None:
        reached = np.concatenate([reached, building.collapse_fraction * reached[..., -1:]], -1)
    states = reached.copy()
    states[..., :-1] -= reached[..., 1:]
    return states


def _checked(accelerations: ArrayLike, name: str) -> Floats:
    values = np.asarray(accelerations, dtype=np.float64)
    faulty = values[~((values >= 0) & (values <= MOST_ACCELERATION))]
    if faulty.size:
        raise InputError(f"{name} must be from 0 to {MOST_ACCELERATION:g} g, not {faulty[0]:g}")
    return values
