"""api.estimate and api.loss_rate give what Python gives."""

import numpy as np
import psycopg
import pytest
from psycopg.rows import dict_row
from scipy.special import ndtr

from registry.db.connection import Database, one
from registry.domain.building_tables import DAMAGE_STEPS, PERIODS, SETTINGS
from registry.domain.countries import countries, country_code, stand_ins
from registry.loss.semi_empirical import SemiEmpirical
from registry.versions.reading import read_model
from tests.support import write

INTENSITIES = [0.0, 4.99, 5.0, 5.5, 6.25, 7.0, 8.5, 9.0, 9.5, 12.0]
EXPOSURES = [
    {5: 0},
    {4: 5e6},
    {5: 9_999},
    {5: 10_000},
    {6: 30_000, 7: 800},
    {2.5: 1e6, 7.3: 9_000, 12: 10},
    {7: 228_060, 8: 79_406, 9: 41_275},
    {5: 4e7, 6.5: 2e7, 8: 9e6, 9: 8e6, 10: 3e6},
]


def close(expected):
    return None if expected is None else pytest.approx(expected, rel=1e-9, abs=1e-280)


def assert_same_estimate(sql, registry, kind, country, exposure, **given):
    query = (
        "SELECT * FROM api.estimate(%(kind)s, %(country)s, %(mmi)s::float8[], %(people)s::float8[]"
        + "".join(f", {name} => %({name})s" for name in given)
        + ")"
    )
    arrays = {"mmi": list(map(float, exposure)), "people": list(map(float, exposure.values()))}
    values = {"kind": kind, "country": country, **arrays, **given}
    row = sql.cursor(row_factory=dict_row).execute(query, values).fetchone()
    (estimate,) = registry.estimate(country=country, exposure=exposure, models=kind, **given)
    loss = getattr(estimate, kind.replace("-", "_"))
    assert (f"{kind}:{row.pop('version')}", row.pop("alert")) == (loss.model, loss.alert)
    assert row == {name: close(getattr(loss, name)) for name in row}, (country, exposure, given)


def assert_same_rates(sql, url, kind):
    with Database.find(url).reading() as connection:
        model = read_model(connection, kind)
    query = """
        SELECT country, array_agg(api.loss_rate(%s, country, mmi) ORDER BY mmi)
        FROM api.countries, unnest(%s::float8[]) AS mmi GROUP BY country
    """
    assert dict(sql.execute(query, [kind, INTENSITIES])) == {
        code: close(entry.curve.rate(INTENSITIES).tolist())
        for code, entry in model.countries.items()
    }


def test_normal_distribution_keeps_its_digits_far_into_the_tail(sql):
    z = [*np.linspace(-36, 9, 1801).tolist(), -3.0000001, -2.9999999, 1e-17, -50.0, 50.0]
    found = one(sql, "SELECT array_agg(model.normal_cdf(z)) FROM unnest(%s::float8[]) z", z)
    assert found == pytest.approx(ndtr(z).tolist(), rel=1e-12, abs=0)


@pytest.mark.parametrize("kind", ["fatality", "economic"])
def test_published_versions(sql, url, registry, kind):
    assert_same_rates(sql, url, kind)
    for country in ("IT", "NA", "XF"):
        for exposure in EXPOSURES:
            assert_same_estimate(sql, registry, kind, country, exposure, year=2005)


@pytest.mark.catalog("synthetic")
@pytest.mark.parametrize(
    ("kind", "settings"),
    [
        ("fatality", {"form": "exponential"}),
        ("fatality", {"method": "pooled"}),
        ("economic", {"method": "pooled"}),
    ],
)
def test_calibrated_versions(sql, url, registry, kind, settings):
    registry.calibrate(kind, activate=True, **settings)
    assert_same_rates(sql, url, kind)
    for exposure in EXPOSURES:
        assert_same_estimate(sql, registry, kind, "TR", exposure)


def test_extreme_curves_neither_underflow_nor_pass_one(sql, url, registry, tmp_path):
    curves = """
        kind,country,form,theta,beta,a,b,zeta
        fatality,IT,lognormal,100,0.1,,,1
        fatality,TR,lognormal,100,0.05,,,1
        fatality,JP,exponential,,,2,14,2.5
        fatality,GR,exponential,,,0.5,400,2.5
    """
    version = registry.models.import_files(write(tmp_path / "curves.csv", curves)).model
    registry.models.activate(version, force=True, message="Extremes")
    assert_same_rates(sql, url, "fatality")
    assert 0 < one(sql, "SELECT api.loss_rate('fatality', 'IT', 5)") < 1e-190
    assert one(sql, "SELECT api.loss_rate('fatality', 'JP', 9)") == 1
    for country in ("IT", "TR", "JP", "GR"):
        assert_same_estimate(sql, registry, "fatality", country, EXPOSURES[-1])


def test_gdp_is_chosen_as_in_python_and_named(sql, registry, tmp_path):
    registry.load(write(tmp_path / "gdp.csv", "country,year,gdp_per_capita\nIT,1950,400"))
    notices = []
    sql.add_notice_handler(lambda notice: notices.append(notice.message_primary))
    for country, year, notice in [
        ("IT", 1976, None),
        ("IT", 1953, "of IT interpolated between 1950 and 1960"),
        ("IT", 1908, "of IT in 1950"),
        ("IT", 2090, "of IT in 20"),
        ("IT", None, "of IT in 20"),
        ("TW", 1999, "of TW in"),
        ("XF", 1994, None),
        ("WU", 1906, "of US in 1960"),
    ]:
        notices.clear()
        assert_same_estimate(sql, registry, "economic", country, EXPOSURES[-2], year=year)
        assert [notice in said for said in notices] == [True] * bool(notice), notices


def test_gdp_follows_loads_and_reverts(sql, registry, load):
    query = "SELECT api.gdp_per_capita('TW', 2009), api.gdp_per_capita('Italy', 1976)"
    before = sql.execute(query).fetchone()
    load("country,year,gdp_per_capita\nTW,2000,1000\nTW,2010,2000\nIT,1976,500")
    assert sql.execute(query).fetchone() == (1900, 500)
    registry.catalog.revert(2)
    assert sql.execute(query).fetchone() == before


def test_the_tabulated_rates_give_what_the_long_way_gives(sql):
    """An hour is of no use to these kinds, but takes the estimate past the table."""
    query = """
        SELECT quick, long
        FROM api.countries, unnest('{fatality,economic}'::text[]) AS kind,
            unnest(ARRAY[country, alpha3, name]) AS spelling,
            to_jsonb(api.estimate(kind, spelling, %(mmi)s, %(people)s, 2000)) AS quick,
            to_jsonb(api.estimate(kind, spelling, %(mmi)s, %(people)s, 2000, NULL, 12)) AS long
        WHERE country LIKE 'I%%' OR country LIKE 'X%%'
    """
    steps = np.arange(1, 10.5, 0.5)
    for mmi, people in [
        (steps.tolist(), (1e8 * 0.3**steps).tolist()),
        ("{7,8}", "[0:1]={10,2000}"),
        ("[0:1]={7,8}", "{10,2000}"),
        ("{{7,8},{9,5}}", "{1,20,300,1e-300}"),
        ("{}", "{}"),
    ]:
        quick, long = zip(*sql.execute(query, {"mmi": mmi, "people": people}), strict=True)
        assert quick == long


def test_a_curve_with_no_smallest_median_can_be_sure_of_no_loss(sql, registry, tmp_path):
    curve = "kind,country,form,theta,beta,zeta,smallest_median\nfatality,IT,lognormal,13,0.18,1,0"
    registry.models.activate(registry.models.import_files(write(tmp_path / "c.csv", curve)).model)
    for exposure in EXPOSURES[:3]:
        assert_same_estimate(sql, registry, "fatality", "IT", exposure)


@pytest.mark.catalog("synthetic")
@pytest.mark.parametrize("calibrated", [False, True])
def test_semi_empirical(sql, registry, calibrated):
    if calibrated:
        registry.calibrate("semi-empirical", activate=True)
    exposure = {5.5: 9e5, 6: 4e5, 6.5: 3e5, 7: 2e5, 8.5: 1e5, 10: 2e3}
    for country in ("TR", "ID", "XF"):
        for given in (
            {},
            {"urban_share": 0.8},
            {"urban_share": 1.0, "local_hour": 10.0},
            {"urban_share": 0.0, "local_hour": 17.0},
            {"local_hour": 22.0},
        ):
            assert_same_estimate(sql, registry, "semi-empirical", country, exposure, **given)


def test_building_rates_of_every_country(sql, url):
    with Database.find(url).reading() as connection:
        tables = SemiEmpirical(read_model(connection, "semi-empirical").tables)
    query = """
        SELECT country, setting, period, array_agg(death_rate ORDER BY mmi)
        FROM api.building_rates GROUP BY 1, 2, 3
    """
    assert {row[:3]: row[3] for row in sql.execute(query)} == {
        (code, setting, period): close(rates.deaths(DAMAGE_STEPS, setting, period).sum(1).tolist())
        for code in countries()
        if code not in stand_ins() and (rates := tables.country(code))
        for setting in SETTINGS
        for period in PERIODS
    }


def test_semi_empirical_rate_takes_the_nearest_half_step(sql):
    query = "SELECT 1e5 * api.loss_rate('semi-empirical', 'ID', %s, 1, 12)"
    rates = [one(sql, query, mmi) for mmi in (5.7, 8.25, 8.74)]
    assert rates == pytest.approx([0, 383.83, 383.83], abs=0.005)


def test_countries_are_spelled_as_in_python(sql):
    given = [str(s) for c in countries().values() for s in (*c[:4], *c.other_names)]
    given += [*map(str.upper, given), *map(str.lower, given), "004", " the Netherlands"]
    found = dict(sql.execute("SELECT s, api.country_code(s) FROM unnest(%s::text[]) s", [given]))
    assert found == {spelling: country_code(spelling) for spelling in given}


def test_bad_arguments_are_refused_clearly(sql):
    for call, message in {
        "estimate('fatality', 'Atlantis', '{7}', '{1}')": "unknown country 'Atlantis'",
        "estimate('fatality', NULL, '{7}', '{1}')": "unknown country",
        "estimate('fatality', '', '{7}', '{1}')": "unknown country",
        "estimate('deaths', 'IT', '{7}', '{1}')": "unknown kind 'deaths'",
        "estimate('analytical', 'IT', '{7}', '{1}')": "spectral accelerations",
        "estimate('fatality', 'IT', '{7,8}', '{1}')": "same length",
        "estimate('fatality', 'IT', '{7}', NULL)": "same length",
        "estimate('fatality', 'IT', '{7}', '{-1}')": "negative",
        "estimate('fatality', 'IT', '{7}', '{NULL}')": "null",
        "estimate('fatality', 'IT', '{7}', '{NaN}')": "population count",
        "estimate('fatality', 'IT', '{NaN}', '{1}')": "from 0 to 12",
        "loss_rate('fatality', 'ZZ', 7)": "unknown country 'ZZ'",
        "loss_rate('fatality', 'IT', 13)": "from 0 to 12",
        "loss_rate('fatality', 'IT', NULL)": "from 0 to 12",
        "loss_rate('semi-empirical', 'IT', 8, 1.5)": "urban_share",
        "loss_rate('semi-empirical', 'IT', 8, 1, 25)": "local_hour",
    }.items():
        with pytest.raises(psycopg.errors.InvalidParameterValue, match=message):
            sql.execute(f"SELECT api.{call}")
