"""Where a building's capacity meets the shaking's demand: Porter et al. 2008, section 6.

Displacements are in inches, accelerations in g, and damping is a share of critical.
"""

import numpy as np
from numpy.typing import ArrayLike

from registry.arrays import Floats
from registry.domain.building_tables import BuildingType

MOST_ELASTIC_DAMPING = 0.4
"""With κ at most 1 this keeps effective damping below 1.12, where equation 9 has its pole."""

_PERIOD_FACTOR = 0.32  # 2π/√g, with g in inches per second squared
_HALVINGS = 56


def highest_ultimate(dy: float, ay: float, du: float) -> float:
    """The Au from which no ellipse can leave yield along the elastic line and be flat at Du."""
    return ay + ay / dy * (du - dy) / 2


def capacity(building: BuildingType, displacement: Floats) -> Floats:
    """The pushover curve: linear to yield, an ellipse to the ultimate point, then flat."""
    stiffness, rise = building.ay / building.dy, building.au - building.ay
    if rise == 0:
        return np.minimum(stiffness * displacement, building.ay)
    run = building.du - building.dy
    # The ellipse's centre lies under the ultimate point; tangency puts it this far below Ay.
    drop = rise**2 / (stiffness * run - 2 * rise)
    to_go = np.clip((building.du - displacement) / run, 0, 1)
    height = np.sqrt(drop**2 + rise * (rise + 2 * drop) * (1 - to_go**2))
    return np.where(
        displacement <= building.dy, stiffness * displacement, building.ay - drop + height
    )


def kappa(building: BuildingType, magnitude: float) -> float:
    """The share of hysteretic damping that survives shaking of this magnitude's duration."""
    if magnitude <= 5.5:
        return building.kappa_short
    return building.kappa_long if magnitude >= 7.5 else building.kappa_moderate


def effective_damping(building: BuildingType, displacement: Floats, magnitude: float) -> Floats:
    """B_E + κ (2/π)(1 − A·Dy/(D·Ay)), which is B_E up to yield."""
    beyond = np.maximum(displacement, building.dy)
    softening = 1 - capacity(building, beyond) / building.ay * (building.dy / beyond)
    return building.elastic_damping + kappa(building, magnitude) * 2 / np.pi * softening


def reductions(damping: ArrayLike) -> tuple[Floats, Floats]:
    """R_A and R_V, which divide a 5 %-damped spectrum: equations 9 and 10.

    >>> [round(float(factor), 2) for factor in reductions(0.05)]
    [1.0, 1.0]
    """
    log_percent = np.log(np.multiply(100, damping))
    return 2.12 / (3.21 - 0.68 * log_percent), 1.65 / (2.31 - 0.41 * log_percent)


def demand(
    sa03: Floats, sa10: Floats, damping: ArrayLike, displacement: ArrayLike, acceleration: ArrayLike
) -> Floats:
    """The damped spectrum at the secant period of (D, A): equation 8."""
    r_a, r_v = reductions(damping)
    period = _PERIOD_FACTOR * np.sqrt(np.divide(displacement, acceleration))
    return np.asarray(np.minimum(sa03 / r_a, sa10 / (r_v * period)))


def peak_displacement(
    building: BuildingType, sa03: Floats, sa10: Floats, magnitude: float
) -> Floats:
    """The performance point's displacement, for arrays of one shape.

    Past yield, capacity never falls and demand never rises, so they meet once.
    """
    elastic = demand(sa03, sa10, building.elastic_damping, building.dy, building.ay)
    displacement = np.asarray(elastic * (building.dy / building.ay))
    yields = elastic > building.ay
    sa03, sa10 = sa03[yields], sa10[yields]

    # A building that gained no strength or damping after yield would stop at `high`.
    _, r_v = reductions(building.elastic_damping)
    high = (sa10 / (_PERIOD_FACTOR * r_v)) ** 2 / building.ay
    low = np.full_like(high, building.dy)
    for _ in range(_HALVINGS):
        middle = np.sqrt(low * high)
        strength = capacity(building, middle)
        damping = effective_damping(building, middle, magnitude)
        holds = strength >= demand(sa03, sa10, damping, middle, strength)
        low, high = np.where(holds, low, middle), np.where(holds, middle, high)
    displacement[yields] = high
    return displacement
