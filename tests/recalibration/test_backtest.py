import numpy as np
import pytest

from registry.training.training import Training
from tests import synthetic

pytestmark = pytest.mark.catalog("synthetic")


@pytest.fixture
def fits(monkeypatch):
    """For each fit, the events in its sample."""
    seen, run = [], Training._run

    def recording(self, jobs, *more):
        seen.extend(set(self.sample.event[job.rows].tolist()) for job in jobs)
        return run(self, jobs, *more)

    monkeypatch.setattr(Training, "_run", recording)
    return seen


@pytest.mark.parametrize("method", ["l2g", "pooled"])
def test_each_event_is_held_out_of_exactly_one_fit(registry, fits, method):
    registry.backtest("fatality", methods=method, folds=3)
    events = set(synthetic.catalog().event_id)
    assert sorted(event for sample in fits for event in events - sample) == sorted(events)


@pytest.mark.parametrize("method", ["l2g", "pooled"])
def test_a_held_out_loss_cannot_reach_its_own_estimate(registry, method):
    def bias(**how):
        (score,) = registry.backtest("fatality", methods=method, **how).scores
        return score.measures["bias"]

    lone = synthetic.catalog(1, {"AL": (13, 0.18)}, prefix="lone").assign(time="2020-06-15")
    for how in ({"folds": 4, "countries": "AL"}, {"split": "2020"}):
        biases = []
        for deaths in (10, 2_500):
            registry.load(lone.assign(deaths=deaths))
            biases.append(bias(**how) + np.log10(deaths + 0.5))
        assert biases[0] == pytest.approx(biases[1], abs=1e-12)


def test_a_split_fits_only_on_earlier_events(registry, fits):
    frame = synthetic.catalog()
    result = registry.backtest("fatality", methods="l2g", split="2000")
    assert fits == [set(frame.event_id[frame.time < "2000"])]
    assert result.events["all"] == (frame.time >= "2000").sum()


def test_a_versions_scores_are_those_of_its_estimates(registry):
    frame = synthetic.catalog()
    estimates = registry.estimate_table(frame)
    error = np.log10((estimates.fatality_median + 0.5) / (frame.deaths + 0.5))
    (score,) = registry.backtest("fatality:1").scores
    assert score.measures["bias"] == pytest.approx(error.mean())
    assert score.measures["within_10x"] == pytest.approx((error.abs() <= 1).mean())
    assert score.by_country["TR"]["log_error"] == pytest.approx(
        error[frame.country == "TR"].abs().mean()
    )
    assert sum(sum(row.values()) for row in score.confusion.values()) == 90


def test_it_says_which_events_a_version_was_fitted_on(registry, lossreg):
    registry.calibrate("fatality", countries="IT")
    published, refitted = registry.backtest("fatality:1", "fatality:2").scores
    assert (published.fitted_on, len(refitted.fitted_on)) == ((), 30)
    assert refitted.differences["rps"].low <= refitted.differences["rps"].mean
    assert "fatality:2 had seen 30 events: s-IT-000" in lossreg("backtest fatality:2").stdout
    assert registry.backtest("fatality:2", unseen=True).events["all"] == 60


def test_published_versions_go_by_their_event_lists(registry):
    registry.load("example")
    assert "197605062000" in registry.backtest("fatality:1").scores[0].fitted_on


@pytest.mark.parametrize("kind", ["fatality", "economic"])
def test_a_kind_stands_for_its_active_version_and_methods(lossreg, kind):
    printed = lossreg(f"backtest {kind} --folds 2").stdout
    for expected in (
        f"{kind}:1",
        f"{kind} l2g",
        f"{kind} pooled",
        "Red alerts missed",
        "bootstrap",
    ):
        assert expected in printed


def test_rows_are_in_total_and_by_country(lossreg):
    assert [row["country"] for row in lossreg.csv("backtest fatality:1")] == ["", "IT", "JP", "TR"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("fatality economic", "estimate the same thing"),
        ("fatality --folds 1", "at least 2 folds"),
        ("fatality:1 --country CL", "nothing to score"),
        ("fatality --split 1975", "no events are left to fit on"),
    ],
)
def test_refusals(lossreg, arguments, message):
    assert message in lossreg.refusal(f"backtest {arguments}")


def test_counts_alarms_and_strata_follow_from_the_listed_events(registry):
    result = registry.backtest("fatality:1", events=True)
    (score,), events = result.scores, result.scored_events
    deaths = np.array([event.recorded_low for event in events])
    estimates = np.array([event.estimate for event in events])
    assert sorted(deaths) == sorted(synthetic.catalog().deaths)
    assert [count.observed for count in score.counts] == [sum(deaths >= 10**n) for n in range(5)]
    orange = score.alarms[1]
    assert (orange.caught, orange.false_alarms) == (
        sum((estimates >= 100) & (deaths >= 100)),
        sum((estimates >= 100) & (deaths < 100)),
    )
    alarming = [event.rps for event in events if event.estimate >= 10]
    assert 0 < len(alarming) == result.events["estimated_10"] < len(events)
    assert score.measures["rps_estimated_10"] == pytest.approx(np.mean(alarming))


def test_the_usual_odds_after_a_split_are_those_from_before_it(registry):
    frame = synthetic.catalog()
    before, after = frame.deaths[frame.time < "2000"], frame.deaths[frame.time >= "2000"]
    rps = sum((((before >= edge).mean() - (after >= edge)) ** 2).mean() for edge in (1, 100, 1000))
    odds = registry.backtest("fatality:1", split=2000).usual_odds
    assert (odds.chances["10"], odds.rps) == pytest.approx(((before >= 10).mean(), rps))


def test_events_are_listed_only_on_request(lossreg):
    assert lossreg.json("backtest fatality:1")["scored_events"] == []
    assert len(lossreg.csv("backtest fatality:1 --events")) == 90
    assert "s-JP-029" in lossreg("backtest fatality:1 --events").stdout
