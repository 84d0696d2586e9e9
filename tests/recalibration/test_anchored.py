"""Method `anchored`, on catalogs that are drawn from known curves."""

import numpy as np
import pandas as pd
import pytest

from registry import FileError, InputError
from registry.domain.curves import lognormal_rate
from registry.training.settings import Settings
from tests import noaa_export, synthetic
from tests.support import write

STEPS = np.arange(5, 10)


def rates(registry, version, country, mmi=(7, 8, 9)):
    row = registry.models.show(version, country).parameters[0]
    return lognormal_rate(mmi, row["theta"], row["beta"])


def anchored(registry, **how):
    return registry.calibrate("fatality", method="anchored", **how)


def small_events(country, count, prefix="small"):
    """Millions at intensity 5 and 6, and nobody dead."""
    frame = synthetic.catalog(count, {country: (20, 0.1)}, prefix=prefix, seed=3)
    return frame.assign(mmi_7=0, mmi_8=0, mmi_9=0, deaths=0)


def test_known_curves_are_recovered(registry):
    registry.load(synthetic.catalog(per_country=120, scatter=0.3))
    model = anchored(registry).model
    for country, known in synthetic.CURVES.items():
        assert rates(registry, model, country) == pytest.approx(
            lognormal_rate([7, 8, 9], *known), rel=0.3
        )


def test_curves_and_the_chance_of_no_deaths_when_only_harmful_events_get_a_figure(
    registry, warned, tmp_path
):
    truth, scatter, random = (13.0, 0.16), 1.0, np.random.default_rng(5)
    frame = synthetic.catalog(900, {"IT": truth}).drop(columns=["deaths", "loss_usd"])
    columns = [f"mmi_{step}" for step in STEPS]
    frame[columns] = frame[columns].mul(10 ** random.uniform(-2, 0, len(frame)), axis=0).round()
    median = frame[columns].to_numpy() @ lognormal_rate(STEPS, *truth)
    deaths = np.floor(median * np.exp(random.normal(0, scatter, len(frame))))
    listed = (deaths >= 10) | ((deaths >= 1) & (random.random(len(frame)) < 0.75))
    rows = [
        noaa_export.row(f"{e.time:%Y-%m-%d %H:%M}", e.latitude, e.longitude, deaths=int(count))
        for e, count in zip(frame[listed].itertuples(), deaths[listed], strict=True)
    ]
    ends = [noaa_export.row(f"{year}-01-01 01:01", -80, 0, deaths=3) for year in (1975, 2022)]
    registry.load(frame, noaa_export.write(tmp_path / "noaa.tsv", rows + ends))
    warned.clear()  # of the made-up epicentres

    def chance_of_none(version):
        table = frame.drop(columns=["latitude", "longitude"])
        estimates = registry.estimate(table, models=version)
        return np.mean([estimate.fatality.probabilities[0] for estimate in estimates])

    result = anchored(registry)
    assert result.ranges == np.count_nonzero(~listed)
    expected = lognormal_rate([7, 8, 9], *truth)
    assert np.abs(np.log(rates(registry, result.model, "IT") / expected)).max() < np.log(1.5)
    assert chance_of_none(result.model) == pytest.approx(np.mean(deaths == 0), abs=0.03)

    assert not warned
    on_figures = registry.calibrate("fatality", method="pooled").model
    assert chance_of_none(on_figures) < np.mean(deaths == 0) - 0.1
    assert f"leaves out {result.ranges} harmless events from 1980 to 2019" in warned[0]


def test_many_small_events_leave_strong_shaking_as_the_anchor_has_it(registry):
    registry.load(synthetic.catalog(), small_events("HT", 200))
    model = anchored(registry).model
    weak, *strong = rates(registry, model, "HT", (6, 8, 9)) / rates(
        registry, "fatality:1", "HT", (6, 8, 9)
    )
    assert weak < 0.1
    assert min(strong) > 0.9


@pytest.mark.parametrize(
    ("kind", "loss"), [("fatality", "0,0"), ("economic", "0,0"), ("economic", "9,2000000000")]
)
def test_one_countrys_few_events_leave_the_rest_of_the_world_alone(registry, load, kind, loss):
    rows = [f"e{day},2001-01-0{day},IT,2000000,200000,{loss}" for day in range(1, 4)]
    load("\n".join(["event_id,time,country,mmi_5,mmi_6,deaths,loss_usd", *rows]))
    model = registry.calibrate(kind, method="anchored").model
    old, new = (registry.models.show(v, "PE").parameters[0] for v in (f"{kind}:1", model))
    assert new["zeta"] == pytest.approx(old["zeta"], abs=0.5)
    assert rates(registry, model, "PE", 6) == pytest.approx(rates(registry, kind, "PE", 6), rel=0.3)


@pytest.mark.catalog("synthetic")
def test_it_takes_more_to_lower_a_curve_than_to_raise_it(registry, load):
    published = rates(registry, "fatality:1", "GT", 8)
    moves = {}
    for factor in (1 / 30, 1, 30):
        deaths = round(300_000 * float(published) * factor)
        load(f"event_id,time,country,mmi_8,deaths\nnew,2021-01-01,GT,300000,{deaths}")
        moves[factor] = np.log(rates(registry, anchored(registry).model, "GT", 8))
    assert moves[30] - moves[1] > 1.1 * (moves[1] - moves[1 / 30]) > 0


@pytest.mark.catalog("synthetic")
def test_a_catastrophe_moves_its_country_as_far_as_the_gate_and_beyond(registry, lossreg, load):
    anchored(registry, activate=True)
    load("event_id,time,country,mmi_8,deaths\nnew,2021-01-01,NZ,400000,30000")
    registry.catalog.accept("new")
    result = anchored(registry)
    assert (result.changes[0].country, result.changes[0].factor() > 10) == ("NZ", True)
    assert [event.event for event in result.moved_by["NZ"]] == ["new"]
    assert "tenfold" in lossreg("model activate", result.model, status=1).stderr


@pytest.mark.catalog("synthetic")
@pytest.mark.parametrize("toll", ["60000", "50000-70000", ">50000"])
def test_one_toll_moves_both_sides_of_a_border(registry, load, toll):
    anchored(registry, activate=True)
    people = [round(3000 / float(rates(registry, "fatality", c, 8))) for c in ("SY", "JO")]
    load(f"""
        event_id,time,country,mmi_8,deaths
        border,2023-02-06,SY,{people[0]},
        border,2023-02-06,JO,{people[1]},
        border,2023-02-06,,,{toll}
    """)
    result = anchored(registry)
    factors = {change.country: change.factor() for change in result.changes}
    assert min(factors["SY"], factors["JO"]) > 1.5
    assert 20_000 < 3000 * (factors["SY"] + factors["JO"]) < 400_000
    assert [result.moved_by[code][0].event for code in ("SY", "JO")] == ["border", "border"]
    assert registry.models.reproduce(result.model).agrees


def test_only_a_shared_toll_may_lack_a_country(load):
    with pytest.raises(FileError, match="row 3, column country: a value is needed"):
        load("event_id,time,country,mmi_8,deaths\na,2023-02-06,SY,900,\na,2023-02-06,,,60")


@pytest.mark.catalog("synthetic")
@pytest.mark.parametrize("kind", ["fatality", "economic"])
def test_calibrating_again_leaves_the_curves_where_they_are(registry, kind):
    first, second = (registry.calibrate(kind, method="anchored", activate=True) for _ in range(2))
    assert (bool(first.changes), second.changes) == (True, ())
    assert registry.models.show(second.model).settings["anchor"] == f"{kind}:1"
    assert registry.models.reproduce(second.model).agrees


@pytest.mark.catalog("synthetic")
def test_the_anchor_is_the_imported_version_that_the_active_one_descends_from(registry, tmp_path):
    table = "kind,country,form,theta,beta,zeta\nfatality,CL,lognormal,14,0.17,1.5"
    imported = registry.models.import_files(write(tmp_path / "model.csv", table)).model
    registry.models.activate(imported, force=True, message="Test")
    registry.calibrate("fatality", countries="JP", activate=True, force=True, message="Test")
    default, named = anchored(registry), anchored(registry, anchor="fatality:1")
    assert (default.anchor, named.anchor) == (imported, "fatality:1")
    ratio = rates(registry, default.model, "CL", 8) / rates(registry, named.model, "CL", 8)
    assert ratio == pytest.approx(
        rates(registry, imported, "CL", 8) / rates(registry, "fatality:1", "CL", 8), rel=0.2
    )


@pytest.mark.catalog("synthetic")
def test_an_import_of_one_country_does_not_make_our_own_fit_the_anchor(registry, warned, tmp_path):
    first = anchored(registry, activate=True).model
    table = "kind,country,form,theta,beta,zeta\nfatality,NZ,lognormal,30,0.33,1.5"
    registry.models.activate(registry.models.import_files(write(tmp_path / "nz.csv", table)).model)
    warned.clear()
    second = anchored(registry).model
    assert rates(registry, second, "TR") == pytest.approx(rates(registry, first, "TR"))
    assert (registry.models.reproduce(second).agrees, warned) == (True, [])
    anchored(registry, anchor=first)
    assert "its events count twice" in warned[0]


@pytest.mark.catalog("synthetic")
def test_a_split_hides_later_ranges_too(registry, load):
    def score():
        result = registry.backtest("fatality", methods="anchored", split=2005, ranges=False)
        return result.scores[0].measures

    before = score()
    load("event_id,time,country,mmi_8,deaths\nlater,2021-01-01,IT,90000,20000-50000")
    assert score() == before


@pytest.mark.parametrize(
    ("how", "cause"),
    [
        ({"method": "anchored", "anchor": "economic:1"}, "must be a version of fatality"),
        ({"method": "anchored", "norm": "l1"}, "no use for --norm"),
        ({"anchor": "fatality:1"}, "no use for --anchor"),
        ({"hold_back": True, "force": True, "message": "Both"}, "give one of them"),
    ],
)
def test_settings_that_make_no_sense_are_refused(registry, how, cause):
    with pytest.raises(InputError, match=cause):
        registry.calibrate("fatality", **how)


@pytest.mark.catalog("synthetic")
def test_events_that_the_anchor_knows_do_not_narrow_the_errors_twice(registry):
    knowing = registry.calibrate("fatality", countries=list(synthetic.CURVES)).model
    errors = [
        registry.models.show(anchored(registry, anchor=anchor).model, "IT").parameters[0]["beta_se"]
        for anchor in ("fatality:1", knowing)
    ]
    assert errors[1] > 2 * errors[0]


@pytest.mark.catalog("synthetic")
def test_a_country_with_a_stand_in_gets_a_curve_of_its_own(registry):
    row = registry.models.show(anchored(registry).model, "XK").parameters[0]
    assert (row["source"], row["stand_in"]) == ("region", None)


@pytest.mark.catalog("synthetic")
def test_the_summary_and_the_report_say_what_moved_and_on_which_events(lossreg, load, tmp_path):
    load("event_id,time,country,mmi_8,deaths\n<b>new,2021-01-01,NZ,400000,200-500")
    summary = lossreg("calibrate fatality --method anchored").stdout
    assert "its anchor, fatality:1.\nLosses known only as ranges: 1." in summary
    assert ["NZ", "<b>new", "200", "to", "500"] in [
        line.split()[:5] for line in summary.split("\n")
    ]
    lossreg("model report fatality:2 report.html")
    page = (tmp_path / "report.html").read_text()
    assert "&lt;b&gt;new NZ: 200 to 500, ×" in page
    assert "Chance given of red" in page


def test_the_backtest_scores_ranges_for_anchored_and_gives_coverage_by_size(registry, lossreg):
    ranged = small_events("IT", 5).assign(deaths="<10")
    registry.load(pd.concat([synthetic.catalog(), ranged]))
    result = registry.backtest("fatality", methods="anchored", folds=3)
    assert (result.events["all"], result.events["ranges"]) == (95, 5)
    sizes = result.scores[0].coverage_by_estimate
    assert sum(size.events for size in sizes.values()) - sizes["10_or_more"].events == 90
    covered = sum(size.events * size.share for name, size in sizes.items() if name != "10_or_more")
    assert covered / 90 == pytest.approx(result.scores[0].measures["coverage_80"])
    printed = lossreg("backtest fatality --method l2g --folds 2").stdout
    assert "90 observations" in printed
    assert "--ranges scores them all" in printed


@pytest.mark.catalog("synthetic")
def test_aftershocks_are_left_out_unless_asked_for(registry, load):
    load("""
        event_id,time,country,latitude,longitude,magnitude,mmi_8,deaths
        main,2021-01-01,NZ,-41,174,7.1,90000,4
        after,2021-01-09,NZ,-41.1,174,6.2,70000,0
    """)
    dropped, kept = anchored(registry), anchored(registry, aftershocks="keep")
    assert (dropped.left_out, dropped.observations + 1) == ({"aftershocks": 1}, kept.observations)
    assert registry.models.reproduce(kept.model).agrees


def test_settings_that_a_version_did_not_store_are_off():
    stored = {"method": "anchored", "since": "1973-01-01", "until": None, "anchor": "fatality:1"}
    old = Settings.from_json(stored)
    assert (old.aftershocks, old.extrapolation, old.shared_tolls) == ("keep", "free", "whole")
    assert old.young_days == 0
