"""Estimates from a typed exposure, a table or a product."""

import math
import shutil

import pytest

from registry import BatchError, FileError, InputError, NotFoundError
from tests.support import SAMPLES, write

STRONG = {7: 228_060, 8: 79_406, 9: 41_275}


def one(registry, *files, **given):
    (estimate,) = registry.estimate(*files, **given)
    return estimate


@pytest.mark.parametrize("spelling", ["IT", "it", "ITA", "380", "italy"])
def test_a_country_in_any_spelling(registry, spelling):
    assert list(one(registry, country=spelling, exposure=STRONG).exposure) == ["IT"]


def test_uk_as_a_person_types_it_is_britain(registry):
    assert list(one(registry, country="UK", exposure=STRONG).exposure) == ["GB"]


def test_intensities_in_any_spelling(registry):
    typed = one(registry, country="IT", exposure="VII=228060, mmi8=79406.0,IX+=41.275k,4=9")
    assert typed.fatality.median == pytest.approx(
        one(registry, country="IT", exposure=STRONG).fatality.median
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--country Itlay --exposure 7=1", "unknown country 'Itlay'; did you mean Italy (IT)?"),
        ("--country IT --exposure 7=-5", "intensity 7: -5 is negative"),
        ("--country IT --exposure 7=many", "'many' is not a number"),
        ("--country IT --exposure 7=nan", "'nan' is not a number"),
        ("--country IT --exposure 7=228,060", "no thousands separators"),
        ("--country IT --exposure 7=228.060", "228.060 is ambiguous"),
        ("--country IT --exposure 7=1,VII=2", "intensity 7 is given twice"),
        ("--country IT --exposure 13=1", "'13' is not an intensity"),
        ("--country IT --exposure=-7=1", "'-7' is not an intensity"),
        ("--country IT --exposure ''", "the exposure is empty"),
        ("--country IT --exposure 7=1 --gdp 0", "--gdp runs from 1"),
        ("--country IT --exposure 7=1 --gdp nan", "--gdp runs from 1"),
        ("--country IT --exposure 7=1 --model fatality:9", "the latest is fatality:1"),
        ("--country IT --exposure 7=1 --local-hour 3", "no use without --model semi-empirical"),
        ("--country IT --exposure 7=1 --loss-map x.tif", "a map of shaking"),
        ("missing.csv", "missing.csv: cannot read it"),
    ],
)
def test_bad_input_gets_one_message(lossreg, arguments, message):
    assert message in lossreg.refusal(f"estimate {arguments}")


@pytest.mark.parametrize("arguments", ["", "--exposure 7=1", "--country IT"])
def test_a_missing_half_is_wrong_usage(lossreg, arguments):
    assert "Usage:" in lossreg(f"estimate {arguments}", status=2).stderr


def test_errors_are_typed_in_python(registry):
    with pytest.raises(NotFoundError):
        registry.estimate(country="Atlantis", exposure=STRONG)
    with pytest.raises(InputError, match="needs its country"):
        registry.estimate(exposure=STRONG)


def test_countries_are_summed_each_with_its_own_curve(registry, lossreg):
    parts = {"TR": {8: 50_000}, "GR": {7: 90_000}}
    apart = {code: one(registry, country=code, exposure=parts[code]).fatality for code in parts}
    together = one(registry, exposure=parts).fatality
    assert together.by_country == {code: loss.median for code, loss in apart.items()}
    assert together.median == pytest.approx(sum(together.by_country.values()))
    assert (together.zeta, together.zeta_country) == (apart["TR"].zeta, "TR")
    (typed,) = lossreg.json("estimate --country TR --exposure 8=50k --country GR --exposure 7=90k")
    assert typed["fatality"]["median"] == together.median


def test_zeta_is_of_the_epicentres_country_even_where_nobody_is_exposed(registry, tmp_path):
    table = "event_id,time,country,epicentre_country,mmi_8\nx,2020-01-05,TR,CY,50000"
    loss = one(registry, write(tmp_path / "t.csv", table)).fatality
    assert loss.zeta_country == "CY"
    assert loss.zeta == registry.models.parameters("fatality").zeta["CY"]


def test_the_alert_is_the_higher_of_the_two(registry):
    rich = one(registry, country="JP", exposure={7: 1e7}, year=2015)
    poor = one(registry, country="AF", exposure={8: 1e5}, gdp=10)
    assert (rich.fatality.alert, rich.alert) == ("green", rich.economic.alert)
    assert (poor.economic.alert, poor.alert) == ("yellow", poor.fatality.alert)
    assert {rich.alert, poor.alert} <= {"orange", "red"}


def test_a_small_estimate_keeps_its_median(registry):
    loss = one(registry, country="JP", exposure={6: 5_000}).fatality
    assert loss.small_estimate
    assert 0 < loss.median < 0.001
    assert (loss.zeta, math.sqrt(loss.p10 * loss.p90)) == pytest.approx((0.3, 0.5))


@pytest.mark.parametrize(
    ("country", "year", "basis"),
    [
        ("IT", 2009, "2009"),
        ("IT", None, "2021, the latest year"),
        ("IT", 1908, "1960, the nearest year to 1908"),
        ("AF", 1998, "1998, interpolated between 1981 and 2002"),
        ("TW", 1999, "2009, from USGS's table, for want of a series"),
        ("XF", 1994, "1994; that of US"),
    ],
)
def test_the_gdp_that_was_used_is_said(registry, lossreg, country, year, basis):
    loss = one(registry, country=country, exposure=STRONG, year=year).economic
    used, unit = loss.gdp[country], one(registry, country=country, exposure=STRONG, gdp=1).economic
    assert used.basis == basis
    assert loss.median == pytest.approx(unit.median * used.usd_per_capita)
    printed = lossreg(
        f"estimate --country {country} --exposure 8=1", *["--year", year] * bool(year)
    )
    assert f"({basis})" in printed.stdout


@pytest.mark.parametrize(("country", "economy"), [("IT", "IT"), ("XF", "XF"), ("WU", "US")])
def test_the_share_of_gdp_is_of_one_sigma(registry, sql, country, economy):
    loss = one(registry, country=country, exposure=STRONG, year=2010).economic
    query = (
        "SELECT population * api.gdp_per_capita(country, 2010) "
        "FROM api.countries WHERE country = %s"
    )
    (gdp,) = sql.execute(query, [economy]).fetchone()
    expected = [loss.median * math.exp(sign * loss.zeta) / gdp for sign in (-1, 1)]
    assert [loss.gdp[country].share_low, loss.gdp[country].share_high] == pytest.approx(expected)


def test_a_table_gives_one_estimate_for_each_event_and_sub_area(lossreg):
    found = lossreg.json("estimate", SAMPLES / "curator.csv")
    assert [(e["event_id"], e["area"], list(e["exposure"])) for e in found][1:5] == [
        ("made-02", None, ["TR", "GR"]),
        ("made-03", None, ["NA"]),
        ("made-04", "North", ["ID"]),
        ("made-04", "South", ["ID"]),
    ]
    rows = lossreg.csv("estimate", SAMPLES / "curator.csv")
    assert [float(row["economic_p90"]) for row in rows] == [e["economic"]["p90"] for e in found]
    assert "made-04 South" in lossreg("estimate", SAMPLES / "curator.csv").stdout


def test_json_has_the_promised_keys(lossreg):
    (found,) = lossreg.json("estimate", SAMPLES / "pager-by-country.xml")
    assert found["exposure"]["SI"] == {"5": 60000, "6": 4000, "7": 0, "8": 0, "9": 0, "10": 0}
    keys = {"model", "median", "zeta", "alert", "p10", "p90", "by_country", "probabilities"}
    for kind in ("fatality", "economic"):
        assert keys <= found[kind].keys()
        assert sum(found[kind]["probabilities"]) == pytest.approx(1)


def test_a_product_with_no_country_needs_one(registry, tmp_path):
    path = tmp_path / "pager.xml"
    path.write_text((SAMPLES / "pager-total.xml").read_text().replace(' ccode="NZ"', ""))
    with pytest.raises(FileError, match="no country is named for it; give --country"):
        registry.estimate(path)
    given, original = one(registry, path, country="NZ"), one(registry, SAMPLES / "pager-total.xml")
    assert given.fatality == original.fatality


def test_an_unused_country_is_noted(registry):
    notes = one(registry, SAMPLES / "pager-total.xml", country="AU").notes
    assert any("--country AU is not used" in note for note in notes)


def test_a_later_product_supersedes_an_earlier(registry, warned, tmp_path):
    text = (SAMPLES / "pager-total.xml").read_text()
    (tmp_path / "b.xml").write_text(text)
    (tmp_path / "a.xml").write_text(
        text.replace("03-21T06", "03-22T06").replace('"6000"', '"7000"')
    )
    assert one(registry, tmp_path).exposure["NZ"][8] == 7000
    assert "b.xml: passed over" in warned[0]


def test_a_broken_file_does_not_stop_the_others(registry, tmp_path):
    shutil.copy(SAMPLES / "pager-total.xml", tmp_path)
    shutil.copy(SAMPLES / "gdp.csv", tmp_path)
    with pytest.raises(BatchError, match=r"gdp\.csv.*holds no exposure") as failure:
        registry.estimate(tmp_path)
    assert [estimate.event_id for estimate in failure.value.estimates] == ["xx2018made"]


def test_an_unknown_exposure_is_not_nobody(registry, tmp_path):
    with pytest.raises(FileError, match="row 2: x: it has no exposure"):
        registry.estimate(
            write(tmp_path / "t.csv", "event_id,time,country,mmi_7\nx,2020-01-05,IT,")
        )


def test_named_versions_replace_the_active_one_and_stand_side_by_side(registry):
    registry.models.import_files(SAMPLES / "model.csv")
    estimate = one(registry, country="IT", exposure=STRONG, models=["fatality:2", "fatality"])
    assert [loss.model for loss in estimate.losses] == ["fatality:2", "economic:1", "fatality:1"]
    assert estimate.fatality.median != estimate.others[0].median


def test_the_terminal_shows_alerts_and_histograms_without_colour(lossreg):
    printed = lossreg("estimate --country IT --exposure 7=228060,8=79406,9=41275").stdout
    (found,) = lossreg.json("estimate --country IT --exposure 7=228060,8=79406,9=41275")
    assert printed.startswith("RED ALERT")
    assert f"100 or more   {found['outlook']['chances']['100']:.0%}  █" in printed
    assert f"$1B to $10B   {found['economic']['probabilities'][4]:.0%}  █" in printed
    assert "\x1b" not in printed


def test_an_output_never_replaces_an_input(lossreg):
    path = shutil.copy(SAMPLES / "curator.csv", "events.html")
    assert "also uses it" in lossreg.refusal("estimate events.html --html ./events.html")
    assert lossreg.json("estimate", path)


def test_more_people_than_a_country_has_are_noted(registry):
    assert "than live there" in one(registry, country="IT", exposure="8=500M").notes[0]
