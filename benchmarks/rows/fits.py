"""Fatality fits for the world with their jackknife, against a Nelder–Mead loop."""

from typing import NamedTuple

import numpy as np

from benchmarks.agreement import require, require_close
from benchmarks.bench import Bench
from benchmarks.nelder_mead import STARTS, Problem, fit_with_jackknife
from benchmarks.results import Report, faster
from benchmarks.timing import Cost, around, in_new_process, timed
from registry.catalog.snapshot import Snapshot
from registry.db.connection import Database
from registry.fitting.forms import FORMS
from registry.fitting.l2g.objective import Pool
from registry.fitting.l2g.search import Minimiser
from registry.fitting.norms import STAGES
from registry.fitting.sample import Fit, Sample
from registry.training.settings import Settings
from registry.training.training import Training
from registry.versions.reading import read_model

ROUNDS = 6
SAME_MINIMUM = 1e-4
_SETTINGS = Settings("l2g")
# Our refits follow a few valleys and search no further, so now and then they miss the deepest.
_MOST_MISSED = 0.005


class Plan(NamedTuple):
    """One curve's work for the baseline, with a count of starts for the fit and each refit."""

    problem: Problem
    starts: int
    refit_starts: list[int]


def run(bench: Bench) -> Report:
    with bench.database(bench.with_expocat()) as url, Database.find(url).reading() as connection:
        base = read_model(connection, "fatality")
        training = Training.gather(Snapshot.at(connection), base, _SETTINGS)
    checked = [_check(fit, training.sample) for fit in training.fit(_SETTINGS).fits.values()]
    plans, gaps = [plan for plan, _ in checked], np.concatenate([gaps for _, gaps in checked])
    shallower = np.count_nonzero(gaps > SAME_MINIMUM)
    require(shallower <= _MOST_MISSED * len(gaps), f"the baseline beats {shallower} of our refits")
    starts, refit_starts = _fixed_counts(plans)
    fixed = [Plan(p.problem, starts, [refit_starts] * len(p.refit_starts)) for p in plans]
    # New processes, because a second fit would find our caches warm.
    ours, plain = around(
        lambda: in_new_process(timed, training.fit, _SETTINGS),
        lambda: in_new_process(_time_baseline, fixed),
        each=ROUNDS // 2,
    )
    missed = sum(count > refit_starts for plan in plans for count in plan.refit_starts)
    return Report(
        [faster("World fits with jackknife; a Nelder–Mead loop", ours, plain, 50, 100)],
        f"{len(plans)} curves and {len(gaps):,} refits on EXPO-CAT, to the same minimum within "
        f"{SAME_MINIMUM:g}. The loop takes the fewest starts from a fixed list that do: {starts} "
        f"for a curve, and {refit_starts} for a refit, of which the first is the full fit. Each "
        f"side may miss {100 * _MOST_MISSED:g} % of the refits' minima: the loop misses {missed}, "
        f"and we miss {shallower}, by at most {gaps.max():.2g}. Our time also covers the "
        "regressions and Lilliefors tests. "
        f"The median of {ROUNDS} of our runs, around one of the loop's.",
    )


def _fixed_counts(plans: list[Plan]) -> tuple[int, int]:
    """The fewest starts that serve every curve, and that serve the refits as well as we must."""
    needed = sorted(count for plan in plans for count in plan.refit_starts)
    return max(plan.starts for plan in plans), needed[-1 - int(_MOST_MISSED * len(needed))]


def _check(fit: Fit, sample: Sample) -> tuple[Plan, np.ndarray]:
    """The starts that the baseline needs, and by how much each of our refits lies above its own."""
    curve, rows = fit.curve, (sample.exposure[fit.rows], sample.observed[fit.rows])
    problem, points = Problem(*rows), _our_refits(fit, *rows)
    ours = problem.l2g((curve.theta, curve.beta))
    require_close(f"{curve.name}: the norm", curve.objective, ours, 1e-9)
    starts = problem.starts_needed(STARTS, ours + SAME_MINIMUM)
    require(starts, f"{curve.name}: the baseline does not reach our minimum")

    warm = [problem.best_of(STARTS[:starts]).x, *STARTS]
    goals = np.array([problem.without(at).l2g(point) for at, point in enumerate(points)])
    counts = [
        problem.without(at).starts_needed(warm, g + SAME_MINIMUM) for at, g in enumerate(goals)
    ]
    require(all(counts), f"{curve.name}: the baseline does not reach each refit's minimum")

    plan = Plan(problem, starts, counts)
    theirs, refits = fit_with_jackknife(*plan)
    require_close(f"{curve.name}: the minimum", ours, theirs.fun, SAME_MINIMUM)
    return plan, goals - [refit.fun for refit in refits]


def _our_refits(fit: Fit, exposure: np.ndarray, observed: np.ndarray) -> np.ndarray:
    """θ and β without each event. A fit keeps only their spread, so the search is run again."""
    form = FORMS["lognormal"]
    refits = (
        Minimiser(form, STAGES["l2g"], [Pool(exposure, observed)]).run(jackknife=True)[0].refits
    )
    points = np.column_stack(list(form.parameters(refits).values()))
    errors = points.std(axis=0) * np.sqrt(len(points) - 1)
    stored = [fit.curve.theta_se, fit.curve.beta_se]
    require_close("standard errors", stored, errors, 1e-6 * np.maximum(errors, 1))
    return points


def _time_baseline(plans: list[Plan]) -> Cost:
    return timed(lambda: [fit_with_jackknife(*plan) for plan in plans])
