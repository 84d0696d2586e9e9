"""From tolls and an anchor to one lognormal curve for each country."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from registry.arrays import Floats
from registry.domain.curves import Curve
from registry.fitting.anchored.centre import Centre, level_shares
from registry.fitting.anchored.posterior import Posterior
from registry.fitting.anchored.prior import (
    BEFORE_SILENCE,
    DEATHS,
    DOLLARS,
    WITH_SILENCE,
    Prior,
)
from registry.fitting.anchored.spread import choose_spread, shrunk_zetas
from registry.fitting.anchored.traits import (
    BACKGROUND,
    LEVEL,
    STEEPNESS,
    TRAITS,
    log_rate_slope,
    parameters,
    rates,
    traits_of,
    within_bounds,
)
from registry.fitting.diagnostics import with_diagnostics
from registry.fitting.hierarchical.hierarchy import Hierarchy
from registry.fitting.hierarchical.joint import fit_each, informative_part, lognormal_curve
from registry.fitting.sample import (
    WORLD,
    Assignment,
    Calibration,
    Fit,
    Job,
    Problem,
    Sample,
)
from registry.progress import Progress


def calibrate(
    problem: Problem, jobs: Sequence[Job], progress: Progress | None, *, extrapolation: str
) -> list[Calibration]:
    return fit_each(lambda job: fit_anchored(problem, job, extrapolation), jobs, progress)


def fit_anchored(problem: Problem, job: Job, extrapolation: str) -> Calibration:
    """Fit all the tolls' countries at once, and give each of the job's a curve of its own."""
    joint = _JointFit(problem, problem.sample.take(job.rows), extrapolation)
    names = [WORLD, *sorted(job.countries)]
    curves = joint.curves(names)
    nothing = np.zeros(0, dtype=np.intp)
    fits = (
        joint.with_errors(curves)
        if problem.errors
        else [Fit(c, nothing, np.zeros(0)) for c in curves]
    )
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

    def __init__(self, problem: Problem, tolls: Sample, extrapolation: str) -> None:
        self.tolls, self._whole_numbers = tolls, problem.whole_numbers
        used = informative_part(tolls)
        self.hierarchy = Hierarchy(problem.geography, set(used.country.tolist()))
        self._row = {name: at for at, name in enumerate([*problem.anchor, WORLD])}
        self._shares = np.array([self.hierarchy.shares(name) for name in self._row])
        self._observed = self._rows(self.hierarchy.countries)
        given = np.array([traits_of(curve) for curve in problem.anchor.values()])
        of_world = np.median(given[self._observed], axis=0)
        falls, rises = level_shares(list(self._row), used, limited=extrapolation == "limited")
        centre = Centre(np.vstack([given, of_world]), fall_share=falls, rise_share=rises)

        self._moves = np.zeros((len(used.country), len(TRAITS)))
        """How each part's country's traits would move without its toll."""
        prior = DEATHS if problem.whole_numbers else DOLLARS
        if used.silent.any():
            prior = WITH_SILENCE
            if not used.silent.all():
                centre = self._centred_on_recorded(centre, used)
        self.posterior, self._traits = self._fit(centre, used, prior)
        self._moves += self.posterior.moves
        self._scales = centre.scales

        held_out = self._traits[self._observed][self.posterior.owner] + self._moves
        zeta, shift = choose_spread(
            held_out, used, self.posterior.likelihood, whole_numbers=problem.whole_numbers
        )
        self._traits[:, BACKGROUND] += shift
        published = [zeta if c.zeta is None else c.zeta for c in problem.anchor.values()]
        self._zetas = shrunk_zetas(np.array([*published, zeta]), zeta, used)

    def _fit(self, centre: Centre, tolls: Sample, prior: Prior) -> tuple[Posterior, Floats]:
        """The posterior, and the traits that it gives every country."""
        posterior = Posterior(
            self.hierarchy,
            centre.take(self._observed),
            tolls,
            prior.for_countries(len(self._observed)),
            whole_numbers=self._whole_numbers,
        )
        return posterior, centre.moved(self._shares @ posterior.effects.T)

    def _centred_on_recorded(self, centre: Centre, tolls: Sample) -> Centre:
        """Move the levels to those that the recorded tolls give, but no higher than the offset.

        A level that stops there is raised by the second fit, if silence leaves reason to.
        """
        posterior, traits = self._fit(centre, tolls.take(~tolls.silent), BEFORE_SILENCE)
        offset = centre.scales * BEFORE_SILENCE.offset(posterior.noise.scatter)
        levels, ceiling = traits[:, LEVEL], (centre.traits + offset)[:, LEVEL]
        # Leaving a toll out does not move a level that is at its ceiling.
        below_ceiling = (levels < ceiling)[self._observed]
        moves = np.where(below_ceiling[posterior.owner], posterior.moves[:, LEVEL], 0)
        recorded_parts = ~tolls.silent[tolls.toll_of_part]
        self._moves[recorded_parts, LEVEL] = moves
        return centre.with_levels(np.minimum(levels, ceiling))

    def curves(self, names: list[str]) -> list[Curve]:
        thetas, betas = parameters(self._traits)
        return [
            lognormal_curve(
                name,
                theta=float(thetas[row]),
                beta=float(betas[row]),
                zeta=float(self._zetas[row]),
                traits=self._traits[row],
            )
            for name, row in zip(names, self._rows(names), strict=True)
        ]

    def with_errors(self, curves: list[Curve]) -> list[Fit]:
        """The world's curve lists every toll, as estimated by its countries' curves."""
        tolls, names = self.tolls, [curve.name for curve in curves]
        traits = within_bounds(self._traits[self._rows(tolls.country.tolist())])
        estimated = tolls.total(np.vecdot(tolls.exposure, rates(traits)))
        influence, surprisals = self._influence(traits), np.zeros(len(tolls))
        surprisals[self.tolls.informative] = self.posterior.surprisals()
        fits = []
        for curve, (theta_se, beta_se) in zip(curves, self._errors(names).tolist(), strict=True):
            parts = np.flatnonzero(tolls.country == curve.name)
            rows = np.arange(len(tolls)) if curve.name == WORLD else tolls.toll_of_part[parts]
            figures = rows[tolls.observed[rows] == tolls.high[rows]]
            curve = replace(
                with_diagnostics(curve, tolls.observed[figures], estimated[figures]),
                n_events=len(rows),
                theta_se=theta_se,
                beta_se=beta_se,
                objective=float(surprisals[rows].sum()),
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
        moves[self.tolls.informative[self.tolls.toll_of_part]] = self._moves[:, LEVEL]
        return np.asarray(-log_rate_slope(traits[:, LEVEL]) * moves / math.log(10))
