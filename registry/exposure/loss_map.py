"""Write the expected loss in each cell as a GeoTIFF."""

from collections.abc import Callable, Mapping
from pathlib import Path

import numpy as np

from registry.arrays import Floats
from registry.errors import InputError
from registry.exposure.overlay import Overlay
from registry.exposure.projection import WGS84
from registry.exposure.raster import require_rasterio
from registry.exposure.sums import Levels
from registry.formats.files import write_file

LossPerPerson = Callable[[str, Floats], Floats]
"""For a country, at each of the given whole steps of intensity."""


def write_loss_map(
    path: Path, overlay: Overlay, bands: Mapping[str, LossPerPerson], *, per_km2: bool = False
) -> None:
    """One band for each entry, described by its key. Cells with no intensity hold NaN."""
    if not bands:
        raise InputError("there is no loss to map")
    rasterio, cells = require_rasterio(), overlay.cells
    # Made in memory, since GDAL does not report every failure to write.
    with rasterio.MemoryFile() as memory:
        with memory.open(
            driver="GTiff",
            height=cells.rows,
            width=cells.columns,
            count=len(bands),
            dtype="float32",
            nodata=np.nan,
            crs=WGS84,
            transform=rasterio.Affine(cells.width, 0, cells.west, 0, -cells.height, cells.north),
            compress="deflate",
            interleave="band",
        ) as dataset:
            for band, (description, loss_per_person) in enumerate(bands.items(), 1):
                losses = cell_losses(overlay, loss_per_person)
                if per_km2:
                    losses /= cells.areas[:, None]
                dataset.write(losses.astype(np.float32), band)
                dataset.set_band_description(band, description)
                dataset.set_band_unit(band, "per km2" if per_km2 else "per cell")
            dataset.update_tags(event_id=overlay.record.event_id)
        write_file(path, memory.read())


def cell_losses(overlay: Overlay, loss_per_person: LossPerPerson) -> Floats:
    """They sum to the loss that the record's exposures give, since both use whole steps."""
    territory, levels = overlay.territory, Levels.of(overlay.mmi, overlay.scatter)
    steps, shares = levels.shares(1.0)
    rates = np.zeros((len(territory.codes), levels.mmi.size))
    peopled = territory.totals(overlay.people) > 0
    for place, country in enumerate(counted_countries(overlay)):
        if country and peopled[place]:
            rates[place] = shares @ loss_per_person(country, steps)
    losses = overlay.people * rates[territory.places, levels.of_cell]
    return np.where(np.isnan(overlay.mmi), np.nan, losses)


def counted_countries(overlay: Overlay) -> list[str | None]:
    """The territory's codes. People in no country count in the event's if there are no others."""
    home = None if overlay.record.countries else overlay.record.country
    return [code or home for code in overlay.territory.codes]
