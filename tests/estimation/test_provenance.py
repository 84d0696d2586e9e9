"""An estimate's JSON is enough to make it again."""

import hashlib
import zipfile
from datetime import UTC, datetime
from pathlib import Path

import pytest

from registry.estimation.documents import as_json
from tests.boundaries import box, collection, feature
from tests.exposure import rasters
from tests.support import SAMPLES

FIGURES = ("exposure", "fatality", "semi-empirical", "outlook", "provinces", "towns", "tsunami")
AQUILA = "--epicentre 42.35,13.38 --magnitude 6.3"


def again(registry, saved):
    made = saved["provenance"]
    options = dict(made["options"])
    for name, sha256 in made["files"].items():
        assert hashlib.sha256(Path(name).read_bytes()).hexdigest() == sha256
    inputs = [name for name in made["files"] if name not in options.values()]
    if saved.get("shaking_model"):
        options["epicentre"] = saved["latitude"], saved["longitude"]
        options |= {name: saved[name] for name in ("magnitude", "depth")}
    elif not inputs:
        options["exposure"] = saved["exposure"]
    (estimate,) = registry.estimate(*inputs, models=made["versions"], **options)
    return as_json(estimate)


@pytest.mark.parametrize(
    "arguments",
    [
        "--country IT --exposure 7=228060,8=79406 --time 1976-07-28T03:42+02:00 --aftershock",
        "--country IT --exposure 8=79406 --gdp 900 --model semi-empirical --local-hour 0",
        f"'{SAMPLES}/pager-by-country.xml' --year 1990",
        f"'{rasters.SHAKEMAP_4}' --population people.tif --population-year 2000",
        f"{AQUILA} --areas areas.zip --area-name zone",
        f"{AQUILA} --depth 25 --time 2009-04-06 --reported-deaths 90 --reported-at 2009-04-08",
    ],
)
def test_it_is_made_again_after_other_curves_are_activated(lossreg, registry, arguments):
    rasters.italy_population("people.tif")
    with zipfile.ZipFile("areas.zip", "w") as archive:
        area = feature(box(12, 41, 13.4, 43), name="Not this", zone="West")
        archive.writestr("a.geojson", collection(area))
    (saved,) = lossreg.json(f"estimate {arguments}")
    named = {word for word in arguments.split() if word.endswith((".tif", ".zip"))}
    assert named <= saved["provenance"]["files"].keys()
    assert saved["provenance"]["catalog_revision"] == lossreg.json("catalog status")["revision"]

    lossreg("model import", SAMPLES / "model.csv")
    lossreg("model activate fatality:2 --force -m Test")
    remade = again(registry, saved)
    assert {key: remade.get(key) for key in FIGURES} == {key: saved.get(key) for key in FIGURES}
    assert remade["economic"]["by_country"] == saved["economic"]["by_country"]


def test_an_assumed_depth_and_year_are_recorded(registry):
    (assumed,) = registry.estimate(epicentre=(42.35, 13.38), magnitude=6.3)
    assert (assumed.depth, assumed.provenance.options) == (10, {"year": datetime.now(UTC).year})
    (given,) = registry.estimate(epicentre=(42.35, 13.38), magnitude=6.3, year=1990)
    assert given.provenance.options == {"year": 1990}


def test_comcats_replies_are_hashed(world, registry):
    world.quake("us1")
    files = registry.estimate(event="us1")[0].provenance.files
    (path,) = (path for path in world.files if path.endswith("exposures.json"))
    assert files[world.url + path] == hashlib.sha256(world.files[path]).hexdigest()
