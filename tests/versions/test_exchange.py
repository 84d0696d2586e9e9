import pytest

from registry import Registry
from tests.support import SAMPLES

FIGURES = ["theta", "beta", "zeta", "alpha", "smallest_median"]


@pytest.mark.catalog("synthetic")
@pytest.mark.parametrize("suffix", ["csv", "json", "xlsx", "xml"])
@pytest.mark.parametrize("kind", ["fatality", "economic"])
def test_export_and_import_give_the_same_parameters(
    registry, lossreg, new_database, initialised, kind, suffix
):
    model = registry.calibrate(kind, countries=["IT", "SM"]).model
    lossreg("model export", model, f"out.{suffix}")
    assert lossreg.json("model import", f"out.{suffix}")["created"] is False
    other = Registry.connect(new_database(initialised))
    assert other.models.import_files(f"out.{suffix}").created
    assert other.models.parameters(model)[FIGURES].equals(
        registry.models.parameters(model)[FIGURES]
    )


def test_an_import_is_known_by_its_content_and_is_not_activated(registry, warned):
    first, again = (registry.models.import_files(SAMPLES / "model.csv") for _ in range(2))
    assert (first.model, first.created, again.model, again.created) == (
        "fatality:2",
        True,
        "fatality:2",
        False,
    )
    assert "stay as in fatality:1" in warned[0]
    version = registry.models.show("fatality:2")
    assert not version.active
    assert version.settings["files"][0]["name"].endswith("model.csv")


@pytest.mark.parametrize("suffix", ["xlsx", "xml"])
def test_pager_cannot_take_the_exponential_form(lossreg, tmp_path, suffix):
    lossreg("load example")
    lossreg("calibrate fatality --country ID --level area --form exponential")
    assert "lognormal" in lossreg.refusal(f"model export fatality:2 out.{suffix}")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("kind", ["fatality", "economic"])
def test_usgs_workbooks_are_the_published_versions(registry, shared_data, kind):
    result = registry.models.import_files(shared_data / f"usgs-models/{kind}.xlsx")
    assert (result.model, result.created) == (f"{kind}:1", False)


@pytest.mark.parametrize(("name", "kind"), [("fatality", "fatality"), ("economy", "economic")])
def test_usgs_older_xml_imports(registry, shared_data, name, kind):
    model = registry.models.import_files(shared_data / f"usgs-models/{name}.xml").model
    assert registry.models.show(model).kind == kind
