"""Set stated chances and colours against what then happened.

Chances are arrays of events by TOLLS. Losses are in deaths or million USD, and each is known to lie
from `low` to `high`. Where that range spans an edge, the event does not count at that edge.
"""

from dataclasses import dataclass

import numpy as np

from registry.arrays import Floats, Ints
from registry.loss.alerts import ALERT_EDGES, ALERTS

TOLLS = (1, 10, 100, 1_000, 10_000)
COLOUR_COLUMNS = [TOLLS.index(edge) for edge in ALERT_EDGES]


@dataclass(frozen=True)
class Count:
    """How many events reached a loss, and how many the stated chances expected to."""

    at_least: int
    expected: float
    observed: int


@dataclass(frozen=True)
class Alarms:
    """How a colour, or a higher one, did on the events that reached its edge."""

    colour: str
    deserved: int
    caught: int
    false_alarms: int


@dataclass(frozen=True)
class Verification:
    events: int
    rps: float | None
    counts: tuple[Count, ...]
    alarms: tuple[Alarms, ...]


def reached(low: Floats, high: Floats) -> Floats:
    """Events by TOLLS: 1 where the loss reached that edge, 0 where not, and NaN if unknown."""
    surely, perhaps = low[:, None] >= TOLLS, high[:, None] >= TOLLS
    return np.where(surely == perhaps, surely, np.nan)


def ranked_probability_scores(chances: Floats, outcomes: Floats) -> Floats:
    """One for each event, over the edges of the colours. `outcomes` come from `reached`."""
    return np.asarray(np.nansum((chances - outcomes)[:, COLOUR_COLUMNS] ** 2, axis=1))


def usual_odds(outcomes: Floats) -> Floats:
    """The share of events that reached each of TOLLS: the forecast that needs no model."""
    known = np.count_nonzero(~np.isnan(outcomes), axis=0)
    return np.asarray(np.nansum(outcomes, axis=0) / np.maximum(known, 1))


def verify(chances: Floats, levels: Ints, outcomes: Floats) -> Verification:
    """`levels` are the colours that were given, as indexes into ALERTS."""
    expected = np.where(np.isnan(outcomes), 0, chances).sum(axis=0)
    observed = np.nansum(outcomes, axis=0)
    scores = ranked_probability_scores(chances, outcomes)
    return Verification(
        events=len(scores),
        rps=float(scores.mean()) if len(scores) else None,
        counts=tuple(map(Count, TOLLS, expected.tolist(), observed.astype(int).tolist())),
        alarms=alarms(levels, outcomes),
    )


def alarms(levels: Ints, outcomes: Floats) -> tuple[Alarms, ...]:
    """For yellow, orange and red."""
    found = []
    for level, column in enumerate(COLOUR_COLUMNS, start=1):
        deserved, raised = outcomes[:, column] == 1, levels >= level
        found.append(
            Alarms(
                colour=ALERTS[level],
                deserved=int(deserved.sum()),
                caught=int((deserved & raised).sum()),
                false_alarms=int(((outcomes[:, column] == 0) & raised).sum()),
            )
        )
    return tuple(found)
