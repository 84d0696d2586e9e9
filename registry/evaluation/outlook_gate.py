"""How two outlook versions differ, and reasons not to activate the second."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from registry.arrays import Floats, Ints
from registry.db.connection import Connection
from registry.display import factor
from registry.domain.outlook import Basis, Case, Lines, Outlook
from registry.evaluation.comparing import LARGEST_MOVE, Comparison, TableChange
from registry.loss import outlook as formulas
from registry.loss.alerts import Z90
from registry.loss.outlook import Predictors
from registry.loss.verification import alarms, ranked_probability_scores
from registry.training.outlook import Hindsight, fit_basis
from registry.versions.outlooks import read_cases
from registry.versions.reading import read_model

FOLDS = 5
_CLEARLY = 2.0
"""In standard errors."""
_LARGEST_THRESHOLD_MOVE = 2
_REFERENCE_ESTIMATES = np.array([1.0, 100.0, 1_000.0])
_REFERENCES = Predictors(
    estimate=_REFERENCE_ESTIMATES,
    weighted_people=_REFERENCE_ESTIMATES * 1_000,
    shaken=np.full(3, np.inf),
    aftershock=np.zeros(3, dtype=bool),
)
"""Three made-up earthquakes, in a country of middling vulnerability."""


class Review(NamedTuple):
    objections: tuple[str, ...]
    verdict: str


def compare_outlooks(old: Outlook, new: Outlook) -> Comparison:
    before, after = _parts(old), _parts(new)
    changes = (
        TableChange("outlook", part, before[part], after[part])
        for part in after
        if before[part] != after[part]
    )
    return Comparison(old.name, new.name, (), tuple(changes))


def review_outlook(connection: Connection, active: Outlook, candidate: Outlook) -> list[Review]:
    """One for each basis that differs, on the earthquakes that are stored with either version."""
    reviews = []
    for name, basis in candidate.bases.items():
        if basis.operative != active.bases[name].operative:
            own = read_cases(connection, candidate, name)
            cases = own or read_cases(connection, active, name)
            old = active.bases[name]
            reviews.append(review_basis(connection, name, old, basis, cases, fitted=bool(own)))
    if active.lines != candidate.lines:
        moves = tuple(_large_moves_of_lines(active.lines, candidate.lines))
        reviews.append(Review(moves, "Its lines for the injured, homes or counts are not scored."))
    return reviews


def review_basis(
    connection: Connection,
    name: str,
    active: Basis,
    candidate: Basis,
    cases: Sequence[Case],
    *,
    fitted: bool,
) -> Review:
    """If the candidate was `fitted` on the cases, it is scored by refits that leave each out."""
    objections = [f"on the {name} basis {move}" for move in _large_moves(active, candidate)]
    if not cases:
        return Review(
            tuple(objections), f"The {name} basis is not scored: neither has earthquakes."
        )
    before = Hindsight.of(cases, read_model(connection, active.fatality_model))
    after = Hindsight.of(cases, read_model(connection, candidate.fatality_model))
    old_chances, old_levels = before.forecast(active.regression, active.threshold)
    if fitted:
        chances, levels = cross_validated(after, candidate, FOLDS)
    else:
        chances, levels = after.forecast(candidate.regression, candidate.threshold)
    outcomes = after.outcomes
    old, new = (ranked_probability_scores(c, outcomes) for c in (old_chances, chances))
    change, margin = (new - old).mean(), _CLEARLY * (new - old).std() / np.sqrt(len(cases))
    scores = f"RPS {new.mean():.4f} against {old.mean():.4f}"
    if change > margin:
        objections.append(f"on the {name} basis it scores clearly worse ({scores})")
    tallies = []
    for was, now in zip(
        alarms(old_levels, outcomes)[1:], alarms(levels, outcomes)[1:], strict=True
    ):
        caught = f"{now.caught} of {now.deserved} against {was.caught}"
        tallies.append(
            f"{now.colour} catches {caught}, with {now.false_alarms} false alarms against "
            f"{was.false_alarms}"
        )
        if was.caught - now.caught > max(1, was.caught / 5):
            objections.append(f"on the {name} basis {now.colour} catches only {caught}")
    how = "worse" if change > margin else "better" if change < -margin else "not clearly different"
    verdict = (
        f"On the {name} basis the new outlook is {how}, on {len(cases):,} earthquakes "
        f"({scores}). {'; '.join(tallies).capitalize()}."
    )
    return Review(tuple(objections), verdict)


def cross_validated(past: Hindsight, basis: Basis, folds: int) -> tuple[Floats, Ints]:
    """Each fold is one stretch of time, so that a sequence of shocks stays together."""
    fold = np.arange(len(past.cases)) * folds // len(past.cases)
    forecasts = []
    for held_out in np.unique(fold):
        refit = fit_basis(past.take(fold != held_out), basis, basis.fatality_version)
        forecasts.append(past.take(fold == held_out).forecast(refit.regression, refit.threshold))
    chances, levels = zip(*forecasts, strict=True)
    return np.concatenate(chances), np.concatenate(levels)


def _large_moves(active: Basis, candidate: Basis) -> Iterator[str]:
    old, new = (formulas.deaths(b.regression, _REFERENCES) for b in (active, candidate))
    ratios = (new.percentiles() / old.percentiles())[:, 1:]
    row, column = np.unravel_index(np.abs(np.log(ratios)).argmax(), ratios.shape)
    if not 1 / LARGEST_MOVE <= ratios[row, column] <= LARGEST_MOVE:
        yield (
            f"the {('median', 'top of the range')[column]} for an estimate of "
            f"{_REFERENCE_ESTIMATES[row]:,.0f} moves more than tenfold "
            f"({factor(ratios[row, column])})"
        )
    ratio = candidate.threshold / active.threshold
    if max(ratio, 1 / ratio) > _LARGEST_THRESHOLD_MOVE:
        yield f"the threshold moves from {active.threshold:.0%} to {candidate.threshold:.0%}"


def _large_moves_of_lines(active: Lines, candidate: Lines) -> Iterator[str]:
    log_deaths = np.log(_REFERENCE_ESTIMATES)
    for name, old, new in zip(Lines._fields, active, candidate, strict=True):
        shift = np.abs(new.intercept - old.intercept + (new.slope - old.slope) * log_deaths).max()
        if shift + Z90 * abs(new.sigma - old.sigma) > np.log(LARGEST_MOVE):
            yield f"the line {name} moves more than tenfold"


def _parts(outlook: Outlook) -> dict[str, dict[str, float]]:
    lines = {name: line._asdict() for name, line in outlook.lines._asdict().items()}
    return {name: basis.operative for name, basis in outlook.bases.items()} | lines
