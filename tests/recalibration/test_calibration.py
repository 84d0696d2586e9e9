from datetime import UTC, datetime, timedelta

import pytest

from registry.domain.curves import lognormal_rate
from tests import noaa_export, synthetic
from tests.support import SAMPLES, write


def curve(registry, version, country):
    return registry.models.show(version, country).parameters[0]


def test_sengaras_two_objectives(registry):
    registry.load("example")
    for form in ("exponential", "lognormal"):
        registry.calibrate("fatality", countries="ID", level="area", form=form)
    exponential, lognormal = (curve(registry, f"fatality:{n}", "ID") for n in (2, 3))
    assert (exponential["a"], exponential["b"]) == pytest.approx((0.62275, 8.03314), abs=1e-5)
    assert (lognormal["theta"], lognormal["beta"]) == pytest.approx((23.785, 0.35441), rel=3e-5)
    assert [round(c["objective"], 4) for c in (exponential, lognormal)] == [8.2576, 8.2916]


def test_sub_areas_are_never_summed_into_an_event(registry):
    registry.load("example")
    assert registry.calibrate("fatality", countries="ID").sources["inherited"] == ("ID",)


@pytest.mark.parametrize("method", ["l2g", "pooled"])
def test_known_curves_are_recovered(registry, method):
    registry.load(synthetic.catalog(per_country=120, scatter=0.3))
    registry.calibrate("fatality", method=method, countries=list(synthetic.CURVES))
    for country, known in synthetic.CURVES.items():
        found = curve(registry, "fatality:2", country)
        rates = lognormal_rate([7, 8, 9], found["theta"], found["beta"])
        assert rates == pytest.approx(lognormal_rate([7, 8, 9], *known), rel=0.3)
        assert found["theta_se"] > 0


@pytest.mark.catalog("synthetic")
def test_country_then_region_then_inherited_and_the_old_version_stays_active(lossreg, registry):
    result = lossreg("calibrate fatality -m 'First fit'")
    assert "Fitting curves" in result.stderr
    assert "Fitted on their own events (3): IT, JP, TR." in result.stdout
    assert "fatality:1 stays active" in result.stdout
    new, old = (registry.models.parameters(name) for name in ("fatality:2", "fatality"))
    assert new.source[["IT", "SM", "CL"]].tolist() == ["country", "region", "inherited"]
    assert new.theta["SM"] == new.theta["IT"] != old.theta["IT"]
    assert new.theta["CL"] == old.theta["CL"]
    version = registry.models.show("fatality:2")
    assert (version.message, version.catalog_revision, version.parent) == ("First fit", 2, 1)


@pytest.mark.catalog("synthetic")
def test_the_period_exclusions_and_unknown_losses_select_the_events(registry):
    frame = synthetic.catalog().query("country == 'IT'")
    inside = frame[frame.time.dt.year.between(1990, 2010)]
    registry.catalog.exclude(inside.event_id.iloc[0], message="Doubtful")
    registry.load(synthetic.catalog(seed=1, prefix="unknown").drop(columns="deaths"))
    result = registry.calibrate("fatality", countries="IT", since="1990", until="2010")
    assert result.observations == len(inside) - 1
    assert result.left_out["excluded"] == 1
    assert [change.country for change in result.changes] == ["IT"]


@pytest.mark.catalog("synthetic")
def test_min_events_counts_losses_above_zero(registry):
    fatal = int((synthetic.catalog().query("country == 'JP'").deaths > 0).sum())
    for least, own in ((fatal, ("JP",)), (fatal + 1, ())):
        assert (
            registry.calibrate("fatality", countries="JP", min_events=least).sources["country"]
            == own
        )


def test_whole_bins_round_half_steps_up(registry):
    frame = synthetic.catalog(curves={"IT": (13, 0.18)})
    halves = frame.rename(columns={f"mmi_{n}": f"mmi_{n - 0.5}" for n in range(6, 10)})
    registry.load(halves)
    registry.calibrate("fatality", countries="IT", bins="whole")
    registry.load(frame)
    registry.calibrate("fatality", countries="IT")
    assert not registry.models.diff("fatality:2", "fatality:3").countries


def test_an_economic_pool_takes_each_events_own_gdp_and_alpha(registry, sql, tmp_path):
    write(
        tmp_path / "r.csv",
        "kind,region,country,role\neconomic,Pair,IT,feeder\neconomic,Pair,TR,feeder\neconomic,Pair,MT,member",
    )
    frame = synthetic.catalog(8, {"IT": (13, 0.18), "TR": (13, 0.18)})
    wealth = (
        "SELECT alpha * api.gdp_per_capita(country, %s) FROM api.active_parameters "
        "WHERE kind = 'economic' AND country = %s"
    )
    lost = frame.filter(like="mmi_") @ lognormal_rate(range(5, 10), 10, 0.25)
    frame["loss_usd"] = lost * [
        sql.execute(wealth, [row.time.year, row.country]).fetchone()[0]
        for row in frame.itertuples()
    ]
    registry.load(tmp_path / "r.csv", frame)
    registry.calibrate("economic", countries="MT", norm="g")
    found = curve(registry, "economic:2", "MT")
    assert (found["region"], found["n_events"]) == ("Pair", 16)
    assert (found["theta"], found["beta"]) == pytest.approx((10, 0.25), rel=1e-5)


@pytest.mark.catalog("synthetic")
def test_an_economic_version_freezes_its_alpha(registry):
    before = curve(registry, "economic", "IT")["alpha"]
    registry.load(SAMPLES / "alpha.csv")
    registry.calibrate("economic", countries="IT")
    assert [curve(registry, f"economic:{n}", "IT")["alpha"] for n in (1, 2)] == [before, 5.25]


@pytest.mark.catalog("synthetic")
@pytest.mark.parametrize("kind", ["fatality", "economic"])
@pytest.mark.parametrize("method", ["l2g", "pooled"])
def test_a_version_reproduces_after_further_loads(registry, lossreg, kind, method):
    model = registry.calibrate(kind, method=method, countries=["IT", "AT"]).model
    changed = synthetic.catalog().assign(deaths=7, loss_usd=7e7)
    registry.load(changed, *(SAMPLES / name for name in ("gdp.csv", "alpha.csv", "regions.csv")))
    assert "agrees" in lossreg("model reproduce", model).stdout


@pytest.mark.catalog("synthetic")
def test_reproduce_notices_a_difference(registry, lossreg, sql):
    registry.calibrate("fatality", countries="IT")
    sql.execute("SET session_replication_role = replica")
    sql.execute("UPDATE model.curve SET theta = theta * 1.01 WHERE version = 2")
    assert lossreg.json("model reproduce fatality:2", status=1)["differing"] == ["IT"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("calibrate fatality", "there is nothing to fit"),
        ("calibrate fatalty", "unknown kind"),
        ("calibrate fatality --country Atlantis", "unknown country"),
        ("calibrate fatality --method pooled --form exponential", "no use for --form"),
        ("calibrate fatality --method bias", "one of l2g, pooled"),
        ("calibrate fatality --since 2000 --until 1990", "before it starts"),
        ("calibrate fatality --since yesterday", "not a date"),
        ("model reproduce fatality:1", "not fitted here"),
    ],
)
def test_refusals_store_nothing(lossreg, arguments, message):
    before = lossreg.json("model list")
    assert message in lossreg.refusal(arguments)
    assert lossreg.json("model list") == before


def behind(registry, kind):
    return next(m.countries for m in registry.catalog.status().models if kind in m.model)


def test_an_inherited_curve_that_rests_on_an_excluded_event_is_named(registry):
    registry.load(synthetic.catalog(4, {"NZ": (14, 0.2)}))
    live = {"countries": "NZ", "activate": True, "force": True, "message": "Test"}
    registry.calibrate("fatality", **live)
    registry.catalog.exclude("s-NZ-000", message="Wrong")
    assert "since excluded or changed: NZ" in registry.calibrate("fatality", **live).notes[0]
    assert behind(registry, "fatality") == ("NZ",)


@pytest.mark.catalog("synthetic")
def test_a_new_alpha_that_an_inherited_curve_does_not_take_is_named(registry):
    registry.load(SAMPLES / "alpha.csv")
    assert "not the catalog's: NA" in registry.calibrate("economic", countries="NA").notes[0]
    assert "NA" in behind(registry, "economic")


def test_a_whole_events_toll_counts_net_of_another_countrys_own(registry, load, sql, tmp_path):
    load("""
        event_id,time,country,epicentre_country,latitude,longitude,magnitude,mmi_8,deaths
        border,2023-02-06T01:17,TR,TR,37.2,37,7.8,5000000,
        border,2023-02-06T01:17,SY,TR,37.2,37,7.8,900000,8476
    """)
    row = noaa_export.row("2023-02-06 01:17", 37.2, 37.0, deaths=56_697)
    registry.load(noaa_export.write(tmp_path / "noaa.tsv", [row]))
    registry.calibrate("fatality", method="pooled")
    query = "SELECT DISTINCT country, observed FROM api.fitted_events WHERE event_id = 'border'"
    assert dict(sql.execute(query)) == {"TR": 48_221, "SY": 8_476}


@pytest.mark.catalog("synthetic")
@pytest.mark.parametrize("method", ["l2g", "anchored"])
def test_a_young_toll_is_left_out_for_as_many_days_as_the_version_stores(registry, load, method):
    struck = datetime.now(UTC) - timedelta(days=10)
    load(f"event_id,time,country,mmi_8,deaths\nnew,{struck:%Y-%m-%d},IT,90000,35")
    young = registry.calibrate("fatality", method=method)
    old_enough = registry.calibrate("fatality", method=method, young_days=5)
    assert (young.left_out, old_enough.left_out) == ({"provisional": 1}, {})
    assert registry.models.show(young.model).settings["young_days"] == 30
    assert registry.models.reproduce(old_enough.model).agrees
