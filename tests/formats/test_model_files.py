"""Parameters in our files and in PAGER's."""

import json
from dataclasses import replace

import pytest

from registry.data import FOLDER
from registry.errors import FileError, InputError, RefusedError
from registry.formats.model_files import write_model
from tests.formats.helpers import as_zip, pager_workbook, read_model, refusal, sample


def test_our_csv():
    model = read_model(sample("model.csv"))
    italy, indonesia, botswana = (model.countries[code] for code in ("IT", "ID", "BW"))
    assert model.kind.name == "fatality"
    assert (italy.curve.theta, italy.curve.beta, italy.curve.zeta) == (13.5, 0.185, 1.65)
    assert (indonesia.curve.form, indonesia.curve.a, indonesia.curve.b) == (
        "exponential",
        0.65,
        8.25,
    )
    assert botswana == model.countries["NA"]
    assert (botswana.region, model.events["BW"]) == ("Southern Africa", ("made-03",))


def test_our_json():
    model = read_model(sample("model.json"))
    assert model.kind.name == "economic"
    assert {code: entry.alpha for code, entry in model.countries.items()} == {"IT": 5.25, "NA": 12}


@pytest.mark.parametrize(
    ("name", "kind", "figures"),
    [
        ("pager-fatality.xml", "fatality", (15.25, 1.9, 1.55, None)),
        ("pager-economy.xml", "economic", (10.5, 1.95, 1.45, 12)),
    ],
)
def test_pagers_xml_and_workbook(name, kind, figures):
    model = read_model(sample(name))
    namibia = model.countries["NA"]
    curve = namibia.curve
    assert (model.kind.name, namibia.source) == (kind, "region")
    assert (curve.theta, curve.zeta, curve.zeta_regression, namibia.alpha) == figures
    assert model.events["IT"] == ("198403141020", "199104231430")
    assert read_model(pager_workbook(name)) == model


@pytest.mark.parametrize("suffix", [".csv", ".json", ".xlsx", ".xml"])
@pytest.mark.parametrize("name", ["model.json", "pager-fatality.xml", "pager-economy.xml"])
def test_export_then_import_gives_the_same_model(tmp_path, name, suffix):
    model = read_model(sample(name))
    italy = model.countries["IT"]
    exact = replace(italy, curve=replace(italy.curve, theta=40 / 3, beta=0.1 + 0.2, n_events=3))
    model = replace(
        model,
        countries={**model.countries, "IT": exact},
        events={**model.events, "IT": ("=a b", "l'Aquila", "1,2")},
    )
    write_model(tmp_path / f"out{suffix}", model, {}, "L2G")
    assert read_model(tmp_path / f"out{suffix}") == model


@pytest.mark.parametrize("suffix", [".csv", ".json"])
def test_our_files_hold_the_exponential_form(tmp_path, suffix):
    model = read_model(sample("model.csv"))
    write_model(tmp_path / f"out{suffix}", model, {}, "L2G")
    assert read_model(tmp_path / f"out{suffix}") == model


@pytest.mark.parametrize("suffix", [".xlsx", ".xml"])
def test_pagers_files_take_only_the_lognormal_form(tmp_path, suffix):
    with pytest.raises(RefusedError, match="only use the lognormal form, and ID has the exp"):
        write_model(tmp_path / f"out{suffix}", read_model(sample("model.csv")), {}, "L2G")
    assert list(tmp_path.iterdir()) == []


def test_pagers_xml_takes_no_building_model(tmp_path):
    model = read_model(FOLDER / "analytical-example.csv")
    with pytest.raises(RefusedError, match="analytical versions have none"):
        write_model(tmp_path / "out.xml", model, {}, "L2G")


def test_json_says_where_the_model_came_from(tmp_path):
    write_model(tmp_path / "out.json", read_model(sample("model.json")), {"model": "x:2"}, "L2G")
    assert json.loads((tmp_path / "out.json").read_text())["model"] == "x:2"


def test_a_name_or_place_that_cannot_be_written(tmp_path):
    model = read_model(sample("model.json"))
    with pytest.raises(InputError, match="must end in"):
        write_model(tmp_path / "out.pdf", model, {}, "L2G")
    with pytest.raises(FileError, match="cannot write it"):
        write_model(tmp_path / "missing" / "out.csv", model, {}, "L2G")


@pytest.mark.parametrize(
    ("old", "new", "place"),
    [
        (b"13.5,0.185", b",0.185", (2, "theta")),
        (b"13.5,0.185", b"13.5,-0.185", (2, "beta")),
        (b"0.185,,", b"0.185,0.6,", (2, "a")),
        (b"1.65", b"", (2, "zeta")),
        (b"IT,lognormal", b"IT,linear", (2, "form")),
        (b"fatality,ID", b"economic,ID", (5, "kind")),
        (b"fatality,ID", b"fatality,IT", (5, None)),
    ],
)
def test_faults_in_parameters(old, new, place):
    (problem,) = refusal(sample("model.csv").replace(old, new), read_model).problems
    assert (problem.row, problem.column) == place


def test_one_model_at_a_time():
    both = as_zip({name: sample(name) for name in ("model.csv", "model.json")})
    assert "one model at a time" in str(refusal(both, read_model))
