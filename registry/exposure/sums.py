"""Sum the people in cells by country and by level of shaking."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from registry.arrays import Bools, Floats, Ints
from registry.domain.records import Exposure, SpectralExposure
from registry.shaking.scatter import step_shares

MOST_PAIRS = 3000
"""Of spectral accelerations, in one country."""

_USUAL_HIGHEST = 10.0
_QUARTER_STEP = 0.25
_FINE_BAND = 0.05
_NUDGE = 1e-6
"""Keeps an interpolated 6.5 from falling to 6 by a rounding error."""
_BINS_PER_DECADE = 64
_LEAST_G = 1e-4


def nearest_step(mmi: Floats, size: float = 1.0) -> Floats:
    """Halves go up, as in PAGER: step 7 runs from 6.5 to just below 7.5. NaN becomes 1."""
    return np.fmax(np.floor(mmi / size + (0.5 + _NUDGE)) * size, 1.0)


class Levels(NamedTuple):
    """Cells sorted into narrow bands of intensity, each of which lies within one half step."""

    of_cell: Ints
    mmi: Floats
    """The middle of each band."""
    scatter: float

    @classmethod
    def of(cls, mmi: Floats, scatter: float) -> "Levels":
        width = _band_width(scatter)
        bands = np.fmax(mmi * (1 / width) + (_NUDGE - 1) / width, 0).astype(np.intp)
        return cls(bands, _middles(bands.max() + 1, scatter), scatter)

    def shares(self, size: float) -> tuple[Floats, Floats]:
        """Steps of `size` from 1 to at least 10, and the share of each band's people at each."""
        return _shares(self.mmi.size, self.scatter, size)


def _band_width(scatter: float) -> float:
    return _FINE_BAND if scatter else _QUARTER_STEP


def _middles(bands: int, scatter: float) -> Floats:
    return 1 + (np.arange(bands, dtype=np.float64) + 0.5) * _band_width(scatter)


@lru_cache(maxsize=1024)
def _shares(bands: int, scatter: float, size: float) -> tuple[Floats, Floats]:
    middles = _middles(bands, scatter)
    nearest = nearest_step(middles, size)
    steps = np.arange(1.0, max(_USUAL_HIGHEST, nearest.max()) + size / 2, size)
    if scatter:
        shares = step_shares(middles, steps, scatter)
    else:
        shares = (nearest[:, None] == steps).astype(np.float64)
    steps.flags.writeable = shares.flags.writeable = False
    return steps, shares


def by_intensity(
    codes: Sequence[str | None],
    places: Ints,
    mmi: Floats,
    people: Floats,
    urban: Bools | None,
    scatter: float = 0.0,
) -> tuple[tuple[Exposure, ...], tuple[Exposure, ...]]:
    """One exposure for each country with people: in whole steps, and again in half steps."""
    levels = Levels.of(mmi, scatter)
    bins = (places * levels.mmi.size + levels.of_cell).ravel()

    def summed(counts: Floats) -> Floats:
        sums = np.bincount(bins, counts.ravel(), len(codes) * levels.mmi.size)
        return np.asarray(sums, dtype=np.float64).reshape(len(codes), -1)

    everybody, in_towns = summed(people), None if urban is None else summed(people * urban)

    def in_steps(size: float) -> tuple[Exposure, ...]:
        steps, shares = levels.shares(size)
        return tuple(
            Exposure(
                code,
                tuple(steps.tolist()),
                tuple((everybody[place] @ shares).tolist()),
                None if in_towns is None else tuple((in_towns[place] @ shares).tolist()),
            )
            for place, code in enumerate(codes)
            if everybody[place].any()
        )

    return in_steps(1.0), in_steps(0.5)


def by_spectra(
    codes: Sequence[str | None], places: Ints, sa03: Floats, sa10: Floats, people: Floats
) -> tuple[SpectralExposure, ...]:
    """People on logarithmic bins, each at the geometric mean that its people feel."""
    exposures = []
    for place, code in enumerate(codes):
        here = (places == place) & (people > 0)
        if not here.any():
            continue
        weights = people[here]
        logs = np.log10(np.maximum([sa03[here], sa10[here]], _LEAST_G) / _LEAST_G)
        bins = _spectral_bins(logs)
        counts = np.bincount(bins, weights)
        short, long = (_LEAST_G * 10 ** (np.bincount(bins, weights * x) / counts) for x in logs)
        exposures.append(
            SpectralExposure(code, *(tuple(a.tolist()) for a in (short, long, counts)))
        )
    return tuple(exposures)


def _spectral_bins(logs: Floats, per_decade: float = _BINS_PER_DECADE) -> Ints:
    short, long = (logs * per_decade).astype(np.intp)
    keys = short * (long.max() + 1) + long
    used = np.bincount(keys) > 0
    if used.sum() > MOST_PAIRS:
        return _spectral_bins(logs, per_decade * 0.75)
    return np.asarray((np.cumsum(used) - 1)[keys])
