"""Where to start a search: the dips of a norm on a coarse grid."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from registry.arrays import Floats, Ints
from registry.fitting.forms import Form
from registry.fitting.l2g.objective import CELLS_AT_ONCE, KEEP_ALL, Pool
from registry.fitting.norms import Norm, evaluate_by_case, evaluate_by_pool

_DIPS_PER_SPREAD = 3
_DOMINANT_EVENTS = 3
_DIPS_PER_REFIT = 5
_FEWEST_AT_ONCE = 64


class Starts(NamedTuple):
    """Points to search one pool from, each with the event left out, or KEEP_ALL."""

    points: Floats
    left_out: Ints


class Valleys(NamedTuple):
    with_all: Starts
    without_dominant: Starts
    """Without one of the largest events the landscape is another, and is searched afresh."""
    best_without_each: Floats


def scan_grid(form: Form, norm: Norm, pool: Pool, *, jackknife: bool) -> Valleys:
    """Without `jackknife`, no event is left out."""
    points, rates, places = form.distinct_grid
    dominant = np.argsort(-pool.observed, kind="stable")[: _DOMINANT_EVENTS if jackknife else 0]
    cases = np.append(KEEP_ALL, dominant)
    size = max(_FEWEST_AT_ONCE, 2 * CELLS_AT_ONCE // len(pool.observed))
    pieces, lowest, best = [], [], []
    for start in range(0, len(rates), size):
        estimated = pool.exposure @ rates[start : start + size].T
        values = evaluate_by_case(norm, estimated, pool.observed, jackknife=jackknife)
        pieces.append(values[cases])
        lowest.append(values.min(axis=1))
        best.append(start + values.argmin(axis=1))
    best_by_case = np.take_along_axis(np.array(best), np.argmin(lowest, axis=0)[None], axis=0)[0]
    landscapes = np.hstack(pieces).take(places, axis=1)
    case, spread, level = _dips(landscapes)
    starts, whole = form.grid[spread, level], case == 0
    # Most dips lie on one ridge and lead to one minimum, so a refit follows only the deepest,
    # and those at either end of the spreads and midway.
    far_apart = (spread == 0) | (spread == len(places) // 2) | (spread == len(places) - 1)
    deepest = np.zeros_like(whole)
    deepest[_lowest(landscapes[case, spread, level], case, _DIPS_PER_REFIT)] = True
    refit = ~whole & (deepest | far_apart)
    return Valleys(
        Starts(starts[whole], cases[case[whole]]),
        Starts(starts[refit], cases[case[refit]]),
        points[best_by_case[:-1]],
    )


def scan_together(form: Form, norm: Norm, pools: Sequence[Pool]) -> list[Starts]:
    """Each pool's starts with all its events, as `scan_grid` finds them but for rounding.

    The folds of a backtest share most of their events, and each event is worked out only once.
    """
    _, rates, places = form.distinct_grid
    rows = np.concatenate([np.column_stack(pool) for pool in pools])
    events, event = np.unique(rows, axis=0, return_inverse=True)
    owner = np.repeat(np.arange(len(pools)), [len(pool.observed) for pool in pools])
    members = np.zeros((len(pools), len(events)))
    np.add.at(members, (owner, event.ravel()), 1)
    exposure, observed = events[:, :-1], events[:, -1]
    size = max(_FEWEST_AT_ONCE, 2 * CELLS_AT_ONCE // len(events))
    pieces = [
        evaluate_by_pool(norm, exposure @ rates[start : start + size].T, observed, members)
        for start in range(0, len(rates), size)
    ]
    case, spread, level = _dips(np.hstack(pieces).take(places, axis=1))
    starts = np.split(form.grid[spread, level], np.flatnonzero(np.diff(case)) + 1)
    return [Starts(points, np.full(len(points), KEEP_ALL)) for points in starts]


def _dips(landscapes: Floats) -> tuple[Ints, ...]:
    """In cases × spreads × levels, the deepest few local minima along each row of levels."""
    dip = np.ones(landscapes.shape, dtype=bool)
    dip[..., 1:] = landscapes[..., 1:] < landscapes[..., :-1]
    dip[..., :-1] &= landscapes[..., :-1] <= landscapes[..., 1:]
    found = np.flatnonzero(dip)
    deepest = _lowest(landscapes.take(found), found // np.size(dip, axis=-1), _DIPS_PER_SPREAD)
    return np.unravel_index(found[deepest], dip.shape)


def _lowest(values: Floats, group: Ints, count: int) -> Ints:
    """The places of each group's lowest few values, the lowest first. `group` is in order."""
    rank = np.arange(len(group)) - np.searchsorted(group, group)
    return np.lexsort((values, group))[rank < count]
