import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from registry.arrays import normal_cdf
from registry.domain.curves import Curve
from registry.loss.alerts import ALERTS, RANGE_EDGES, alert_level, forecast

FRIULI = [17_460_864, 1_246_533, 228_060, 79_406, 41_275]


def test_friuli_with_the_2010_papers_parameters():
    rates = Curve("IT", "lognormal", theta=13.23, beta=0.18).rate([5, 6, 7, 8, 9])
    assert rates @ FRIULI == pytest.approx(927.16, abs=0.005)


def test_colombia_with_the_2011_reports_parameters():
    rates = Curve("CO", "lognormal", theta=8.42, beta=0.1).rate([7, 8])
    assert rates @ [400_000, 27_000] * 2_477 * 18.9 == pytest.approx(991.05e6, abs=5e3)


def test_probabilities_of_a_median_of_205():
    shares = forecast(205, 1.2, 1e6).probabilities()
    assert (100 * shares).round(1).tolist() == [0, 0.6, 26.9, 63.2, 9.3, 0.1, 0]


@pytest.mark.parametrize(
    "curve", [Curve("", "lognormal", theta=12, beta=0.2), Curve("", "exponential", a=0.6, b=8)]
)
def test_intensities_count_from_5_and_stop_at_9(curve):
    below, first, ninth, tenth = curve.rate([4.99, 5, 9, 10])
    assert below == 0 < first < ninth == tenth


def test_an_exponential_rate_is_at_most_one():
    assert Curve("", "exponential", a=2, b=12).rate([9]).tolist() == [1]


def test_an_alert_starts_at_its_edge():
    levels = alert_level([0.999, 1, 99.9, 100, 999.9, 1000])
    assert [ALERTS[n] for n in levels] == ["green", "yellow", "yellow", "orange", "orange", "red"]


@pytest.mark.parametrize(
    ("estimate", "exposed", "median", "zeta"),
    [(0.2, 9_999, 0.5, 0.3), (0.2, 10_000, 0.5, 1.5), (0.5, 10, 0.5, 1.5), (3, 10, 3, 1.5)],
)
def test_the_rule_for_small_estimates(estimate, exposed, median, zeta):
    spread = forecast(estimate, 1.5, exposed)
    assert (spread.median, spread.zeta) == (median, zeta)


@given(st.floats(0.5, 1e7), st.floats(0.3, 2.5))
def test_the_distribution_is_scipys_lognormal(median, zeta):
    spread, reference = forecast(median, zeta, 1e6), stats.lognorm(zeta, scale=median)
    expected = np.diff(reference.cdf([0, *RANGE_EDGES, np.inf]))
    assert spread.probabilities() == pytest.approx(expected, abs=1e-12)
    assert [spread.p10, spread.p90] == pytest.approx(reference.ppf([0.1, 0.9]))


@given(st.floats(0.5, 1e7), st.floats(0.3, 2.7), st.floats(0.3, 3.6))
def test_a_lopsided_distribution_is_one_half_of_each_of_two_lognormals(median, above, below):
    spread = forecast(median, above, 1e6, zeta_below=below)
    low, high = (stats.lognorm(zeta, scale=median) for zeta in (below, above))
    less = [(low if edge < median else high).cdf(edge) for edge in (0, *RANGE_EDGES, np.inf)]
    assert spread.probabilities() == pytest.approx(np.diff(less), abs=1e-12)
    assert spread.below([spread.p10, median, spread.p90]) == pytest.approx([0.1, 0.5, 0.9])


def test_the_rule_for_small_estimates_narrows_both_sides():
    spread = forecast(0.2, 1.5, 9_999, zeta_below=3)
    assert (spread.zeta_below, spread.zeta) == (0.3, 0.3)


@pytest.mark.parametrize("size", [50, 50_000])
def test_the_normal_tail_is_exact_for_few_values_and_many(size):
    z = np.linspace(-30, 5, size)
    assert normal_cdf(z) == pytest.approx(stats.norm.cdf(z), rel=1e-11, abs=0)
