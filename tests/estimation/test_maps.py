"""From a ShakeMap to an estimate, a loss map and the catalog."""

import re
import shutil

import numpy as np
import pytest
import rasterio

from tests.exposure import rasters
from tests.exposure.rasters import SHAKEMAP_3, SHAKEMAP_4
from tests.support import write


@pytest.fixture
def grids(tmp_path):
    people = rasters.italy_population(tmp_path / "people.tif")
    countries = rasters.italy_countries(tmp_path / "countries.tif", east=705)
    return f"--population {people} --population-year 2020 --country-grid {countries}"


def test_all_people_on_the_map_are_counted(lossreg, grids):
    (found,) = lossreg.json(f"estimate {grids}", SHAKEMAP_4)
    assert sum(sum(counts.values()) for counts in found["exposure"].values()) == pytest.approx(
        896e3
    )
    assert found["fatality"]["by_country"].keys() == {"IT", "SI"}


def test_a_map_alone_is_estimated_with_the_bundled_people_but_not_loaded(lossreg):
    (found,) = lossreg.json("estimate", SHAKEMAP_4)
    # About 2.5 million people live between Terni, Pescara and Frosinone.
    assert 1.5e6 < sum(found["exposure"]["IT"].values()) < 4e6
    assert any("People are the bundled ones" in note for note in found["notes"])
    assert "needs --population RASTER and --population-year" in lossreg.refusal("load", SHAKEMAP_4)
    assert "no use without" in lossreg.refusal("estimate --population-year 2020", SHAKEMAP_4)


def test_a_map_needs_no_country(lossreg, tmp_path):
    people = f"--population {rasters.italy_population(tmp_path / 'p.tif')} --population-year 2020"
    (found,) = lossreg.json(f"estimate {people}", SHAKEMAP_4)
    (given,) = lossreg.json(f"estimate {people} --country GR", SHAKEMAP_4)
    # The map's corner is in the Adriatic, and its people count for the coast.
    assert found["exposure"] == {"IT": given["exposure"]["GR"]}
    lossreg(f"load {people}", SHAKEMAP_4)


def test_a_map_lists_its_towns(lossreg, grids):
    (found,) = lossreg.json(f"estimate {grids}", SHAKEMAP_4)
    intensities = {town["name"]: town["mmi"] for town in found["towns"]}
    assert 8 < intensities["L'Aquila"] <= 9.1
    assert list(intensities.values()) == sorted(intensities.values(), reverse=True)
    assert re.search(
        r"L'Aquila +Italy +[\d,]+ +(VIII|IX)", lossreg(f"estimate {grids}", SHAKEMAP_4).stdout
    )
    assert "towns" not in lossreg.json("estimate --country IT --exposure 8=1000")[0]


def test_the_loss_map_sums_to_the_estimate(lossreg, grids):
    (found,) = lossreg.json(f"estimate {grids} --loss-map cells.tif", SHAKEMAP_4)
    lossreg(f"estimate {grids} --loss-map density.tif --per-km2", SHAKEMAP_4)
    with rasterio.open("cells.tif") as cells, rasterio.open("density.tif") as density:
        assert cells.descriptions == ("deaths (fatality:1)", "USD (economic:1)")
        totals, per_km2 = (np.nansum(raster.read(), axis=(1, 2)) for raster in (cells, density))
        cell_km2 = cells.res[0] * cells.res[1] * 111.2**2 * np.cos(np.radians(42.3))
    assert totals == pytest.approx([found[k]["median"] for k in ("fatality", "economic")], rel=1e-5)
    assert totals / per_km2 == pytest.approx([cell_km2] * 2, rel=0.02)


def test_a_folder_runs_on_past_a_broken_grid(lossreg, grids, tmp_path):
    (folder := tmp_path / "grids").mkdir()
    shutil.copy(SHAKEMAP_3, folder / "a.xml")
    (folder / "b.xml").write_bytes(SHAKEMAP_4.read_bytes()[:-300])
    shutil.copy(SHAKEMAP_4, folder / "c.xml")
    result = lossreg(f"estimate grids {grids} --format csv", status=1)
    assert [line[:7] for line in result.stdout.splitlines()[1:]] == ["sample3", "sample4"]
    assert "Reading files: 3 of 3" in result.stderr
    assert "Error: grids/b.xml" in result.stderr


def test_a_curator_adds_a_map_records_its_losses_and_recalibrates(lossreg, grids):
    lossreg("load example")
    lossreg(f"load {grids}", SHAKEMAP_4)
    (estimate,) = lossreg.json(f"estimate {grids}", SHAKEMAP_4)
    toll = f"event_id,time,country,deaths\nsample4,{estimate['time']},IT,120"
    lossreg("load", write("toll.csv", toll))
    assert lossreg.json("calibrate fatality --country IT --min-events 3")["observations"] == 4
    lossreg("catalog export all.csv")
    again = next(e for e in lossreg.json("estimate all.csv") if e["event_id"] == "sample4")
    assert again["fatality"]["median"] == pytest.approx(estimate["fatality"]["median"])


def test_the_analytical_model_mixes_building_types(lossreg, grids):
    lossreg("model import analytical-example")

    def deaths(more):
        (found,) = lossreg.json(f"estimate {grids} --model analytical:1 {more}", SHAKEMAP_4)
        return found["analytical"]["median"]

    masonry, timber = (deaths(f"--buildings example-{name}=1") for name in ("masonry", "timber"))
    mixed = deaths("--buildings example-masonry=0.25,example-timber=0.75 --indoors 0.8")
    assert masonry > timber > 0
    assert mixed == pytest.approx(0.8 * (0.25 * masonry + 0.75 * timber))


@pytest.mark.parametrize(
    ("grid", "mix", "message"),
    [
        (SHAKEMAP_3, "--buildings example-timber=1", "PSA03"),
        (SHAKEMAP_4, "", "needs a mix of building types"),
        (SHAKEMAP_4, "--buildings example-timber=0.5", "sum to 1"),
        (SHAKEMAP_4, "--buildings igloo=1", "'igloo' is not one building type"),
    ],
)
def test_the_analytical_model_says_what_it_lacks(lossreg, grids, grid, mix, message):
    lossreg("model import analytical-example")
    assert message in lossreg.refusal(f"estimate {grids} --model analytical:1 {mix}", grid)
