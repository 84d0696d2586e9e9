"""Method `pooled` on synthetic catalogs, whose curves are known."""

import math
from collections.abc import Collection, Mapping
from dataclasses import replace

import numpy as np
import pytest
from scipy.special import ndtr

from registry.domain.curves import STEPS, Curve, lognormal_rate
from registry.errors import RefusedError
from registry.fitting.hierarchical.likelihood import Outcomes
from registry.fitting.pooled import method
from registry.fitting.pooled.caution import Caution, choose_caution
from registry.fitting.pooled.traits import estimate
from registry.fitting.sample import WORLD, Assignment, Calibration, Geography, Job, Problem, Sample
from tests.fitting.samples import of_figures

REGIONS = {"North": frozenset({"AA", "AB", "AC"}), "South": frozenset({"BA", "BB", "BC"})}
GEOGRAPHY = Geography(
    {**REGIONS, "Quiet": frozenset({"QA"})},
    {"QA": "Quiet"} | {country: name for name, members in REGIONS.items() for country in members},
    {},
)
EVERYONE = ("AA", "AB", "AC", "BA", "BB", "BC", "QA", "ZZ")
DEATHS = {"AA": (11.0, 0.15), "AB": (12.0, 0.17), "BA": (20.0, 0.25), "BB": (17.0, 0.2)}
DAMAGE = {"AA": (9.0, 0.12), "AB": (10.0, 0.15), "BA": (13.0, 0.22), "BB": (12.0, 0.18)}
BOTH_KINDS = pytest.mark.parametrize("whole", [True, False], ids=["deaths", "damage"])


def catalog(
    curves: Mapping[str, tuple[float, float]],
    events: int,
    *,
    whole: bool = True,
    noise: float = 0.7,
    seed: int = 0,
) -> Sample:
    """So many events for each country, with fewer people at each step up to a random peak."""
    random = np.random.default_rng(seed)
    country = np.repeat(list(curves), events)
    size = len(country)
    peak = random.choice(STEPS[3:], (size, 1))
    people = 10 ** random.uniform(5.5, 7, (size, 1)) * np.exp(5 - STEPS) * (peak >= STEPS)
    exposure = people if whole else people * 0.02
    rates = np.array([lognormal_rate(STEPS, *curves[name]) for name in country])
    loss = np.vecdot(exposure, rates) * np.exp(noise * random.standard_normal(size))
    sample = of_figures(
        np.array([f"{seed}-{row}" for row in range(size)]),
        country,
        exposure,
        people.sum(axis=1),
        np.floor(loss) if whole else loss,
    )
    return sample if whole else sample.take(loss >= 0.1)


def joined(*samples: Sample) -> Sample:
    names = ("event", "country", "exposure", "exposed", "observed")
    return of_figures(*(np.concatenate([getattr(s, name) for s in samples]) for name in names))


def fit(
    sample: Sample,
    countries: Collection[str] = EVERYONE,
    geography: Geography = GEOGRAPHY,
    *,
    whole: bool = True,
    errors: bool = True,
) -> Calibration:
    problem = Problem(sample=sample, geography=geography, whole_numbers=whole, errors=errors)
    return method.fit_pooled(problem, Job(np.arange(len(sample)), countries))


def rate(result: Calibration, name: str) -> float:
    return float(result.fits[name].curve.rate(8))


def forecast_figures(curve: Curve) -> tuple[float | None, ...]:
    return curve.theta, curve.beta, curve.zeta, curve.smallest_median


def assert_sound(result: Calibration) -> None:
    assert set(result.fits) == {WORLD, *EVERYONE}
    for fitted in result.fits.values():
        curve = fitted.curve
        figures = np.array([*forecast_figures(curve), curve.theta_se, curve.beta_se], dtype=float)
        assert np.all(figures >= [5, 0.1, 0.1, 0, 0, 0])
        assert np.all(figures < [100.001, 1.001, 4.001, 1, math.inf, math.inf])
        assert fitted.influence is not None
        assert fitted.influence.shape == fitted.estimated.shape == fitted.rows.shape
        assert curve.objective is not None
        assert np.isfinite([*fitted.influence, *fitted.estimated, curve.objective]).all()


@BOTH_KINDS
@pytest.mark.parametrize(("noise", "tolerance"), [(0.7, 0.35), (0.0, 0.03)])
def test_known_curves_are_recovered(whole: bool, noise: float, tolerance: float) -> None:
    truth = DEATHS if whole else DAMAGE
    result = fit(catalog(truth, 200, whole=whole, noise=noise), whole=whole)
    for country, (theta, beta) in truth.items():
        curve = result.fits[country].curve
        ratio = curve.rate([7, 8, 9]) / lognormal_rate([7, 8, 9], theta, beta)
        assert np.abs(np.log(ratio)).max() < tolerance
        assert (curve.theta, curve.beta) == pytest.approx((theta, beta), rel=tolerance / 2)
        assert curve.zeta == pytest.approx(noise, abs=0.11)
        assert not curve.on_bound


def test_a_country_with_three_events_lies_between_its_own_fit_and_its_region() -> None:
    others = catalog(DEATHS, 60, noise=1.5)
    own = catalog({"BC": (12.0, 0.2)}, 3, noise=0, seed=1)
    region, pooled, alone = (rate(fit(s), "BC") for s in (others, joined(others, own), own))
    assert region * 1.5 < pooled < alone / 1.5


def test_a_country_without_events_follows_its_region_or_else_the_world() -> None:
    result = fit(catalog(DEATHS, 40))
    assert result.countries["AA"] == Assignment("AA", "country")
    assert result.countries["AC"] == Assignment("AC", "region", "North")
    assert result.countries["QA"] == Assignment("QA", "region", WORLD)
    assert result.countries["ZZ"] == Assignment("ZZ", "region", WORLD)
    assert rate(result, "AC") > rate(result, WORLD) == rate(result, "ZZ") > rate(result, "BC")


def test_a_country_without_a_fallback_joins_the_region_that_it_feeds() -> None:
    geography = replace(GEOGRAPHY, fallback={"AC": "North"})
    sample = catalog(DEATHS, 40)
    assert rate(fit(sample, geography=geography), "AC") == rate(fit(sample), "AC")


def test_income_is_learned_from_other_countries() -> None:
    gdp = {"AA": 300.0, "AB": 500.0, "BA": 30_000.0, "BB": 20_000.0, "QA": 400.0, "ZZ": 25_000.0}
    result = fit(catalog(DEATHS, 40), geography=Geography({}, {}, gdp))
    assert rate(result, "QA") > 3 * rate(result, "AC") > 9 * rate(result, "ZZ")


@pytest.mark.parametrize("gdp", [0.0, math.nan])
def test_a_useless_income_counts_as_unknown(gdp: float) -> None:
    sample, known = catalog(DEATHS, 10), {"AB": 500.0, "BA": 30_000.0}
    with_it, without = (
        fit(sample, geography=replace(GEOGRAPHY, gdp_per_capita=incomes))
        for incomes in (known | {"AA": gdp}, known)
    )
    assert with_it.fits["AA"].curve == without.fits["AA"].curve


def test_recorded_zeros_lower_the_curve() -> None:
    sample = catalog(DEATHS, 20)
    zeros = replace(catalog({"AA": DEATHS["AA"]}, 20, seed=1), observed=np.zeros(20))
    assert rate(fit(joined(sample, zeros)), "AA") < rate(fit(sample), "AA") / 1.5


def test_deaths_in_weak_shaking_raise_the_smallest_median() -> None:
    weak = catalog(dict.fromkeys(["AA", "BA"], (11.0, 0.15)), 30, seed=1)
    weak = replace(weak, exposure=weak.exposure * (STEPS == 5), observed=np.repeat([1.0, 0], 30))
    fits = fit(joined(catalog(DEATHS, 30), weak)).fits
    assert fits["AA"].curve.smallest_median > 0.5 > fits["BA"].curve.smallest_median


def test_the_result_depends_on_the_sample_alone() -> None:
    sample = catalog(DEATHS, 15)
    full = fit(sample)
    again, quick = fit(sample, ["ZZ", "AC", "BA"]), fit(sample, errors=False)
    backwards = fit(sample.take(np.arange(len(sample))[::-1]))
    for name in again.fits:
        figures = forecast_figures(full.fits[name].curve)
        assert again.fits[name].curve == full.fits[name].curve
        assert forecast_figures(quick.fits[name].curve) == figures
        assert forecast_figures(backwards.fits[name].curve) == pytest.approx(figures, rel=1e-4)


def test_each_fit_holds_its_own_rows_and_names_its_prior() -> None:
    sample = catalog(DEATHS, 15)
    fits = fit(sample).fits
    assert (fits[WORLD].curve.n_events, fits[WORLD].curve.prior) == (len(sample), None)
    for country in EVERYONE:
        own = fits[country]
        assert (own.curve.name, own.curve.prior) == (country, WORLD)
        assert own.rows.tolist() == np.flatnonzero(sample.country == country).tolist()
        assert own.estimated == pytest.approx(sample.exposure[own.rows] @ own.curve.rate(STEPS))


def test_standard_errors_match_the_spread_over_catalogs() -> None:
    curves = [fit(catalog(DEATHS, 60, seed=s), ["AB"]).fits["AB"].curve for s in range(25)]
    values = np.array([(c.theta, c.beta) for c in curves], dtype=float)
    errors = np.array([(c.theta_se, c.beta_se) for c in curves], dtype=float)
    assert errors.mean(axis=0) == pytest.approx(values.std(axis=0, ddof=1), rel=0.4)


@pytest.mark.parametrize("name", ["AA", WORLD])
def test_influence_approximates_a_refit_with_the_same_caution(
    name: str, monkeypatch: pytest.MonkeyPatch
) -> None:
    monkeypatch.setattr(method, "choose_caution", lambda *_: Caution(0.2, 0.6, 1.0))
    sample = catalog(DEATHS, 25, noise=1.2)
    full = fit(sample)
    influence = full.fits[name].influence
    assert influence is not None
    for at in (influence.argmin(), influence.argmax()):
        without = fit(sample.take(np.arange(len(sample)) != full.fits[name].rows[at]))
        exact = math.log10(rate(full, name) / rate(without, name))
        assert influence[at] == pytest.approx(exact, rel=0.4)


def traits_of(sample: Sample, theta: float, beta: float) -> np.ndarray:
    return np.tile([math.log(7.5 / theta) / beta, math.log(beta), 0.0], (len(sample), 1))


@BOTH_KINDS
def test_caution_misses_fewer_red_alerts_on_new_events(
    whole: bool, monkeypatch: pytest.MonkeyPatch
) -> None:
    truth = dict.fromkeys(["AA", "BA"], (14.0, 0.2) if whole else (10.0, 0.15))
    past, future = (catalog(truth, 400, whole=whole, noise=2.3, seed=seed) for seed in (0, 1))
    red = future.take(future.observed >= 1000)

    def missed() -> float:
        curve = fit(past, whole=whole, errors=False).fits["AA"].curve
        return float(np.mean(red.exposure @ curve.rate(STEPS) < 1000))

    cautious = missed()
    monkeypatch.setattr(method, "choose_caution", lambda *_: Caution())
    assert cautious < missed() - 0.05


def test_caution_calls_red_no_more_often_than_it_was_recorded() -> None:
    sample = catalog({"AA": (14.0, 0.2)}, 800, noise=2.3)
    traits = traits_of(sample, 14.0, 0.2)
    leaning = choose_caution(traits, sample, 2.3).applied(traits)
    plain, cautious = (np.sum(estimate(t, sample.exposure) >= 1000) for t in (traits, leaning))
    assert plain < cautious <= np.sum(sample.observed >= 1000)


def test_exact_curves_get_no_caution() -> None:
    sample = catalog({"AA": (14.0, 0.2)}, 300, noise=0)
    chosen = choose_caution(traits_of(sample, 14.0, 0.2), sample, 0.1)
    assert (chosen.lift, chosen.tilt) == (0, 0)


def test_one_missed_red_moves_less_than_many() -> None:
    row = catalog({"AA": (14.0, 0.2)}, 1)
    traits = traits_of(row, 14.0, 0.2)
    exposure = row.exposure * 200 / estimate(traits, row.exposure)
    row = replace(row, exposure=exposure, observed=np.array([2000.0]))
    many = np.zeros(100, dtype=np.intp)
    assert choose_caution(traits, row, 2.0).lift <= 0.05
    assert choose_caution(traits[many], row.take(many), 2.0).lift > 0.3


def test_curves_that_already_call_too_many_reds_are_not_lifted() -> None:
    sample = catalog({"AA": (14.0, 0.2)}, 300, noise=1.0)
    assert choose_caution(traits_of(sample, 11.0, 0.2), sample, 2.0).lift == 0


@pytest.mark.parametrize("truth", [(8.5, 0.05), (400.0, 1.2)])
def test_a_curve_beyond_the_bounds_is_held_and_flagged(truth: tuple[float, float]) -> None:
    result = fit(catalog({"AA": truth}, 150, noise=0.2))
    assert_sound(result)
    assert result.fits["AA"].curve.on_bound


def odd_samples(whole: bool) -> dict[str, Sample]:
    sample = catalog(DAMAGE, 6, whole=whole)
    first = np.arange(len(sample)) < 2
    return {
        "one event": sample.take(np.arange(1)),
        "three events": sample.take(np.arange(3)),
        "one event many times": sample.take(np.zeros(30, dtype=np.intp)),
        "all zeros": replace(sample, observed=np.zeros(len(sample))),
        "nobody exposed": replace(sample, exposure=sample.exposure * ~first[:, None]),
        "loss above exposure": replace(sample, observed=sample.exposure.sum(axis=1) * 100),
        "one absurd loss": replace(sample, observed=np.where(first, 1e12, sample.observed)),
        "only intensity 5": replace(sample, exposure=sample.exposure * (STEPS == 5)),
        "sub-areas": replace(sample, event=sample.country),
    }


@BOTH_KINDS
@pytest.mark.parametrize("name", odd_samples(True))
def test_odd_samples_give_sound_curves(name: str, whole: bool) -> None:
    assert_sound(fit(odd_samples(whole)[name], whole=whole))


def test_rows_without_exposure_move_nothing() -> None:
    sample = catalog(DEATHS, 10)
    empty = replace(sample, exposure=sample.exposure * 0).take(np.arange(3))
    with_them, without = fit(joined(empty, sample)).fits["AA"], fit(sample).fits["AA"]
    assert forecast_figures(with_them.curve) == forecast_figures(without.curve)
    assert with_them.influence is not None
    assert without.influence is not None
    assert with_them.influence.tolist() == [0, 0, 0, *without.influence]


@pytest.mark.parametrize("rows", [0, 5])
def test_a_sample_without_exposure_is_refused(rows: int) -> None:
    sample = catalog(DEATHS, 5).take(np.arange(rows))
    with pytest.raises(RefusedError, match="exposure"):
        fit(replace(sample, exposure=sample.exposure * 0))


def test_progress_runs_to_its_end() -> None:
    calls: list[tuple[str, int, int]] = []
    sample = catalog(DEATHS, 5)
    problem = Problem(sample=sample, geography=GEOGRAPHY, whole_numbers=True)
    method.calibrate(problem, [Job(np.arange(len(sample)), [])] * 3, lambda *c: calls.append(c))
    assert [done for _, done, _ in calls] == list(range(calls[0][2] + 1))


def test_the_probabilities_of_all_counts_sum_to_one() -> None:
    counts = Outcomes.between(np.arange(500.0), np.arange(500.0), whole_numbers=True)
    chances = np.exp(-counts.surprisal(np.full(500, math.log(2)), 0.9))
    assert chances[0] == pytest.approx(ndtr(math.log(1 / 2) / 0.9))
    assert chances.sum() == pytest.approx(1)


@BOTH_KINDS
def test_the_likelihood_has_the_derivatives_that_it_claims(whole: bool) -> None:
    losses = np.array([0.0, 0, 1, 7, 250_000])
    outcomes = Outcomes.between(losses, losses, whole_numbers=whole)
    at, step = np.array([-3.0, 12, 0.2, 5, -2]), 1e-2
    below, here, above = (outcomes.surprisal(at + move, 1.5) for move in (-step, 0, step))
    first, second = outcomes.derivatives(at, 1.5)
    assert first == pytest.approx((above - below) / (2 * step), rel=1e-3)
    assert second == pytest.approx((above - 2 * here + below) / step**2, rel=1e-3)
