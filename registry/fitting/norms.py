"""The four misfit norms: Sengara et al. 2012, equations 5.1 to 5.4.

Each norm is a sum of parts, and each part a function of a sum over events. Written so, with
derivatives, one Newton search serves them all, and leaving an event out is a subtraction.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from registry.arrays import Floats

FLOOR = 0.1
"""Inside a norm, smaller losses (deaths or million USD) count as this."""

_TINY = 1e-20

Derivatives = tuple[Floats, Floats]
WithDerivatives = tuple[Floats, Floats, Floats | float]


class Term(NamedTuple):
    """One event's misfit from (estimated, observed), alone or with two derivatives in the first."""

    value: Callable[[Floats, Floats], Floats]
    with_derivatives: Callable[[Floats, Floats], WithDerivatives]


class Part(NamedTuple):
    """A term, the function of (its sum, the count) that enters the norm, and its derivatives."""

    term: Term
    outer: Callable[[Floats, Floats], Floats]
    outer_derivatives: Callable[[Floats, Floats], Derivatives]


Norm = tuple[Part, ...]


def _square_derivatives(estimated: Floats, observed: Floats) -> WithDerivatives:
    error = estimated - observed
    return error**2, 2 * error, 2.0


def _log_derivatives(estimated: Floats, observed: Floats) -> WithDerivatives:
    ratio, inverse = np.log(estimated / observed), 1 / estimated
    return ratio**2, 2 * ratio * inverse, 2 * (1 - ratio) * inverse * inverse


def _rounded_absolute(rounding: float, estimated: Floats, observed: Floats) -> Floats:
    return np.asarray(np.sqrt((estimated - observed) ** 2 + (rounding * observed) ** 2))


def _rounded_derivatives(rounding: float, estimated: Floats, observed: Floats) -> WithDerivatives:
    size = _rounded_absolute(rounding, estimated, observed)
    return size, (estimated - observed) / size, (rounding * observed / size) ** 2 / size


def _log_rms_derivatives(total: Floats, count: Floats) -> Derivatives:
    inverse = 1 / np.maximum(total, _TINY)
    return 0.5 * inverse, -0.5 * inverse * inverse


def _rms_derivatives(total: Floats, count: Floats) -> Derivatives:
    total = np.maximum(total, _TINY)
    first = 0.5 / np.sqrt(total * count)
    return first, -0.5 * first / total


def _sum_of(term: Term) -> Part:
    return Part(term, lambda total, _: total, lambda t, _: (np.ones_like(t), np.zeros_like(t)))


def _l1(rounding: float) -> Norm:
    term = Term(partial(_rounded_absolute, rounding), partial(_rounded_derivatives, rounding))
    return (_sum_of(term),)


_SQUARE = Term(lambda e, o: (e - o) ** 2, _square_derivatives)
_LOG_SQUARE = Term(lambda e, o: np.log(e / o) ** 2, _log_derivatives)
_LOG_RMS_ERROR = Part(
    _SQUARE, lambda t, n: 0.5 * np.log(np.maximum(t, _TINY) / n), _log_rms_derivatives
)
_RMS_LOG_ERROR = Part(_LOG_SQUARE, lambda t, n: np.sqrt(np.maximum(t, _TINY) / n), _rms_derivatives)

# Each norm as the stages that the search goes through. L1 has corners at its minimum, so it is
# approached with the corners rounded less and less.
STAGES: dict[str, tuple[Norm, ...]] = {
    "l1": tuple(_l1(10.0**-digits) for digits in range(2, 11)),
    "l2": ((_sum_of(_SQUARE),),),
    "g": ((_sum_of(_LOG_SQUARE),),),
    "l2g": ((_LOG_RMS_ERROR, _RMS_LOG_ERROR),),
}


def evaluate(
    norm: Norm, estimated: Floats, observed: Floats, included: Floats | None = None
) -> Floats:
    """The norm over the last axis. `included` holds 1 for events that count and 0 for others."""
    estimated, observed = np.maximum(estimated, FLOOR), np.maximum(observed, FLOOR)
    count = np.asarray(len(observed) if included is None else included.sum(axis=-1), dtype=float)
    result = np.zeros(estimated.shape[:-1])
    for term, outer, _ in norm:
        terms = term.value(estimated, observed)
        total = terms.sum(axis=-1) if included is None else np.vecdot(terms, included)
        result += outer(total, count)
    return result


def evaluate_by_case(norm: Norm, estimated: Floats, observed: Floats, *, jackknife: bool) -> Floats:
    """Of events × points: the norm without each event if `jackknife`, and last with them all."""
    estimated, observed = np.maximum(estimated, FLOOR), np.maximum(observed, FLOOR)[:, None]
    result = np.zeros((len(observed) + 1 if jackknife else 1, estimated.shape[1]))
    for term, outer, _ in norm:
        terms = term.value(estimated, observed)
        total = terms.sum(axis=0)
        result[-1] += outer(total, np.asarray(len(terms), dtype=float))
        if jackknife:
            result[:-1] += outer(total - terms, np.asarray(len(terms) - 1.0))
    return result


def evaluate_by_pool(norm: Norm, estimated: Floats, observed: Floats, members: Floats) -> Floats:
    """From events × points to pools × points. `members` counts each event in each pool."""
    estimated, observed = np.maximum(estimated, FLOOR), np.maximum(observed, FLOOR)[:, None]
    result, count = np.zeros((len(members), estimated.shape[1])), members.sum(axis=1)[:, None]
    for term, outer, _ in norm:
        result += outer(members @ term.value(estimated, observed), count)
    return result


def misfit(name: str, estimated: Floats, observed: Floats) -> Floats:
    """A norm by name.

    >>> float(misfit("l2", np.array([0.0, 12.0]), np.array([0.0, 10.0])))
    4.0
    """
    return evaluate(STAGES[name][-1], estimated, observed)
