"""ShakeMap's colours and names for intensity, and a picture of a map in them."""

import base64
import io
import math
from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from registry.grids.overlay import Overlay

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
_PIXELS = 600
_DARKEST_DENSITY = 3_000


def map_image(overlay: "Overlay") -> str:
    """A data URL: intensity in colour, darker where more people live, and the epicentre."""
    from matplotlib.colors import LinearSegmentedColormap
    from matplotlib.figure import Figure

    west, south, east, north = overlay.bounds
    step = max(1, max(overlay.mmi.shape) // _PIXELS)
    mmi = overlay.mmi[::step, ::step]
    density = (overlay.people / overlay.cells.areas[:, None])[::step, ::step]
    colours = LinearSegmentedColormap.from_list("mmi", [colour for colour, _ in SCALE.values()])
    image = colours((mmi - 1) / 9)
    image[..., :3] *= 1 - 0.55 * np.sqrt(np.minimum(density / _DARKEST_DENSITY, 1))[..., None]

    figure = Figure(figsize=(4.4, 3.6), dpi=150, layout="constrained")
    axes = figure.subplots()
    squeeze = max(math.cos(math.radians((south + north) / 2)), 0.05)
    axes.imshow(image, extent=(west, east, south, north), aspect=1 / squeeze)
    event = overlay.record
    if event.latitude is not None and event.longitude is not None:
        longitude = west + (event.longitude - west) % 360
        star = {"markersize": 14, "color": "white", "markeredgecolor": "black"}
        axes.plot(longitude, event.latitude, "*", scalex=False, scaley=False, **star)  # type: ignore[arg-type]
    axes.xaxis.set_major_formatter(lambda x, _: _degrees((x + 180) % 360 - 180, "EW"))
    axes.yaxis.set_major_formatter(lambda y, _: _degrees(y, "NS"))
    axes.locator_params(nbins=5)
    axes.tick_params(labelsize=8)
    png = io.BytesIO()
    figure.savefig(png, format="png", bbox_inches="tight", metadata={"Software": None})
    return f"data:image/png;base64,{base64.b64encode(png.getvalue()).decode()}"


def _degrees(value: float, sides: str) -> str:
    return f"{abs(round(value, 4)):g}°{sides[int(value < 0)]}"
