"""Fatality fits for the world with their jackknife, against a Nelder–Mead loop."""

from typing import NamedTuple

import numpy as np

from benchmarks.agreement import require, require_close
from benchmarks.bench import Bench
from benchmarks.nelder_mead import STARTS, Problem, fit_with_jackknife
from benchmarks.results import Report, faster
from benchmarks.timing import Cost, in_new_process, interleaved, timed
from registry.calibration.fitting import Search
from registry.calibration.forms import FORMS
from registry.calibration.norms import STAGES
from registry.calibration.sample import Fit, Sample
from registry.catalog.snapshot import Snapshot
from registry.db.connection import Database
from registry.versions.fitting import Training
from registry.versions.reading import read_model
from registry.versions.settings import Settings

ROUNDS = 3
SAME_MINIMUM = 1e-4
_SETTINGS = Settings("l2g")
# Our refits follow a few valleys and search no further, so now and then they miss the deepest.
_MOST_SHALLOWER = 0.005


class Plan(NamedTuple):
    """One curve's work for the baseline, with the starts that hindsight shows it to need."""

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
    require(
        shallower <= _MOST_SHALLOWER * len(gaps), f"the baseline beats {shallower} of our refits"
    )
    # New processes, because a second fit would find our caches warm.
    ours, theirs = interleaved(
        lambda: in_new_process(timed, training.fit, _SETTINGS),
        lambda: in_new_process(_time_baseline, plans),
        ROUNDS,
    )
    searches = sum(plan.starts + sum(plan.refit_starts) for plan in plans)
    return Report(
        [faster("World fatality fits with jackknife; a Nelder–Mead loop", ours, theirs, 10, 50)],
        f"{len(plans)} curves and {len(gaps):,} refits on EXPO-CAT. The baseline is told "
        "in advance how many starts each needs, from a fixed list, to come within "
        f"{SAME_MINIMUM:g} of our minimum; a refit starts from the full fit. That makes "
        f"{searches:,} searches. It goes deeper than we do in {shallower} of the refits, by "
        f"at most {gaps.max():.2g}. Our time also covers the regressions and Lilliefors tests. "
        f"Median of {ROUNDS}.",
    )


def _check(fit: Fit, sample: Sample) -> tuple[Plan, np.ndarray]:
    """The baseline's plan, and by how much each of our refits lies above its own."""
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
    *_, refits = Search(form, STAGES["l2g"], exposure, observed).run(jackknife=True)
    points = np.column_stack(list(form.parameters(refits).values()))
    errors = points.std(axis=0) * np.sqrt(len(points) - 1)
    require_close("standard errors", [fit.curve.theta_se, fit.curve.beta_se], errors, 1e-6)
    return points


def _time_baseline(plans: list[Plan]) -> Cost:
    return timed(lambda: [fit_with_jackknife(*plan) for plan in plans])
