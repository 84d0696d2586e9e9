"""Array types, and the standard normal distribution on them."""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]
Bools = NDArray[np.bool_]
Texts = NDArray[np.str_]

_WORTH_IMPORTING_SCIPY = 20_000


def normal_cdf(z: ArrayLike) -> Floats:
    """Φ(z), exact far into the lower tail.

    >>> float(normal_cdf(0.0))
    0.5
    """
    z = np.asarray(z, dtype=np.float64)
    if z.size >= _WORTH_IMPORTING_SCIPY:
        from scipy.special import ndtr

        return np.asarray(ndtr(z))
    # Importing SciPy takes longer than all the rest of a single estimate.
    tails = [math.erfc(value) for value in (z / -math.sqrt(2)).ravel().tolist()]
    return np.asarray(0.5 * np.reshape(tails, z.shape))
