"""ShakeMap's colours and names for intensity, and a picture of a map in them."""

import base64
import io

import numpy as np
from PIL import Image, ImageColor

from registry.arrays import Bools, Floats

SCALE = {
    1: ("#ffffff", "Not felt"),
    2: ("#bfccff", "Weak"),
    3: ("#a0e6ff", "Weak"),
    4: ("#80ffff", "Light"),
    5: ("#7aff93", "Moderate"),
    6: ("#ffff00", "Strong"),
    7: ("#ffc800", "Very strong"),
    8: ("#ff9100", "Severe"),
    9: ("#ff0000", "Violent"),
    10: ("#c80000", "Extreme"),
}
_NO_VALUE = (225, 225, 225)
_SEA = (222, 232, 248)
_SHAKING_AT_SEA = 0.16
_DARKEST_DENSITY = 5_000


def picture(mmi: Floats, density: Floats, sea: Bools) -> str:
    """A data URL: intensity in colour, darker with more people to a km², and pale at sea."""
    channels = np.transpose([ImageColor.getrgb(colour) for colour, _ in SCALE.values()])
    colours = np.dstack([np.interp(mmi, list(SCALE), channel) for channel in channels])
    colours[np.isnan(mmi)] = _NO_VALUE
    darkness = 0.5 * np.sqrt(np.minimum(density / _DARKEST_DENSITY, 1))
    colours[~sea] *= 1 - darkness[~sea, None]
    colours[sea] = _SHAKING_AT_SEA * colours[sea] + (1 - _SHAKING_AT_SEA) * np.array(_SEA)
    png = io.BytesIO()
    Image.fromarray(colours.round().astype(np.uint8)).save(png, format="png")
    return f"data:image/png;base64,{base64.b64encode(png.getvalue()).decode()}"
