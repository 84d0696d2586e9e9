"""From tolls and an anchor to one lognormal curve for each country."""

import math
from collections.abc import Collection, Mapping
from dataclasses import replace

import numpy as np

from registry.arrays import Floats
from registry.domain.curves import Curve
from registry.errors import RefusedError
from registry.fitting.anchored.centre import Centre, give_of
from registry.fitting.anchored.posterior import Posterior
from registry.fitting.anchored.prior import (
    BEFORE_SILENCE,
    DEATHS,
    DOLLARS,
    WITH_SILENCE,
    Prior,
)
from registry.fitting.anchored.spread import choose_spread, drawn_towards
from registry.fitting.anchored.tolls import Tolls
from registry.fitting.anchored.traits import (
    BACKGROUND,
    LEVEL,
    STEEPNESS,
    log_rate_slope,
    parameters,
    rates,
    traits_of,
    within_bounds,
)
from registry.fitting.diagnostics import with_diagnostics
from registry.fitting.forms import BETA_BOUNDS, THETA_BOUNDS
from registry.fitting.pooled.hierarchy import Hierarchy
from registry.fitting.pooled.traits import background
from registry.fitting.sample import WORLD, Assignment, Calibration, Fit, Geography


def fit_anchored(
    tolls: Tolls,
    geography: Geography,
    anchor: Mapping[str, Curve],
    countries: Collection[str],
    *,
    whole_numbers: bool,
    errors: bool = True,
) -> Calibration:
    """Fit all the tolls' countries at once, and give each of `countries` a curve of its own.

    `whole_numbers` says that losses are deaths, not million USD. With `errors` come standard
    errors, each curve's tolls, and their influences from a one-step leave-one-out.
    """
    joint = _JointFit(tolls, geography, anchor, whole_numbers)
    names = [WORLD, *sorted(countries)]
    curves = joint.curves(names)
    nothing = np.zeros(0, dtype=np.intp)
    fits = joint.with_errors(curves) if errors else [Fit(c, nothing, np.zeros(0)) for c in curves]
    assigned = {
        country: Assignment(country, "country")
        if country in joint.hierarchy.countries
        else joint.hierarchy.borrowed(country)
        for country in names[1:]
    }
    return Calibration(dict(zip(names, fits, strict=True)), assigned)


class _JointFit:
    """Recorded tolls are fitted first, and they alone can lower a level.

    NOAA's silence is an inference, and is mostly of small events. It is added in a second fit,
    where it steepens curves, lowers backgrounds and takes back what selection had raised.
    """

    def __init__(
        self, tolls: Tolls, geography: Geography, anchor: Mapping[str, Curve], whole_numbers: bool
    ) -> None:
        # Where nothing was exposed, every curve gives the same estimate.
        self.tolls, self.usable = tolls, tolls.total(tolls.exposure.sum(axis=1)) > 0
        used = tolls.take(self.usable)
        if not len(used):
            raise RefusedError("Nothing to fit: no event has exposure at intensity 5 or more.")
        self.hierarchy = Hierarchy(geography, set(used.country.tolist()))
        self._row = {name: at for at, name in enumerate([*anchor, WORLD])}
        self._shares = np.array([self.hierarchy.shares(name) for name in self._row])
        observed = self._rows(self.hierarchy.countries)
        given = np.array([traits_of(curve) for curve in anchor.values()])
        given = np.vstack([given, np.median(given[observed], axis=0)])
        centre = Centre(given, give_of(list(self._row), used))

        def fit(tolls: Tolls, prior: Prior) -> tuple[Posterior, Floats]:
            prior = prior.for_countries(len(observed))
            found = Posterior(
                self.hierarchy, centre.take(observed), tolls, prior, whole_numbers=whole_numbers
            )
            return found, centre.moved(self._shares @ found.effects.T)

        self._moves = np.zeros((len(used.country), given.shape[1]))
        prior = DEATHS if whole_numbers else DOLLARS
        if used.silent.any() and not used.silent.all():
            recorded, traits = fit(used.take(~used.silent), BEFORE_SILENCE)
            highest = (given + centre.scales * prior.caution(recorded.noise.scatter))[:, LEVEL]
            centre = centre.with_levels(np.minimum(traits[:, LEVEL], highest))
            settled = (traits[:, LEVEL] < highest)[observed][recorded.owner]
            self._moves[~used.silent[used.toll_of_part], LEVEL] = recorded.moves[:, LEVEL] * settled
        self.posterior, traits = fit(used, WITH_SILENCE if used.silent.any() else prior)
        self._moves += self.posterior.moves
        held_out = traits[observed][self.posterior.owner] + self._moves
        zeta, shift = choose_spread(
            held_out, used, self.posterior.likelihood, whole_numbers=whole_numbers
        )
        traits[:, BACKGROUND] += shift
        published = [zeta if curve.zeta is None else curve.zeta for curve in anchor.values()]
        self._zetas = drawn_towards(np.array([*published, zeta]), zeta, used)
        self._traits, self._scales = traits, centre.scales

    def curves(self, names: list[str]) -> list[Curve]:
        traits = self._traits[self._rows(names)]
        thetas, betas = (values.tolist() for values in parameters(traits))
        zetas, floors = self._zetas[self._rows(names)].tolist(), background(traits).tolist()
        return [
            Curve(
                name,
                "lognormal",
                theta=theta,
                beta=beta,
                zeta=zeta,
                smallest_median=floor,
                on_bound=theta in THETA_BOUNDS or beta in BETA_BOUNDS,
                prior=None if name == WORLD else WORLD,
            )
            for name, theta, beta, zeta, floor in zip(
                names, thetas, betas, zetas, floors, strict=True
            )
        ]

    def with_errors(self, curves: list[Curve]) -> list[Fit]:
        """The world's curve lists every toll, as estimated by its countries' curves."""
        tolls, names = self.tolls, [curve.name for curve in curves]
        traits = within_bounds(self._traits[self._rows(tolls.country.tolist())])
        estimated = tolls.total(np.vecdot(tolls.exposure, rates(traits)))
        influence, surprises = self._influence(traits), np.zeros(len(tolls))
        surprises[self.usable] = self.posterior.surprises()
        fits = []
        for curve, (theta_se, beta_se) in zip(curves, self._errors(names).tolist(), strict=True):
            parts = np.flatnonzero(tolls.country == curve.name)
            rows = np.arange(len(tolls)) if curve.name == WORLD else tolls.toll_of_part[parts]
            figures = rows[tolls.low[rows] == tolls.high[rows]]
            curve = replace(
                with_diagnostics(curve, tolls.low[figures], estimated[figures]),
                n_events=len(rows),
                theta_se=theta_se,
                beta_se=beta_se,
                objective=float(surprises[rows].sum()),
            )
            fits.append(Fit(curve, rows, estimated[rows], influence[parts] if len(parts) else None))
        return fits

    def _rows(self, names: list[str]) -> list[int]:
        return [self._row[name] for name in names]

    def _errors(self, names: list[str]) -> Floats:
        """Of θ and β, with the prior's spread for effects that no toll meets."""
        covariance = self.posterior.covariance(self._shares[self._rows(names)])
        variances = self.posterior.prior.spreads.T**2
        unseen = np.array([self.hierarchy.unseen(name) for name in names]) @ variances
        covariance += unseen[:, None] * np.eye(unseen.shape[1])
        traits = within_bounds(self._traits[self._rows(names)])
        theta, beta = parameters(traits)
        slopes = np.zeros((len(names), 2, traits.shape[1]))
        slopes[:, 0, LEVEL] = -theta * beta
        slopes[:, 0, STEEPNESS] = theta * traits[:, LEVEL] * beta**2
        slopes[:, 1, STEEPNESS] = -(beta**2)
        slopes *= self._scales[self._rows(names)][:, None]
        return np.asarray(np.sqrt(np.einsum("cpa,cab,cpb->cp", slopes, covariance, slopes)))

    def _influence(self, traits: Floats) -> Floats:
        """For each part, log10 of the factor by which its toll moves its country's rate at 8."""
        moves = np.zeros(len(traits))
        moves[self.usable[self.tolls.toll_of_part]] = self._moves[:, LEVEL]
        return np.asarray(-log_rate_slope(traits[:, LEVEL]) * moves / math.log(10))
