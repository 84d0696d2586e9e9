"""Natural Earth's countries at 1:110 million, for a map of the whole world."""

import json

import numpy as np

from registry.arrays import Floats
from registry.data import FOLDER


def outlines() -> dict[str, list[Floats]]:
    """Each country's rings of longitude and latitude. One too small to draw is a single point."""
    content = json.loads((FOLDER / "outlines.json").read_bytes())
    return {code: [np.array(ring) for ring in rings] for code, rings in content.items()}
