"""Figures computed apart from this project, with USGS's published parameters."""

import pytest


def percents(loss):
    return [round(100 * share, 1) for share in loss["probabilities"]]


@pytest.mark.parametrize(
    ("country", "exposure", "deaths", "digits"),
    [
        ("IT", "5=17460864,6=1246533,7=228060,8=79406,9=41275", 851.42, 2),
        ("CL", "5=2842k,6=981k,7=9347k,8=3649k,9=0", 1177.3, 1),
    ],
)
def test_deaths_in_friuli_and_chile(registry, country, exposure, deaths, digits):
    (estimate,) = registry.estimate(country=country, exposure=exposure)
    assert round(estimate.fatality.median, digits) == deaths


def test_namibia_has_its_own_row(registry, sql):
    assert registry.models.parameters("fatality").theta["NA"] == pytest.approx(14.571514, abs=1e-6)
    assert sql.execute("SELECT count(*) FROM api.active_parameters").fetchone() == (3 * 253,)


@pytest.mark.parametrize(
    ("country", "urban", "hour", "mmi", "deaths"),
    [("ID", 1, 12, 8.5, 383.83), ("TR", 1, 23, 9, 1814.02), ("IR", 0, 7, 7.5, 729.76)],
)
def test_semi_empirical(registry, country, urban, hour, mmi, deaths):
    given = {"models": "semi-empirical", "urban_share": urban, "local_hour": hour}
    (estimate,) = registry.estimate(country=country, exposure={mmi: 100_000}, **given)
    assert round(estimate.semi_empirical.median, 2) == deaths


def test_kumamoto(lossreg, shared_data):
    (found,) = lossreg.json(
        "estimate --gdp 38577.8", shared_data / "pager-products/kumamoto-2016.xml"
    )
    assert (found["event_id"], found["alert"]) == ("us20005iis", "red")
    people = [8041148, 2670694, 869317, 947968, 54893, 654]
    assert found["exposure"] == {"JP": dict(zip(map(str, range(5, 11)), people, strict=True))}
    deaths, dollars = found["fatality"], found["economic"]
    assert (round(deaths["median"], 2), round(deaths["zeta"], 6)) == (214.51, 1.461126)
    assert (round(deaths["p10"], 1), round(deaths["p90"], 1)) == (33.0, 1395.3)
    assert percents(deaths) == [0, 1.8, 28.3, 55.3, 14.2, 0.4, 0]
    assert dollars["median"] == pytest.approx(5_503_926_784, abs=1)
    assert percents(dollars) == [0, 0.1, 2.4, 17.8, 41.2, 30.7, 7.9]


@pytest.mark.parametrize(("name", "percent"), [("kaikoura", 76), ("sumatra", 99)])
def test_the_chance_of_no_deaths(registry, shared_data, name, percent):
    (estimate,) = registry.estimate(shared_data / f"pager-products/{name}-2016.xml")
    assert round(100 * estimate.fatality.probabilities[0]) == percent


def test_hokkaido(registry, shared_data):
    (estimate,) = registry.estimate(shared_data / "pager-products/hokkaido-2018")
    assert int(estimate.fatality.median) == 13
    assert estimate.economic.median == pytest.approx(323_864_991, abs=1)
    assert "file's own economic exposure" in estimate.economic.gdp["JP"].basis


def test_northridge(registry, shared_data):
    folder = shared_data / "northridge"
    (estimate,) = registry.estimate(
        folder / "northridge_grid.xml",
        population=folder / "northridge_gpw.flt",
        population_year=2012,
        country_grid=folder / "northridge_isogrid.bil",
        urban_grid=folder / "northridge_urban.bil",
        models="semi-empirical",
    )
    # Intensity III is 3 % lower; tests/grids/test_real_grids.py shows why.
    people = [estimate.exposure["XF"][step] for step in range(4, 10)]
    expected = [1_767_260, 5_840_985, 5_780_299, 2_738_374, 1_559_656, 4_094]
    assert people == pytest.approx(expected, rel=0.005)
    assert int(estimate.fatality.median) == 18
    assert estimate.economic.median == pytest.approx(23.104e9, rel=0.005)
    assert estimate.semi_empirical.median == pytest.approx(3_004, rel=0.005)
    assert estimate.economic.gdp["XF"].economy == "XF"


@pytest.mark.parametrize(("name", "country"), [("italy-2004-v4", "IT"), ("albania-2019-v3", "AL")])
def test_both_shakemap_versions_run_on_the_coarse_raster(registry, shared_data, name, country):
    folder = shared_data / "shakemap"
    raster = {"population": next(folder.glob("gpw*.tif")), "population_year": 2000}
    (estimate,) = registry.estimate(folder / f"{name}.xml", country=country, **raster)
    assert sum(n for step, n in estimate.exposure[country].items() if step >= 5) > 10_000


@pytest.mark.parametrize(
    ("building", "shaking", "expected"),
    [
        ("W1/high", "--sa03 1.5 --sa10 0.8 --magnitude 7", (1.0841, 0.6151, 9.435e-6)),
        ("URML/pre", "--sa03 0.6 --sa10 0.3 --magnitude 6", (1.3428, 0.3712, 2.8935e-3)),
    ],
)
def test_analytical(lossreg, shared_data, building, shaking, expected):
    lossreg("model import", shared_data / "hazus/building-types.csv")
    (point,) = lossreg.json(f"model vulnerability analytical:1 {building} {shaking}")
    found = point["displacement"], point["acceleration"], point["death_rate"]
    assert found == pytest.approx(expected, rel=2e-4)
