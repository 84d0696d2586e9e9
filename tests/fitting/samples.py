"""Samples of plain figures, and one curve fitted to one of them."""

import numpy as np

from registry.fitting.l2g.method import fit_curves
from registry.fitting.sample import Sample


def of_figures(event, country, exposure, exposed, observed):
    no = np.zeros(len(observed), dtype=bool)
    return Sample(
        event=event,
        observed=observed,
        high=observed,
        silent=no,
        known_to_anchor=no,
        exposed=exposed,
        toll_of_part=np.arange(len(observed)),
        country=country,
        exposure=exposure,
    )


def fit_curve(name, sample, rows, **settings):
    return fit_curves(sample, [(name, rows)], **settings)[0]
