"""What the methods that fit all countries at once do alike."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from scipy.special import expit

from registry.arrays import Floats
from registry.domain.curves import Curve
from registry.errors import RefusedError
from registry.fitting.forms import BETA_BOUNDS, THETA_BOUNDS
from registry.fitting.sample import WORLD, Calibration, Job, Sample
from registry.progress import Progress, track

BACKGROUND = 2
"""The place, among a country's three traits, of the logit of its background."""
LARGEST_BACKGROUND = 0.75
_FITS_AT_ONCE = 2


def background(traits: Floats) -> Floats:
    """The loss that shaking does not explain, in deaths or million USD."""
    return np.asarray(LARGEST_BACKGROUND * expit(traits[..., BACKGROUND]))


def informative_part(sample: Sample) -> Sample:
    if not sample.informative.any():
        raise RefusedError("Nothing to fit: no event has exposure at intensity 5 or more.")
    return sample.take(sample.informative)


def lognormal_curve(name: str, *, theta: float, beta: float, zeta: float, traits: Floats) -> Curve:
    return Curve(
        name,
        "lognormal",
        theta=theta,
        beta=beta,
        zeta=zeta,
        smallest_median=float(background(traits)),
        on_bound=theta in THETA_BOUNDS or beta in BETA_BOUNDS,
        prior=None if name == WORLD else WORLD,
    )


def fit_each(
    fit: Callable[[Job], Calibration], jobs: Sequence[Job], progress: Progress | None
) -> list[Calibration]:
    with ThreadPoolExecutor(_FITS_AT_ONCE) as workers:
        started = [workers.submit(fit, job) for job in jobs]
        try:
            return [one.result() for one in track(started, "Fitting curves", progress)]
        finally:
            workers.shutdown(cancel_futures=True)
