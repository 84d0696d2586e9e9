"""Between peak acceleration, in cm/s², and intensity: Sengara et al. 2012, equation 3.1."""

import numpy as np

from registry.arrays import Floats

G = 980.665
"""In cm/s²."""
_SLOPE, _OFFSET = 3.66, 1.66


def intensity_from_pga(pga: Floats) -> Floats:
    """3.66 log10(PGA) − 1.66, held between 1 and 12."""
    return np.clip(_SLOPE * np.log10(np.maximum(pga, 1.0)) - _OFFSET, 1.0, 12.0)


def pga_from_intensity(mmi: Floats) -> Floats:
    return 10 ** ((mmi + _OFFSET) / _SLOPE)
