"""The objectives written out plainly, and a dense search of them, to hold the fits against."""

from functools import cache

import numpy as np
from scipy.special import ndtr

from registry.domain.curves import STEPS


def _floored(norm):
    return lambda e, o: norm(np.maximum(e, 0.1), np.maximum(o, 0.1))


NORMS = {
    "l1": _floored(lambda e, o: np.abs(e - o).sum(-1)),
    "l2": _floored(lambda e, o: ((e - o) ** 2).sum(-1)),
    "g": _floored(lambda e, o: (np.log(e / o) ** 2).sum(-1)),
    "l2g": _floored(
        lambda e, o: (
            np.log(np.sqrt(((e - o) ** 2).mean(-1))) + np.sqrt((np.log(e / o) ** 2).mean(-1))
        )
    ),
}


@cache
def _rates(form):
    centre = np.geomspace(5, 100, 500)[:, None, None]
    if form == "lognormal":
        return ndtr(np.log(STEPS / centre) / np.geomspace(0.1, 1, 120)[:, None])
    return 10 ** np.minimum(np.geomspace(0.1, 3, 120)[:, None] * (STEPS - centre), 0)


def best_on_grid(sample, form="lognormal", norm="l2g"):
    return min(
        NORMS[norm](rates @ sample.exposure.T, sample.observed).min() for rates in _rates(form)
    )
