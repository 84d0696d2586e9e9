"""Set the exposure modelled from each ShakeMap's epicentre beside that of the map itself.

    python scripts/compare_epicentre.py GRID.xml...

Both are counted on the map's own area and on the bundled people, so only the shaking differs.
The registry must have been initialised.
"""

import sys
from dataclasses import replace
from pathlib import Path

import numpy as np

from registry import Registry
from registry.display import people
from registry.exposure.maps import read_map
from registry.exposure.options import GridOptions
from registry.exposure.overlay import overlay
from registry.formats.files import InputFile
from registry.inputs.epicentre import Earthquake
from registry.shaking.attenuation import SCATTER, mean_intensity, source_depth

STEPS = (5, 6, 7, 8, 9)


def modelled_on(mapped):
    event = mapped.record
    quake = Earthquake(event.latitude, event.longitude, event.magnitude, event.depth)
    distances = quake.distances(mapped.cells)
    ladder = np.arange(0, distances.max() + 1, 0.5)
    profile = mean_intensity(quake.magnitude, source_depth(quake.depth), ladder)
    mmi = np.interp(distances, ladder, profile)
    return replace(mapped, mmi=mmi, scatter=SCATTER)


def row(registry, shaking):
    """People are left as the bundled source has them, in its own year."""
    record = overlay(shaking, GridOptions(), lambda codes: [], to_estimate=True).record
    exposure = {
        p.country: dict(zip(p.mmi, p.people, strict=True)) for p in record.exposures if p.country
    }
    (estimate,) = registry.estimate(exposure=exposure, models="fatality:1")
    counts = [
        sum(n for part in exposure.values() for mmi, n in part.items() if min(mmi, 9) == step)
        for step in STEPS
    ]
    return [*(f"{float(f'{round(n):.2g}'):,.0f}" for n in counts), people(estimate.fatality.median)]


def main(paths):
    registry = Registry.connect()
    print("| Earthquake | Shaking | V | VI | VII | VIII | IX+ | Deaths |\n|---|---|" + "--:|" * 6)
    for path in paths:
        mapped = read_map(InputFile.read(Path(path)), GridOptions())
        event = mapped.record
        name = f"{event.name}, {event.time.year}, M{event.magnitude:.1f}"
        for cells in (
            [name, "ShakeMap", *row(registry, mapped)],
            ["", "Epicentre", *row(registry, modelled_on(mapped))],
        ):
            print(f"| {' | '.join(cells)} |")


if __name__ == "__main__":
    main(sys.argv[1:])
