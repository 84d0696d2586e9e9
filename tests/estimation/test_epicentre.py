"""From an epicentre alone to an estimate."""

import math
import re
from datetime import datetime
from statistics import NormalDist

import numpy as np
import pytest
import rasterio

from registry.domain.cells import Cells
from registry.errors import InputError
from registry.shaking.earthquake import Earthquake
from registry.shaking.profile import profile_of
from registry.shaking.scatter import ADDED_ZETAS, SCATTER
from tests.exposure.rasters import write_raster

AQUILA = "estimate --epicentre 42.35,13.38 --magnitude 6.3 --time 2009-04-06T01:32Z"


def test_an_epicentre_gives_an_alert_towns_a_page_and_a_loss_map(lossreg, tmp_path):
    more = "--model semi-empirical --loss-map loss.tif --html alert.html"
    (found,) = lossreg.json(f"{AQUILA} {more}")
    assert 309 / 10 < found["fatality"]["median"] < 309 * 10
    assert found["semi-empirical"]["median"] > 0
    assert found["towns"][0].items() >= {"name": "L'Aquila", "country": "IT"}.items()
    notes = " ".join(found["notes"])
    for said in ("modelled", "Allen, Wald and Worden", "taken as 10 km", "the bundled ones"):
        assert said in notes
    assert "warnings" not in found
    assert "Allen, Wald and Worden" in (tmp_path / "alert.html").read_text("utf-8")
    with rasterio.open("loss.tif") as cells:
        totals = np.nansum(cells.read(), axis=(1, 2), dtype=float)
    assert totals == pytest.approx([found[k]["median"] for k in ("fatality", "economic")], rel=1e-5)


def test_people_are_spread_about_the_mean_and_the_range_is_wider(registry, tmp_path):
    people = np.zeros((41, 41))
    people[0, 20] = 1e6
    village = write_raster(tmp_path / "one.tif", people, 13 - 20.5 / 120, 42 + 20.5 / 120, 1 / 120)
    (found,) = registry.estimate(
        epicentre=(42, 13),
        magnitude=6.5,
        depth=8,
        year=2020,
        population=village,
        population_year=2020,
    )
    steps, counts = np.array(list(found.exposure["IT"].items())).T
    mean = profile_of(Earthquake(42, 13, 6.5, 8)).at(111.195 * 20 / 120).item()
    assert counts.sum() == pytest.approx(1e6)
    assert np.average(steps, weights=counts) == pytest.approx(mean, abs=0.04)
    normal = NormalDist(mean, SCATTER)
    shares = [normal.cdf(step + 0.5) - normal.cdf(step - 0.5) for step in steps]
    assert counts / 1e6 == pytest.approx(shares, abs=0.025)

    (typed,) = registry.estimate(country="IT", exposure=found.exposure["IT"], year=2020)
    for modelled, mapped, added in zip(
        found.losses, typed.losses, ADDED_ZETAS.values(), strict=True
    ):
        assert modelled.median == pytest.approx(mapped.median)
        assert [modelled.zeta_below, modelled.zeta] == pytest.approx(np.hypot(mapped.zeta, added))
        assert modelled.p10 < mapped.p10 < mapped.p90 < modelled.p90
    used, median = found.economic.gdp["IT"], found.economic.median
    assert used.share_high / used.share_low == pytest.approx(
        math.exp(found.economic.zeta + found.economic.zeta_below)
    )
    below = NormalDist(math.log(median), found.economic.zeta_below)
    assert found.economic.p10 == pytest.approx(math.exp(below.inv_cdf(0.1)))
    assert found.economic.probabilities[0] == pytest.approx(below.cdf(math.log(1e6)))


def test_only_the_modelled_event_of_a_batch_is_widened(registry):
    (alone,) = registry.estimate(country="IT", exposure="8=1e5")
    _, typed = registry.estimate(epicentre="42,13", magnitude=5, country="IT", exposure="8=1e5")
    assert typed.fatality == alone.fatality
    assert typed.fatality.zeta_below == typed.fatality.zeta


def test_the_output_gives_both_sides_of_the_range_and_the_depth_that_was_used(lossreg):
    said = lossreg(f"{AQUILA} --depth 9").stdout
    assert "(ζ 3.18 below and 2.20 above" in said
    assert "The rupture is put at a depth of 13.5 km" in said
    small = lossreg("estimate --epicentre 42.35,13.38 --magnitude 4.5").stdout
    assert "those of a median of 0.5 (ζ 3.18 below" in small


@pytest.mark.parametrize(
    ("where", "magnitude", "depth", "warning"),
    [
        ("45.77,26.76", 6, 94, "is deep"),
        ("38.3,142.4", 6, 25, "subduction zone"),
        ("36.6,-89.6", 6, 10, "stable continental"),
        ("42.35,13.38", 4.5, 10, "outside the equation's range"),
    ],
)
def test_it_warns_outside_the_equations_range(lossreg, where, magnitude, depth, warning):
    said = lossreg(f"estimate --epicentre {where} --magnitude {magnitude} --depth {depth}").stdout
    (line,) = (line for line in said.splitlines() if warning in line)
    assert line.startswith("Warning: ")


def test_a_great_earthquake_does_not_shake_far_countries(registry):
    (turkey,) = registry.estimate(epicentre=(37.17, 37.03), magnitude=7.8, year=2023)
    assert 11e6 < sum(people.get(5, 0) for people in turkey.exposure.values()) < 46e6
    assert "EG" not in turkey.exposure
    (tohoku,) = registry.estimate(epicentre=(38.297, 142.373), magnitude=9.1, depth=29, year=2011)
    assert "CN" not in tohoku.exposure


@pytest.mark.parametrize("where", ["0,-140", "-30,-20", "90,0"])
def test_the_open_sea_is_green_and_says_why(registry, tmp_path, where):
    outputs = {"loss_map": tmp_path / "loss.tif", "models": "semi-empirical"}
    (found,) = registry.estimate(epicentre=where, magnitude=6.5, **outputs)
    assert (found.alert, found.fatality.median, found.towns) == ("green", 0, [])
    assert any("open sea" in warning for warning in found.warnings)


def test_both_sides_of_the_date_line(registry):
    east, west = (
        registry.estimate(epicentre=(-16.8, side), magnitude=6.8, time=datetime(2020, 1, 1))[0]
        for side in (179.999, -179.999)
    )
    assert east.exposure["FJ"][7] > 1000
    assert east.exposure["FJ"][7] == pytest.approx(west.exposure["FJ"][7], rel=0.02)
    assert {town.name for town in east.towns} == {town.name for town in west.towns} >= {"Labasa"}
    assert all(abs(town.longitude) <= 180 for town in east.towns + west.towns)


def test_distances_are_along_the_surface():
    quarter = Earthquake(0, 170, 6).distances(Cells(259.5, 0.5, 1, 1, 1, 1)).item()
    assert quarter == pytest.approx(10_007.5, abs=0.1)


@pytest.mark.parametrize("written", ["-33.4,-70.6", "33.4S, 70.6W", "−33.4 −70.6", "33.4°s;70.6°w"])
def test_ways_to_write_a_position(written):
    assert Earthquake.at(written, 6, None) == Earthquake(-33.4, -70.6, 6)


@pytest.mark.parametrize(
    ("position", "magnitude", "depth", "cause"),
    [
        ("91,10", 6, None, "not on the globe"),
        ("10,181", 6, None, "not on the globe"),
        ((math.nan, 10), 6, None, "not on the globe"),
        ("42,3,13,4", 6, None, "cannot read"),
        ("-33S,70W", 6, None, "cannot read"),
        ((1, 2, 3), 6, None, "cannot read"),
        ("42,13", None, None, "needs --magnitude"),
        ("42,13", 10.5, None, "at most 10"),
        ("42,13", -1, None, "above 0"),
        ("42,13", math.nan, None, "above 0"),
        ("42,13", 6, 10_000, "is in km"),
    ],
)
def test_what_cannot_be_is_refused(position, magnitude, depth, cause):
    with pytest.raises(InputError, match=cause):
        Earthquake.at(position, magnitude, depth)


def test_options_that_do_not_go_together(lossreg):
    assert "without --epicentre" in lossreg.refusal("estimate example --magnitude 6")
    assert "needs --population-year" in lossreg.refusal(f"{AQUILA} --population people.tif")


@pytest.mark.parametrize(
    ("given", "tops"),
    [
        ("--epicentre 18.44,-72.57 --magnitude 7", ["% of the people at V", "the GDP of Haiti"]),
        ("--country IR --exposure 9=50k", ["more than all of the people", "all the wealth"]),
        ("--country TR --exposure 5=1e6,7=50k", []),
        ("--country IR --exposure 5=2", []),
    ],
)
def test_a_range_that_nears_all_there_is_to_lose_says_so(lossreg, tmp_path, given, tops):
    said = lossreg(f"estimate {given} --html alert.html").stdout
    for text in (said, (tmp_path / "alert.html").read_text("utf-8")):
        cautions = re.findall(r"The top of that range is (.*?) is not capped at", text)
        assert all(top in line for top, line in zip(tops, cautions, strict=True))


def test_a_share_of_gdp_is_not_spelled_out_beyond_the_whole(lossreg):
    said = lossreg("estimate --country HT --exposure 8=2e6,9=1e6 --year 2010").stdout
    assert "% to over 100% of the GDP of Haiti" in said


def test_steps_that_the_map_has_only_a_part_of_are_not_shown(lossreg):
    assert "People by intensity: IV " in lossreg(AQUILA).stdout


def test_a_raster_with_nobody_is_believed_only_where_there_is_no_town(registry, tmp_path):
    def estimate(latitude, longitude):
        empty = write_raster(tmp_path / "p.tif", np.zeros((6, 6)), longitude - 3, latitude + 3, 1)
        given = {"population": empty, "population_year": 2020}
        return registry.estimate(epicentre=(latitude, longitude), magnitude=5.5, **given)[0]

    south_sandwich_islands = estimate(-58.4, -26.4)
    assert (south_sandwich_islands.alert, south_sandwich_islands.exposure) == ("green", {})
    with pytest.raises(InputError, match=r"p\.tif: .* has nobody on the map .* though Rome lies"):
        estimate(42, 13)


def test_people_far_out_at_sea_count_in_the_nearest_country(registry, tmp_path):
    def estimate(people):
        raster = write_raster(tmp_path / "p.tif", np.full((6, 6), people), -43, 33, 1)
        given = {"population": raster, "population_year": 2020}
        return registry.estimate(epicentre=(30, -40), magnitude=5.5, **given)[0]

    assert estimate(0.1).alert == "green"
    assert "they count in the nearest, PT" in " ".join(estimate(1000.0).warnings)
