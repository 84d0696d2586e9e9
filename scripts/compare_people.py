"""Print how the bundled people and borders agree with census rasters, for docs/maps.md.

    python scripts/compare_people.py DATA_FOLDER

The folder is that of LOSSREG_TEST_DATA. No recorded loss is read.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
import rasterio
from scipy.ndimage import uniform_filter

from registry.arrays import Floats
from registry.atlas import territory
from registry.atlas.people import COUNTRYSIDE_FILE, people_on
from registry.atlas.territory import countries_on
from registry.atlas.towns import towns_in
from registry.domain.cells import Cells, cell_index
from registry.domain.countries import countries

CITY = 100_000
FEWEST = 1_000
"""Places where neither source has so many people are left out; both count as at least this."""


def read(path: Path) -> tuple[Cells, Floats]:
    with rasterio.open(path) as raster:
        values = raster.read(1, masked=True).filled(0).astype(float).clip(min=0)
        return Cells.filling(tuple(raster.bounds), *raster.shape), values


def national_totals() -> dict[str, int]:
    with np.load(COUNTRYSIDE_FILE) as file:
        return dict(zip(territory.codes(), file["totals"].tolist(), strict=True))


def agreement(what: str, ours: Floats, theirs: Floats) -> None:
    peopled = np.maximum(ours, theirs) > FEWEST
    ratios = np.maximum(ours[peopled], FEWEST) / np.maximum(theirs[peopled], FEWEST)
    off = np.maximum(ratios, 1 / ratios)
    print(
        f"{what}: {ratios.size:,} places, median ratio {np.median(ratios):.2f}, "
        f"within 2× {np.mean(off <= 2):.0%}, within 5× {np.mean(off <= 5):.0%}"
    )


def block_sums(people: Floats, size: int) -> Floats:
    return uniform_filter(people, size, mode="wrap") * size**2


def world(folder: Path) -> None:
    cells, census = read(folder / "shakemap/gpw_v4_population_count_rev11_2000_15_min.tif")
    for offshore in (False, True):
        codes, places = countries_on(cells, offshore=offshore)
        lost = census[places == codes.index(None)].sum()
        print(f"In no country, {offshore=}: {lost:,.0f} of {census.sum():,.0f}")

    # The raster is of 2000, so each country is brought to the bundled total first.
    wholes = pd.Series([code and (countries()[code].part_of or code) for code in codes])
    sums = pd.Series(np.bincount(places.ravel(), census.ravel())).groupby(wholes).transform("sum")
    census *= (wholes.map(national_totals()) / sums.clip(lower=1)).fillna(1).to_numpy()[places]
    compare(folder, cells, census)


def compare(folder: Path, cells: Cells, census: Floats) -> None:
    ours = people_on(cells)
    events = pd.read_csv(
        folder / "expocat/EXPO_CAT_2007_12.csv",
        usecols=["PAGER_lat", "PAGER_lon"],
        encoding="latin-1",
    )
    rows = cell_index((cells.north - events.PAGER_lat.to_numpy()) / cells.height)
    columns = cell_index((events.PAGER_lon.to_numpy() - cells.west) / cells.width) % cells.columns
    for size in (1, 3):
        sums = [block_sums(people, size)[rows, columns] for people in (ours, census)]
        agreement(f"{size * cells.width:.2f}° about epicentres", *sums)
    cities = towns_in(cells.bounds, least_population=CITY)
    rows = cell_index((cells.north - cities.latitudes) / cells.height)
    columns = cell_index((cities.longitudes - cells.west) / cells.width) % cells.columns
    sums = [block_sums(people, 3)[rows, columns] for people in (ours, census)]
    agreement("0.75° about cities", *sums)
    print(f"Cities with over 3 times the raster's people: {(sums[0] > 3 * sums[1]).sum()}")


def world_of_2020(folder: Path) -> None:
    """This raster holds people to a km², so it overstates cells that are partly sea."""
    cells, density = read(folder / "shakemap/gpw_v4_population_density_rev11_2020_15_min.tif")
    compare(folder, cells, density * cells.areas[:, None])


def california(folder: Path) -> None:
    cells, census = read(folder / "northridge/northridge_gpw.flt")
    ours = people_on(cells)
    print(f"California's raster: {census.sum():,.0f} people, bundled {ours.sum():,.0f}")
    for size in (6, 30):
        sums = [block_sums(people, size)[::size, ::size] for people in (ours, census)]
        agreement(f"{size * cells.width:.2f}° there", *sums)


if __name__ == "__main__":
    world(Path(sys.argv[1]))
    world_of_2020(Path(sys.argv[1]))
    california(Path(sys.argv[1]))
