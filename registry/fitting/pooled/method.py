"""From a sample to one lognormal curve for each country."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from registry.arrays import Floats
from registry.domain.curves import STEPS
from registry.fitting.diagnostics import with_diagnostics
from registry.fitting.hierarchical.hierarchy import Hierarchy
from registry.fitting.hierarchical.joint import (
    background,
    fit_each,
    informative_part,
    lognormal_curve,
)
from registry.fitting.hierarchical.likelihood import Outcomes
from registry.fitting.pooled.caution import choose_caution
from registry.fitting.pooled.posterior import Posterior
from registry.fitting.pooled.traits import (
    bounded_parameters,
    estimate,
    log_parameters,
    log_rate,
)
from registry.fitting.sample import (
    WORLD,
    Assignment,
    Calibration,
    Fit,
    Geography,
    Job,
    Problem,
    Sample,
)
from registry.progress import Progress

_USUAL_LEVEL_OF_DEATHS = -4.0
_USUAL_LEVEL_OF_DAMAGE = -2.0


def calibrate(
    problem: Problem, jobs: Sequence[Job], progress: Progress | None
) -> list[Calibration]:
    return fit_each(lambda job: fit_pooled(problem, job), jobs, progress)


def fit_pooled(problem: Problem, job: Job) -> Calibration:
    """Fit all the sample's countries at once, and give each of the job's a curve of its own.

    Standard errors come from the posterior's curvature, and influences from a one-step
    leave-one-out.
    """
    pool = _Pool(problem.sample.take(job.rows), problem.geography, problem.whole_numbers)
    countries = job.countries
    fits = {name: pool.fit(name, errors=problem.errors) for name in (WORLD, *sorted(countries))}
    assigned = {
        country: Assignment(country, "country")
        if len(fits[country].rows)
        else pool.hierarchy.borrowed(country)
        for country in sorted(countries)
    }
    return Calibration(fits, assigned)


class _Pool:
    """The joint fit, from which the curves are read."""

    def __init__(self, sample: Sample, geography: Geography, whole_numbers: bool) -> None:
        self.sample, self.usable = sample, sample.informative
        rows = informative_part(sample)
        outcomes = Outcomes.between(rows.observed, rows.observed, whole_numbers=whole_numbers)
        self.hierarchy = Hierarchy(geography, set(rows.country.tolist()))
        level = _USUAL_LEVEL_OF_DEATHS if whole_numbers else _USUAL_LEVEL_OF_DAMAGE
        self.posterior = Posterior(self.hierarchy, rows, outcomes, level)
        self.moves = self.posterior.leave_one_out()
        self.surprisals = self.posterior.surprisals()
        # The caution and ζ are judged as a forecast is: on rows that the fit has not seen.
        medians, slopes = self.posterior.medians()
        scatter = outcomes.scatter(medians + np.vecdot(slopes, self.moves))
        held_out = self.posterior.traits(self.hierarchy.design)[self.posterior.owner] + self.moves
        self.caution = choose_caution(held_out, rows, scatter)
        held_out = self.caution.applied(held_out)
        forecast_medians = np.maximum(estimate(held_out, rows.exposure), background(held_out))
        self.zeta = outcomes.scatter(np.log(forecast_medians))

    def fit(self, name: str, *, errors: bool) -> Fit:
        own = (self.sample.country == name) | (name == WORLD)
        traits = self.caution.applied(self.posterior.traits(self.hierarchy.shares(name)))
        theta, beta = bounded_parameters(traits)
        curve = lognormal_curve(name, theta=theta, beta=beta, zeta=self.zeta, traits=traits)
        rows = np.flatnonzero(own)
        estimated = self.sample.exposure[rows] @ curve.rate(STEPS)
        if not errors:
            return Fit(curve, rows, estimated)

        # A tilt draws the slopes together but makes none better known, so errors keep their size.
        _, slopes = log_parameters(traits)
        relative = np.sqrt(np.diag(slopes @ self._covariance(name) @ slopes.T))
        curve = replace(
            with_diagnostics(curve, self.sample.observed[rows], estimated),
            theta_se=theta * float(relative[0]),
            beta_se=beta * float(relative[1]),
            objective=float(self.surprisals[own[self.usable]].sum()),
        )
        moves = self.moves
        if name == WORLD:
            moves = self.posterior.leave_one_out(self.hierarchy.shares(WORLD))
        influence = np.zeros(len(rows))
        rate_slopes = log_rate(traits, 8)[1] * self.caution.slopes
        influence[self.usable[rows]] = -moves[own[self.usable]] @ rate_slopes
        return Fit(curve, rows, estimated, influence / math.log(10))

    def _covariance(self, name: str) -> Floats:
        """Of the traits, with the prior's spread for effects that no observation meets."""
        shares = self.hierarchy.shares(name)
        unseen = self.posterior.spreads**2 @ self.hierarchy.unseen(name)
        return self.posterior.curvature.covariance(shares, shares) + np.diag(unseen)
