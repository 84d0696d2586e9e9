"""Checks that two sides gave the same answer. A time means nothing without one."""

import numpy as np
from numpy.typing import ArrayLike

from registry.domain.kinds import ECONOMIC, FATALITY

KINDS = (FATALITY, ECONOMIC)
PRECISION = 1e-5
"""The peer holds GDP in single precision, and our bundled figures are rounded."""


class DisagreementError(Exception):
    pass


def require(holds: object, otherwise: str) -> None:
    if not holds:
        raise DisagreementError(otherwise)


def require_close(what: str, ours: ArrayLike, theirs: ArrayLike, allowed: ArrayLike) -> None:
    ours, theirs = np.atleast_1d(ours), np.atleast_1d(theirs)
    require(ours.size and ours.shape == theirs.shape, f"{what}: {ours.shape} and {theirs.shape}")
    apart = ~(np.abs(ours - theirs) <= allowed)
    if apart.any():
        raise DisagreementError(
            f"{what}: {apart.sum():,} of {apart.size:,} differ, "
            f"first ours {ours[apart][0]:.10g} and theirs {theirs[apart][0]:.10g}"
        )


def require_truncated(what: str, ours: ArrayLike, theirs: ArrayLike, precision: float) -> None:
    """The peer cuts each country's loss down to a whole number."""
    ours = np.asarray(ours, dtype=float)
    require_close(what, ours, np.add(theirs, 0.5), 0.5 + precision * ours)


def require_same_forecasts(kind, ours: dict, theirs: dict, precision: float = PRECISION) -> None:
    """Each side has `median`, `zeta` and `probabilities`, for one event or for many."""
    require_truncated(f"{kind.name} losses", ours["median"], theirs["median"], precision)
    require_close(f"{kind.name} ζ", ours["zeta"], theirs["zeta"], 1e-5)
    median, cut, zeta = np.atleast_1d(ours["median"], theirs["median"], ours["zeta"])
    # Below one death or one million USD, the peer has a rule of its own.
    large = cut >= kind.unit.size
    # Moving the median shifts a range's probability by no more than the normal density's peak.
    shift = 0.4 * np.abs(np.log(median[large] / cut[large])) / zeta[large]
    chances = (np.atleast_2d(side["probabilities"])[large] for side in (ours, theirs))
    require_close(f"{kind.name} probabilities", *chances, shift[:, None] + 1e-4)
