"""The hand-written derivatives of method `anchored`, against central differences."""

import numpy as np
import pytest
from scipy.special import log_ndtr

from registry.domain.curves import STEPS
from registry.fitting.anchored import traits
from registry.fitting.anchored.centre import Centre
from registry.fitting.anchored.likelihood import Likelihood, Noise
from registry.fitting.anchored.posterior import Posterior
from registry.fitting.anchored.prior import DEATHS, DOLLARS
from registry.fitting.hierarchical.hierarchy import Hierarchy
from registry.fitting.sample import Geography, Sample

STEP = 1e-5
TRAITS = np.array([[-3.0, 6.0, 0.0], [-2.2, 4.0, 0.5], [-3.8, 8.0, -1.0]])
CENTRE = Centre(TRAITS, fall_share=np.array([0.0, 0.4, 1.0]), rise_share=np.array([0.2, 1.0, 1.0]))
# Figures, a closed and an open range, and silence; two tolls are of two countries.
SAMPLE = Sample(
    event=np.array(list("abcdefg")),
    observed=np.array([0.0, 3, 800, 51, 1001, 0, 0]),
    high=np.array([0.0, 3, 800, 100, np.inf, 9, 9]),
    silent=np.arange(7) >= 5,
    known_to_anchor=np.zeros(7, dtype=bool),
    exposed=np.full(7, 1e6),
    toll_of_part=np.array([0, 1, 2, 2, 3, 4, 5, 5, 6]),
    country=np.array(["AA", "BB", "AA", "CC", "CC", "BB", "BB", "AA", "CC"]),
    exposure=np.random.default_rng(0).uniform(0, 1e6, (9, 1)) * np.exp(2 * (5 - STEPS)),
)


def slope(function, at, direction=1.0):
    return (function(at + STEP * direction) - function(at - STEP * direction)) / (2 * STEP)


def test_of_the_rates():
    for trait in (traits.LEVEL, traits.STEEPNESS):
        expected = slope(traits.rates, TRAITS, np.eye(3)[trait])
        assert traits.rate_slopes(TRAITS)[:, trait] == pytest.approx(expected, rel=1e-6, abs=1e-20)
    probits = np.linspace(-8, 2, 11)
    assert traits.log_rate_slope(probits) == pytest.approx(slope(log_ndtr, probits))


@pytest.mark.parametrize("effect", [-0.4, 0.0, 0.07])
def test_of_the_moves_from_the_centre(effect):
    effects = np.full((3, 3), effect)
    assert CENTRE.slopes(effects) == pytest.approx(slope(CENTRE.moved, effects))
    relative = (slope(CENTRE.slopes, effects) / CENTRE.slopes(effects))[:, traits.LEVEL]
    assert CENTRE.relative_curvature(effects) == pytest.approx(relative, abs=1e-6)


@pytest.mark.parametrize("whole_numbers", [True, False])
@pytest.mark.parametrize("noise", [Noise(1.5), Noise(2.2, zero_inflation=0.2)])
def test_of_the_likelihood(noise, whole_numbers):
    likelihood = Likelihood(SAMPLE, whole_numbers=whole_numbers)
    # Where the likelihood is concave, as it is for a zero under a large median, the second
    # derivative is raised on purpose. These medians are clear of that.
    medians = np.log([0.01, 9, 200, 300, 500, 0.2, 0.5])
    first, second = likelihood.derivatives(medians, noise)
    assert first == pytest.approx(
        slope(lambda m: likelihood.surprisal(m, noise), medians), rel=1e-5
    )
    expected = slope(lambda m: likelihood.derivatives(m, noise)[0], medians)
    assert second == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("prior", [DEATHS, DOLLARS])
def test_of_the_whole_cost(prior):
    geography = Geography({"R": frozenset({"AA", "BB"})}, {"AA": "R"}, {"AA": 900, "CC": 30_000})
    hierarchy = Hierarchy(geography, ["AA", "BB", "CC"])
    posterior = Posterior(hierarchy, CENTRE, SAMPLE, prior, whole_numbers=prior is DEATHS)
    effects = np.random.default_rng(1).normal(0, 0.2, posterior.effects.shape)
    directions = np.eye(effects.size).reshape(-1, *effects.shape)
    expected = [slope(posterior._cost, effects, direction) for direction in directions]
    assert posterior._newton(effects)[0].ravel() == pytest.approx(expected, rel=1e-5, abs=1e-7)
