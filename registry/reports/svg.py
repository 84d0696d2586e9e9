"""Lines as the data of an SVG path."""

import numpy as np

from registry.arrays import Floats


def path_data(x: Floats, y: Floats) -> str:
    """Through the nearest whole units, in steps, which are short to write."""
    points = np.rint(np.column_stack((x, y))).astype(np.intp)
    steps = np.diff(points, axis=0)
    steps = steps[steps.any(axis=1)]
    if not steps.size:
        return ""
    written = " ".join(map(str, steps.ravel().tolist())).replace(" -", "-")
    return f"M{points[0, 0]} {points[0, 1]}l{written}"
