"""Sum the people in cells by country and by level of shaking."""

from collections.abc import Sequence

import numpy as np

from registry.arrays import Bools, Floats, Ints
from registry.domain.records import Exposure, SpectralExposure

MOST_PAIRS = 3000
"""Of spectral accelerations, in one country."""

_USUAL_HIGHEST = 10.0
_BINS_PER_DECADE = 64
_LEAST_G = 1e-4


def nearest_step(mmi: Floats, size: float = 1.0) -> Floats:
    """Halves go up, as in PAGER: step 7 runs from 6.5 to just below 7.5. NaN becomes 1."""
    # The nudge keeps an interpolated 6.5 from falling to 6 by a rounding error.
    return np.fmax(np.floor(mmi / size + (0.5 + 1e-6)) * size, 1.0)


def by_intensity(
    codes: Sequence[str | None],
    places: Ints,
    mmi: Floats,
    people: Floats,
    urban: Bools | None,
    size: float,
) -> tuple[Exposure, ...]:
    """One exposure for each country with people, in steps of `size` from 1 to at least 10."""
    nearest = nearest_step(mmi, size)
    steps = np.arange(1.0, max(_USUAL_HIGHEST, nearest.max()) + size / 2, size)
    bins = (places * steps.size + ((nearest - 1) / size).astype(np.intp)).ravel()

    def summed(counts: Floats) -> list[tuple[float, ...]]:
        sums = np.bincount(bins, counts.ravel(), len(codes) * steps.size)
        return [tuple(row) for row in sums.reshape(len(codes), steps.size).tolist()]

    in_towns = None if urban is None else summed(people * urban)
    return tuple(
        Exposure(code, tuple(steps.tolist()), counts, in_towns[place] if in_towns else None)
        for place, (code, counts) in enumerate(zip(codes, summed(people), strict=True))
        if any(counts)
    )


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
