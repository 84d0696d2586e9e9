"""Write made-up rasters and ShakeMaps. The `italy` rasters lie under both sample ShakeMaps."""

from pathlib import Path

import numpy as np
import rasterio

SAMPLES = Path(__file__).parents[1] / "samples"
SHAKEMAP_3 = SAMPLES / "shakemap-3.xml"
"""`sample3`: M 4.8 in 2015, intensity up to 5.4, no spectral fields."""
SHAKEMAP_4 = SAMPLES / "shakemap-4.xml"
"""`sample4`: M 6.7 in 2020, intensity up to 9.1, with PSA03 and PSA10."""

ITALY, SAN_MARINO = 380, 674
_ITALY_CELLS = {"west": 12.0, "north": 43.5, "size": 0.05}
_ITALY_SHAPE = (50, 60)
CELLS_ON_SAMPLES = 28 * 32
"""How many cells of the `italy` rasters lie on either sample."""


def write_raster(
    path, values, west=12.0, north=43.0, size=0.1, *, crs="EPSG:4326", dtype="float64", **profile
):
    """A GeoTIFF with this outer corner and cell size; `profile` goes to rasterio."""
    bands = np.array(values, dtype=dtype, ndmin=3)
    count, height, width = bands.shape
    profile = {
        "driver": "GTiff",
        "transform": rasterio.Affine(size, 0, west, 0, -size, north),
        **profile,
    }
    with rasterio.open(
        path, "w", count=count, height=height, width=width, dtype=dtype, crs=crs, **profile
    ) as dataset:
        dataset.write(bands)
    return path


def italy_population(path, people_per_cell=1000):
    return write_raster(path, np.full(_ITALY_SHAPE, people_per_cell), **_ITALY_CELLS)


def italy_countries(path, east=ITALY):
    """Italy, but for the code `east` beyond 13.8° E, which is a quarter of the samples."""
    codes = np.full(_ITALY_SHAPE, ITALY)
    codes[:, 36:] = east
    return write_raster(path, codes, dtype="int16", **_ITALY_CELLS)


def italy_urban(path, urban=2, rural=1):
    """Urban north of 42.3° N, which is half of the samples."""
    codes = np.full(_ITALY_SHAPE, rural)
    codes[:24] = urban
    return write_raster(path, codes, dtype="uint8", **_ITALY_CELLS)


def write_shakemap(path, mmi, west=12.0, north=43.0, step=0.1, *, wrap=False):
    """An M 7 of 2020 under the map's middle. `wrap` writes longitudes from -180 to 180."""
    rows, columns = np.shape(mmi)
    longitudes, latitudes = west + step * np.arange(columns), north - step * np.arange(rows)
    middle = longitudes.mean()
    if wrap:
        longitudes, middle = (longitudes + 180) % 360 - 180, (middle + 180) % 360 - 180
    points = "\n".join(
        f"{longitude:.4f} {latitude:.4f} {value:g}"
        for latitude, row in zip(latitudes, mmi, strict=True)
        for longitude, value in zip(longitudes, row, strict=True)
    )
    path.write_text(f"""\
<shakemap_grid event_id="{path.stem}">
<event magnitude="7" lat="{latitudes.mean():.4f}" lon="{middle:.4f}"
  event_timestamp="2020-01-01T00:00:00Z"/>
<grid_specification lon_min="{longitudes[0]:.4f}" lon_max="{longitudes[-1]:.4f}"
  lat_min="{latitudes[-1]:.4f}" lat_max="{north:.4f}" nlon="{columns}" nlat="{rows}"/>
<grid_field index="1" name="LON"/><grid_field index="2" name="LAT"/>
<grid_field index="3" name="MMI"/>
<grid_data>
{points}
</grid_data>
</shakemap_grid>
""")
    return path
