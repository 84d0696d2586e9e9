"""Threads that share one `Registry`."""

import warnings
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import pandas as pd

from registry import Registry
from tests import synthetic
from tests.boundaries import box, collection, feature
from tests.exposure import rasters
from tests.support import SAMPLES

THREADS = 8


def test_eight_threads_get_what_one_gets(url, load, world, tmp_path):
    load("event_id,time,country,mmi_7,deaths\nstored,2001-01-01T10:00,IT,90000,7")
    world.quake("us1", "2020-05-04T01:30:00")
    world.product("us1", "shakemap", {"download/grid.xml": rasters.SHAKEMAP_4.read_bytes()})
    people = {
        "population": rasters.italy_population(tmp_path / "people.tif"),
        "population_year": 2000,
    }
    shaking = rasters.write_raster(tmp_path / "mmi.tif", [[6.5, 7.5], [8, 7]], west=13, north=42.5)
    areas = tmp_path / "areas.json"
    areas.write_bytes(collection(feature(box(12, 41, 13.4, 43), name="West")))
    (folder := tmp_path / "written").mkdir()
    files = {
        "html": folder / "alert.html",
        "geojson": folder / "alert.geojson",
        "loss_map": folder / "losses.tif",
    }

    with Registry.connect(url, warn=lambda text: None, pool=4) as registry:
        registry.models.import_files("analytical-example")
        estimate = registry.estimate
        calls = [
            partial(estimate, country="IT", exposure="7=228060,8=79406", html=files["html"]),
            partial(estimate, SAMPLES / "curator.csv"),
            partial(estimate, SAMPLES / "curator.ods"),
            partial(estimate, SAMPLES / "pager-by-country.xml", models="semi-empirical"),
            partial(estimate, rasters.SHAKEMAP_4, areas=areas, **files),
            partial(estimate, rasters.SHAKEMAP_4, **people, **files),
            partial(estimate, shaking, time="2020-01-01", raster_values="mmi", **people),
            partial(
                estimate,
                rasters.SHAKEMAP_4,
                models="analytical:1",
                buildings={"example-masonry": 1},
            ),
            partial(estimate, epicentre=(42.35, 13.38), magnitude=6.3, **files),
            partial(estimate, SAMPLES / "comcat.csv"),
            partial(estimate, event="stored"),
            partial(estimate, event="us1"),
            lambda: registry.estimate_table(synthetic.catalog(3)).to_csv(),
            lambda: estimate(pd.read_csv(SAMPLES / "comcat.csv").head(1)),
        ]
        alone = [call() for call in calls]
        filters = list(warnings.filters)
        with ThreadPoolExecutor(THREADS) as threads:
            together = list(threads.map(lambda call: call(), calls * 2))

    assert together == alone * 2
    assert warnings.filters == filters
    assert set(folder.iterdir()) == set(files.values())
    page = files["html"].read_text("utf-8")
    assert (page.count("<article>"), page.rstrip()[-7:]) == (1, "</html>")
