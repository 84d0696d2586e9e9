"""Each option of `estimate`, with each type of input, is used, refused or named in a warning."""

import json
import re
import shlex
import shutil
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest
from click.testing import CliRunner

from registry.cli.main import lossreg as root
from tests.boundaries import box, collection, feature
from tests.exposure import rasters
from tests.support import SAMPLES, write

INPUTS = {
    "typed": "--country IT --exposure 7=90000,8=20000",
    "table": "table.csv",
    "PAGER": "pager-total.xml",
    "ShakeMap": "shakemap-4.xml",
    "raster": "shaking.tif --time 23/04/2020",
    "epicentre": "--epicentre 42.35,13.38 --magnitude 5.5",
    "epicentres": "epicentres.csv",
    "undated epicentres": "undated.csv",
    "id": "--event stored",
}
WITH_BUILDINGS = "--model analytical:1 --buildings example-masonry=1"
TRIALS = {
    "--epicentre": "--magnitude 5 | 42,13",
    "--magnitude": "5.8",
    "--depth": "30",
    "--event": "other",
    "--exposure": "--country GR | 8=1000",
    "--country": "GR",
    "--year": "1990",
    "--gdp": "900",
    "--model": "semi-empirical",
    "--aftershock": "",
    "--reported-deaths": "--reported-at 2022-01-01 | 90",
    "--reported-at": "--reported-deaths 90 | 2022-01-01",
    "--population": "--population-year 2000 | people.tif",
    "--population-year": "--population people.tif | 2000",
    "--country-grid": "countries.tif",
    "--urban-grid": "--model semi-empirical | urban.tif",
    "--raster-values": "pga-percent-g",
    "--event-id": "mine",
    "--time": "1976-07-28T03:42",
    "--areas": "areas.json",
    "--area-name": "--areas areas.json | zone",
    "--urban-share": "--model semi-empirical | 0.9",
    "--local-hour": "--model semi-empirical | 13",
    "--buildings": "--model analytical:1 | example-masonry=1",
    "--indoors": f"{WITH_BUILDINGS} | 0.3",
    "--decimal": "comma",
    "--date-order": "mdy",
    "--encoding": "cp1252",
    "--html": "out/alert.html",
    "--geojson": "out/map.geojson",
    "--loss-map": "out/losses.tif",
    "--per-km2": "--loss-map out/losses.tif | ",
}
"""A value for each option. Before a bar stand those that it needs; it is tried without them too."""
AMBIGUOUS = {
    "--decimal": 'event_id,time,country,mmi_7\na,2001-01-01,IT,"1,200"',
    "--date-order": "event_id,time,country,mmi_7\na,03/04/2001,IT,1200",
}


class Outcome(NamedTuple):
    refused: bool
    result: object
    remarks: str


@pytest.fixture(scope="module")
def run(server, initialised, tmp_path_factory):
    """Runs `estimate` in a folder of inputs, once for each line."""
    folder, outcomes = tmp_path_factory.mktemp("inputs"), {}

    def fill(registry):
        registry.models.import_files("analytical-example")
        rows = "stored,2001-01-01,IT,9000\nother,2002-01-01,IT,500"
        registry.load(write("stored.csv", f"event_id,time,country,mmi_7\n{rows}"))

    def outcome(line):
        if line not in outcomes:
            arguments = ["estimate", *shlex.split(line), "--format", "json"]
            done = CliRunner().invoke(root, arguments, env=environment, catch_exceptions=False)
            estimates = json.loads(done.stdout or "[]")
            notes = [note for estimate in estimates for note in estimate.pop("notes")]
            for estimate in estimates:
                del estimate["provenance"]  # it repeats even an option that did nothing
            written = {path: path.read_bytes() for path in Path("out").iterdir()}
            for path in written:
                path.unlink()
            remarks = " ".join([done.stderr, *notes])
            outcomes[line] = Outcome(done.exit_code != 0, (estimates, written), remarks)
        return outcomes[line]

    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        _write_inputs()
        environment = {
            "LOSSREG_DATABASE_URL": server.url(name := server.template(initialised, fill))
        }
        yield outcome
    server.drop(name)


def _write_inputs():
    Path("out").mkdir()
    for name in ("pager-total.xml", "shakemap-4.xml"):
        shutil.copy(SAMPLES / name, name)
    write("table.csv", "event_id,time,country,name,mag,mmi_8\na,23/04/1991,IT,Città,6.3,21500")
    write("epicentres.csv", "time,name,lat,lon,mag\n23/04/1991,Città,42.3,13.4,5.5")
    write("undated.csv", "name,lat,lon,mag\nCittà,42.3,13.4,5.5\nRieti,42.4,12.9,5.4")
    rasters.write_raster(
        "shaking.tif", np.linspace(5, 8.5, 25).reshape(5, 5), west=13.5, north=42.5
    )
    rasters.italy_population("people.tif")
    rasters.italy_countries("countries.tif", east=rasters.SAN_MARINO)
    rasters.italy_urban("urban.tif")
    Path("areas.json").write_bytes(collection(feature(box(12, 41, 13.8, 43), name="A", zone="B")))


def test_every_option_has_a_trial():
    flags = {option.opts[0] for option in root.get_command(None, "estimate").params}
    assert flags - {"files", "--format"} == TRIALS.keys()


@pytest.mark.parametrize("name", INPUTS)
def test_each_input_alone_is_estimated_without_a_warning(run, name):
    assert not run(INPUTS[name]).refused
    assert "Warning" not in run(INPUTS[name]).remarks


@pytest.mark.parametrize("flag", TRIALS)
def test_no_option_is_dropped_without_a_word(run, flag):
    needed, _, value = TRIALS[flag].rpartition("|")
    lines = list(INPUTS.values())
    if flag in AMBIGUOUS:
        lines.append(str(write(f"{flag[2:]}.csv", AMBIGUOUS[flag])))
    used, dropped = [], []
    for given in lines:
        for line in dict.fromkeys([given, f"{given} {needed}".strip()]):
            # A value that the input already has is replaced, since a second one is refused.
            changed = (
                re.sub(rf"{flag} \S+", "", line) if flag in ("--magnitude", "--time") else line
            )
            before, after = run(line), run(f"{changed} {flag} {value}")
            if after.refused:
                continue
            if after.result != before.result:
                used.append(line)
            elif after.remarks.count(flag) <= before.remarks.count(flag):
                dropped.append(line)
    assert dropped == []
    assert used, "the trial's value works with no input"


def test_a_time_gives_a_typed_exposure_its_year(run):
    by_time, by_year = (
        run(f"--country CN --exposure 7=100000 {when}").result[0][0]
        for when in ("--time '1976/07/28 03:42:39'", "--year 1976")
    )
    assert by_time["economic"] == by_year["economic"]
    assert by_time["economic"]["median"] == pytest.approx(39e6, rel=0.02)


@pytest.mark.parametrize("output", ["--html a.pdf", "--loss-map a.geojson", "--geojson a.tif"])
def test_a_file_is_not_written_under_another_formats_name(run, output):
    assert "cannot write ." in run(f"{INPUTS['epicentre']} {output}").remarks
    assert not Path(output.split()[1]).exists()


def test_isos_inverted_names_are_read(run):
    (found,), _ = run("--country 'Congo, Democratic Republic of the' --exposure 7=1").result
    assert list(found["exposure"]) == ["CD"]
