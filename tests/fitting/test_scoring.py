import numpy as np
import pytest
from scipy import stats

from registry.fitting.chance import intervals
from registry.fitting.scoring import confusion, event_scores, mean_score
from registry.loss.alerts import forecast


def scores(estimated, observed, zeta=1.0, whole_numbers=True):
    estimated, observed = np.array(estimated, float), np.array(observed, float)
    spread = forecast(estimated, np.full(len(estimated), zeta), 1e6)
    return event_scores(estimated, spread, observed, whole_numbers=whole_numbers)


def test_rps_is_over_the_three_alert_edges():
    green, yellow, orange = stats.lognorm(1.5, scale=50).cdf([1, 100, 1000])
    expected = green**2 + yellow**2 + (orange - 1) ** 2
    assert scores([50], [100], zeta=1.5)["rps"] == pytest.approx([expected])


def test_within_tenfold_counts_the_half_and_splits_by_size():
    found = scores([4.5, 4.6, 9, 500], [0, 0, 100, 300])
    assert found["within_10x"].tolist() == [1, 0, 0, 1]
    assert mean_score(found["within_10x_nonzero"]) == mean_score(found["within_10x_large"]) == 0.5
    assert mean_score(found["missed_red"]) is None


def test_a_red_alert_is_missed_below_1000():
    assert scores([999, 1000], [5000, 5000])["missed_red"].tolist() == [1, 0]


def test_p10_is_rounded_down_for_deaths_only():
    assert scores([0.2], [0])["coverage_80"].tolist() == [1]
    assert scores([0.2], [0], whole_numbers=False)["coverage_80"].tolist() == [0]


def test_confusion_has_recorded_alerts_as_rows():
    assert np.argwhere(confusion(np.array([0.0]), np.array([2000.0]))).tolist() == [[3, 0]]


def test_the_bootstrap_interval_is_near_the_normal_one():
    gaps = np.random.default_rng(1).normal(0.3, 1, 400)
    (interval,), margin = intervals([gaps]), 1.96 * gaps.std() / 20
    expected = gaps.mean() - margin, gaps.mean() + margin
    assert (interval.low, interval.high) == pytest.approx(expected, abs=0.015)
