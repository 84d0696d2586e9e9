"""From a sample to one lognormal curve for each country."""

import math
from collections.abc import Collection
from dataclasses import replace

import numpy as np

from registry.arrays import Floats
from registry.domain.curves import STEPS, Curve
from registry.errors import RefusedError
from registry.fitting.diagnostics import with_diagnostics
from registry.fitting.forms import BETA_BOUNDS, THETA_BOUNDS
from registry.fitting.pooled.caution import choose_caution
from registry.fitting.pooled.hierarchy import Hierarchy
from registry.fitting.pooled.likelihood import Outcomes
from registry.fitting.pooled.posterior import Evidence, Posterior
from registry.fitting.pooled.traits import (
    background,
    bounded_parameters,
    estimate,
    log_parameters,
    log_rate,
)
from registry.fitting.sample import WORLD, Assignment, Calibration, Fit, Geography, Sample
from registry.progress import Progress

_USUAL_LEVEL_OF_DEATHS = -4.0
_USUAL_LEVEL_OF_DAMAGE = -2.0


def fit_pooled(
    sample: Sample,
    geography: Geography,
    countries: Collection[str],
    *,
    whole_numbers: bool,
    errors: bool = True,
    progress: Progress | None = None,
) -> Calibration:
    """Fit all the sample's countries at once, and give each of `countries` a curve of its own.

    `whole_numbers` says that losses are deaths, not million USD. With `errors` come standard
    errors from the posterior's curvature, and influences from a one-step leave-one-out.
    """
    pool = _Pool(sample, geography, whole_numbers, progress)
    fits = {name: pool.fit(name, errors=errors) for name in (WORLD, *sorted(countries))}
    assigned = {
        country: Assignment(country, "country")
        if len(fits[country].rows)
        else pool.hierarchy.borrowed(country)
        for country in sorted(countries)
    }
    return Calibration(fits, assigned)


class _Pool:
    """The joint fit, from which the curves are read."""

    def __init__(
        self, sample: Sample, geography: Geography, whole_numbers: bool, progress: Progress | None
    ) -> None:
        # Where nothing was exposed, every curve gives the same estimate.
        self.sample, self.usable = sample, sample.exposure.sum(axis=1) > 0
        rows = sample.take(self.usable)
        if not len(rows):
            raise RefusedError("Nothing to fit: no event has exposure at intensity 5 or more.")
        names, owner = np.unique(rows.country, return_inverse=True)
        outcomes = Outcomes.of(rows.observed, whole_numbers=whole_numbers)
        self.hierarchy = Hierarchy(geography, names.tolist())
        self.posterior = Posterior(
            self.hierarchy,
            Evidence(owner, rows.exposure, outcomes),
            _USUAL_LEVEL_OF_DEATHS if whole_numbers else _USUAL_LEVEL_OF_DAMAGE,
            progress,
        )
        self.moves = self.posterior.leave_one_out()
        self.surprises = self.posterior.surprises()
        # The caution and ζ are judged as a forecast is: on rows that the fit has not seen.
        medians, slopes = self.posterior.medians()
        scatter = outcomes.scatter(medians + np.vecdot(slopes, self.moves))
        held_out = self.posterior.traits(self.hierarchy.design)[owner] + self.moves
        self.caution = choose_caution(held_out, rows, scatter)
        held_out = self.caution.applied(held_out)
        forecast_medians = np.maximum(estimate(held_out, rows.exposure), background(held_out))
        self.zeta = outcomes.scatter(np.log(forecast_medians))

    def fit(self, name: str, *, errors: bool) -> Fit:
        own = (self.sample.country == name) | (name == WORLD)
        traits = self.caution.applied(self.posterior.traits(self.hierarchy.shares(name)))
        theta, beta = bounded_parameters(traits)
        curve = Curve(
            name,
            "lognormal",
            theta=theta,
            beta=beta,
            zeta=self.zeta,
            smallest_median=float(background(traits)),
            on_bound=theta in THETA_BOUNDS or beta in BETA_BOUNDS,
            prior=None if name == WORLD else WORLD,
        )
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
            objective=float(self.surprises[own[self.usable]].sum()),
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
