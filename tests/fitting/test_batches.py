import numpy as np
import pytest

from registry.fitting.fallback import fit_jobs
from registry.fitting.l2g import method
from registry.fitting.l2g.method import fit_curves
from registry.fitting.l2g.newton import eigen_by_angle
from registry.fitting.sample import Assignment, Geography, Job
from tests.fitting.exhaustive import NORMS
from tests.fitting.samples import fit_curve, of_figures
from tests.fitting.test_fitting import drawn

FIGURES = ("theta", "beta", "a", "b", "zeta", "theta_se", "beta_se", "a_se", "b_se")


def figures(fit):
    return [getattr(fit.curve, name) or 0 for name in FIGURES]


@pytest.mark.parametrize("form", ["lognormal", "exponential"])
@pytest.mark.parametrize("norm", NORMS)
def test_a_fit_does_not_depend_on_its_batch(norm, form):
    sample = drawn(4, size=60)
    # With people at one intensity only, a whole line of curves fits equally well.
    sample.exposure[:5, :4] = sample.exposure[:5, 5:] = 0
    sample.exposure[:5, 4], sample.observed[:5] = [2e5, 4e4, 9e5, 1e4, 3e5], [30, 2, 85, 0, 7]
    pools = [("flat", np.arange(5)), ("all", np.arange(60)), ("some", np.arange(20, 31))]
    together = fit_curves(sample, pools, form=form, norm=norm, errors=False)
    for (name, rows), fit in zip(pools, together, strict=True):
        alone = fit_curve(name, sample, rows, form=form, norm=norm, errors=False)
        assert (fit.curve.name, fit.rows.tolist()) == (name, rows.tolist())
        assert figures(fit) == pytest.approx(figures(alone), rel=1e-6)


@pytest.mark.parametrize("norm", NORMS)
def test_pools_that_share_events_get_the_curves_of_a_fit_with_errors(norm):
    sample = drawn(7, size=30)
    pools = [("all", np.arange(30)), ("fold", np.arange(3, 30)), ("twice", np.arange(16) % 10)]
    quick, full = (fit_curves(sample, pools, norm=norm, errors=errors) for errors in (False, True))
    for fit, expected in zip(quick, full, strict=True):
        assert figures(fit)[:5] == pytest.approx(figures(expected)[:5], rel=1e-6)


def test_pools_of_several_batches_keep_their_order_and_their_errors(monkeypatch):
    monkeypatch.setattr(method, "_ROWS_AT_ONCE", 45)
    sample, reports = drawn(5, size=40), []
    pools = [(str(size), np.arange(size)) for size in (12, 40, 2, 25)]
    together = fit_curves(sample, pools, lambda _, *count: reports.append(count))
    assert reports == [(0, 4), (2, 4), (4, 4)]
    assert [fit.influence is None for fit in together] == [False, False, True, False]
    for (name, rows), fit in zip(pools, together, strict=True):
        assert figures(fit) == pytest.approx(figures(fit_curve(name, sample, rows)), rel=1e-4)


def test_jobs_share_the_pools_that_they_leave_untouched():
    events = drawn(6, size=24)
    country = np.repeat(["AA", "BB", "CC"], [11, 11, 2])
    sample = of_figures(events.event, country, events.exposure, events.exposed, events.observed + 1)
    geography = Geography({"South": frozenset({"BB", "CC"})}, {"CC": "South", "DD": "South"}, {})
    everything, fitted = np.arange(24), []

    def fit(sample, pools, progress):
        fitted.extend(rows.tolist() for _, rows in pools)
        return fit_curves(sample, pools, progress, errors=False)

    jobs = [Job(everything, ["AA", "BB", "CC", "EE"]), Job(everything[3:22], ["AA", "BB", "DD"])]
    whole, fold = fit_jobs(sample, geography, jobs, fit, min_events=4)

    assert whole.countries == {
        "AA": Assignment("AA", "country"),
        "BB": Assignment("BB", "country"),
        "CC": Assignment("South", "region", "South"),
    }
    assert fold.fits["AA"].rows.tolist() == list(range(3, 11))
    # Without CC's events, the region's pool is BB's.
    assert fold.fits["South"].curve.theta == whole.fits["BB"].curve.theta
    assert all(name == f.curve.name for job in (whole, fold) for name, f in job.fits.items())
    spans = sorted((rows[0], rows[-1]) for rows in fitted)
    assert spans == [(0, 10), (3, 10), (11, 21), (11, 23)]


def test_the_closed_form_of_eigenvectors_gives_back_its_matrices():
    halves = np.random.default_rng(0).standard_normal((50, 2, 2))
    matrices = np.concatenate([halves + halves.swapaxes(1, 2), [np.zeros((2, 2)), -np.eye(2)]])
    values, axes = eigen_by_angle(matrices)
    assert values[:, ::-1] == pytest.approx(np.linalg.eigvalsh(matrices))
    assert axes * values[:, None] @ axes.swapaxes(1, 2) == pytest.approx(matrices)
