import numpy as np
import pytest
from scipy import stats

from registry.domain.curves import STEPS, lognormal_rate
from registry.fitting.bias.method import fit_bias
from registry.fitting.diagnostics import dispersion, lilliefors
from registry.fitting.norms import misfit
from tests.fitting.exhaustive import NORMS, best_on_grid
from tests.fitting.samples import fit_curve, of_figures


def sample_of(exposure, observed):
    ids = np.arange(len(observed)).astype(str)
    return of_figures(ids, ids, exposure, exposure.sum(axis=1), observed)


def drawn(seed, size=20, scatter=1.2, theta=13, beta=0.18):
    random = np.random.default_rng(seed)
    exposure = 10 ** random.uniform(4.5, 7, (size, 1)) * 0.3 ** (STEPS - 5)
    exposure[random.uniform(5.5, 10, (size, 1)) < STEPS] = 0
    observed = exposure @ lognormal_rate(STEPS, theta, beta) * random.lognormal(0, scatter, size)
    return sample_of(exposure, observed.round() if scatter else observed)


def fit(sample, **settings):
    return fit_curve("test", sample, np.arange(len(sample)), **settings)


@pytest.mark.parametrize("norm", NORMS)
def test_each_norm_is_the_papers_equation(norm):
    estimated, observed = np.array([0.01, 3, 250, 40.0]), np.array([0, 8, 100, 0.0])
    assert misfit(norm, estimated, observed) == pytest.approx(NORMS[norm](estimated, observed))


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("form", ["lognormal", "exponential"])
@pytest.mark.parametrize("norm", NORMS)
def test_no_point_of_a_dense_grid_beats_the_fit(norm, form, seed):
    sample = drawn(seed)
    curve = fit(sample, form=form, norm=norm, errors=False).curve
    reached = NORMS[norm](sample.exposure @ curve.rate(STEPS), sample.observed)
    assert reached == pytest.approx(curve.objective, rel=1e-6)
    assert reached <= best_on_grid(sample, form, norm) * (1 + 1e-9)


def test_exact_data_give_back_their_curve():
    curve = fit(drawn(0, scatter=0), norm="g").curve
    assert (curve.theta, curve.beta) == pytest.approx((13, 0.18), rel=1e-5)
    assert not curve.on_bound


def test_a_fit_that_ends_on_a_bound_is_flagged():
    curve = fit(drawn(0, scatter=0, theta=10, beta=0.06)).curve
    assert curve.beta == pytest.approx(0.1)
    assert curve.on_bound


def test_standard_errors_are_those_of_refitting_without_each_event():
    sample = drawn(1, size=12)
    rows = np.arange(12)
    refits = [fit_curve("", sample, rows[rows != out], errors=False).curve for out in rows]
    result = fit(sample)
    for name in ("theta", "beta"):
        values = np.array([getattr(curve, name) for curve in refits])
        expected = np.sqrt(11 / 12 * np.sum((values - values.mean()) ** 2))
        assert getattr(result.curve, f"{name}_se") == pytest.approx(expected, rel=1e-3)
    pulls = [np.log10(result.curve.rate(8) / curve.rate(8)) for curve in refits]
    assert result.influence == pytest.approx(pulls, abs=1e-3)


def test_the_regression_dispersion_is_that_of_a_line_through_the_logarithms():
    sample = drawn(2)
    result = fit(sample)
    x, y = np.log(result.estimated + 0.5), np.log(sample.observed + 0.5)
    line = stats.linregress(x, y)
    scatter = np.sqrt(np.sum((y - line.intercept - line.slope * x) ** 2) / (len(x) - 2))
    found = result.curve.intercept, result.curve.slope, result.curve.zeta_regression
    assert found == pytest.approx((line.intercept, line.slope, scatter))


@pytest.mark.parametrize(("ratio", "zeta"), [(1, 1), (np.exp(1.7), 1.7), (1000, 2.5)])
def test_zeta_is_held_between_1_and_2_5(ratio, zeta):
    assert dispersion(np.array([10 * ratio - 0.5]), np.array([9.5])) == pytest.approx(zeta)


@pytest.mark.parametrize("draw", ["standard_normal", "standard_exponential"])
def test_lilliefors_agrees_with_scipys_simulation(draw):
    residuals = getattr(np.random.default_rng(3), draw)(40)
    expected = stats.goodness_of_fit(stats.norm, residuals, statistic="ks", random_state=0)
    assert lilliefors(residuals) == pytest.approx(expected.pvalue, abs=0.08)


def test_a_bias_factor_is_recovered():
    raw = np.array([[40.0], [400], [4000], [90]])
    curve = fit_bias("test", sample_of(raw, raw[:, 0] / 8), np.arange(4), norm="g").curve
    assert curve.bias == pytest.approx(1 / 8)
