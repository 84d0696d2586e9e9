"""The outlook's mathematics, apart from any database."""

from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from registry.domain.outlook import Line, Regression
from registry.estimation.main_shocks import Shock
from registry.fitting.outlook import fit_regression
from registry.loss import outlook
from registry.loss.verification import reached, usual_odds, verify
from registry.shaking.aftershocks import main_shocks

TRUTH = Regression(-2.0, 0.5, 0.9, 0.4, 1.5, 0.5, 2.5)
START = Regression(0.0, 1.0, 1.0, 0.1, 1.0, 0.2, 3.0)
regressions = st.builds(
    Regression,
    intercept=st.floats(-8, 2),
    small_slope=st.floats(0, 2),
    large_slope=st.floats(0, 2),
    people_slope=st.floats(0, 1),
    aftershock_drop=st.floats(0, 10),
    aftershock_damping=st.floats(0, 1),
    sigma=st.floats(0.5, 5),
)


def known(estimates, aftershock=False, shaken=1e9):
    estimates = np.asarray(estimates, dtype=float)
    return outlook.Predictors(
        estimates,
        estimates * 1000,
        np.full(len(estimates), shaken),
        np.full(len(estimates), aftershock),
    )


def drawn(count, aftershock_share):
    random = np.random.default_rng(0)
    estimates = np.exp(random.normal(0, 4, count))
    people = estimates * np.exp(random.normal(7, 2, count))
    aftershocks = random.random(count) < aftershock_share
    predictors = outlook.Predictors(estimates, people, np.full(count, 1e12), aftershocks)
    logs = outlook.log_median(TRUTH, predictors) + TRUTH.sigma * random.normal(size=count)
    return predictors, np.floor(np.exp(logs))


@given(regressions, st.booleans(), st.floats(0, 1e7))
def test_a_larger_estimate_never_gives_smaller_chances_nor_more_than_the_shaken(fit, after, shaken):
    toll = outlook.deaths(fit, known([0, *np.logspace(-5, 6, 40)], after, shaken))
    assert (np.diff(toll.chances(), axis=0) >= -1e-12).all()
    assert (np.diff(toll.chances(), axis=1) <= 0).all()
    assert toll.percentiles().max() <= shaken
    assert outlook.following(Line(4.6, 0.75, 2.4), toll, toll.most).percentiles().max() <= shaken
    assert not toll.chances()[:, np.array(outlook.TOLLS) > shaken].any()


@given(regressions, st.floats(0.05, 0.5))
def test_an_aftershock_loses_one_colour_at_most(fit, threshold):
    main, after = (
        outlook.deaths(fit, known(np.logspace(-3, 6, 30), a)).chances() for a in (False, True)
    )
    lost = outlook.colour_levels(main, main, threshold) - outlook.colour_levels(
        after, main, threshold
    )
    assert set(lost) <= {0, 1}


def test_the_fit_recovers_the_truth_from_mostly_harmless_earthquakes():
    predictors, tolls = drawn(6_000, 0.3)
    assert np.mean(tolls == 0) > 0.7
    assert fit_regression(predictors, tolls, tolls, START) == pytest.approx(TRUTH, abs=0.25)


def test_classes_serve_as_ranges():
    predictors, tolls = drawn(6_000, 0.3)
    edges = np.array([0, 1, 51, 101, 1001, np.inf])
    place = np.searchsorted(edges, tolls, side="right")
    fit = fit_regression(predictors, edges[place - 1], edges[place] - 1, START)
    assert fit == pytest.approx(TRUTH, abs=0.35)


def test_what_the_data_cannot_tell_stays_as_it_was():
    predictors, tolls = drawn(2_000, 0)
    fit = fit_regression(predictors, tolls, tolls, START)
    assert (fit.aftershock_drop, fit.aftershock_damping) == (1.0, 0.2)
    assert fit.sigma == pytest.approx(TRUTH.sigma, abs=0.25)


def test_a_range_counts_only_at_the_edges_that_it_settles():
    outcomes = reached(np.array([0, 1, 200, 1001.0]), np.array([0, 50, 200, np.inf]))
    np.testing.assert_array_equal(outcomes[1], [1, np.nan, 0, 0, 0])
    assert usual_odds(outcomes).tolist() == [0.75, 2 / 3, 0.5, 0.25, 0]
    found = verify(np.full((4, 5), 0.5), np.array([2, 0, 2, 1]), outcomes)
    assert found.rps == 0.75
    assert [(count.expected, count.observed) for count in found.counts[:2]] == [(2, 3), (1.5, 2)]
    assert [(a.deserved, a.caught, a.false_alarms) for a in found.alarms] == [
        (3, 2, 1),
        (2, 1, 1),
        (1, 0, 0),
    ]


@pytest.mark.parametrize(
    ("later", "degrees", "magnitude", "follows"),
    [
        (timedelta(hours=1), 0.5, 7.0, True),
        (timedelta(seconds=119), 0, 6.0, False),
        (timedelta(days=30), 0, 6.0, True),
        (timedelta(days=31), 0, 6.0, False),
        (timedelta(hours=1), 0.6, 6.0, False),
        (timedelta(hours=1), 0, 7.1, False),
        (timedelta(hours=-1), 0, 6.0, False),
    ],
)
def test_what_an_aftershock_is(later, degrees, magnitude, follows):
    main = Shock("a", datetime(2000, 1, 1, 3, tzinfo=UTC), 0, 179.9, 7.0)
    other = Shock("b", main.time + later, 0, (179.9 + degrees + 180) % 360 - 180, magnitude)
    assert main_shocks([other, main]) == [1 if follows else None, None]


def test_an_origin_with_a_bare_date_is_not_its_own_main_shock():
    dated = Shock("a", datetime(2000, 1, 1, tzinfo=UTC), 0, 0, 7.0)
    same, later = (dated._replace(time=dated.time + timedelta(hours=h)) for h in (20, 100))
    assert main_shocks([dated, same]) == [None, None]
    assert main_shocks([dated, later]) == [None, 0]
