"""Two versions scored on the same events, and whether the candidate is clearly the worse."""

from collections import defaultdict
from collections.abc import Mapping, Sequence, Set
from dataclasses import dataclass, field, replace
from itertools import compress

import numpy as np

from registry.arrays import Bools, Floats
from registry.catalog.reference import GdpSeries
from registry.display import counted
from registry.domain.facts import Observation
from registry.domain.models import Model
from registry.estimation.hindcast import Hindcasts
from registry.evaluation.held_out import folds_of
from registry.evaluation.scorecard import scored_ends, scores_of
from registry.evaluation.verdict import BETTER, NO_DIFFERENCE, WORSE, Side, Tally
from registry.fitting.chance import intervals, sign_test
from registry.fitting.scoring import mean_score
from registry.loss.alerts import ALERT_EDGES

ENOUGH_EVENTS = 20
# A difference must be this large, as well as beyond chance, to be clear.
_CLEARLY = {"rps": 0.01, "log_error": 0.05}
_LABELS = {"rps": "RPS", "log_error": "log error"}
_MEASURES = (*_CLEARLY, "missed_red", "false_red")
_BY_CHANCE = 0.05


@dataclass(frozen=True)
class Finding:
    note: str
    objection: str = ""
    blame: Mapping[str, float] = field(default_factory=dict)
    """How much each country adds to what is objected to."""
    loses_reds: bool = False


class Contest:
    """Each side has a model for each fold, which predicts that fold's events."""

    def __init__(
        self,
        events: Sequence[Observation],
        gdp: GdpSeries,
        active: Sequence[Model],
        candidate: Sequence[Model],
    ) -> None:
        self._events, self._gdp, self._active, self._candidate = events, gdp, active, candidate
        self._countries = [frozenset(event.countries) for event in events]
        self._old, self._new = self._scores(events, active), self._scores(events, candidate)

    def involving(self, countries: Set[str]) -> Bools:
        return np.array([not own.isdisjoint(countries) for own in self._countries], dtype=bool)

    def judge(self, among: Bools, held_back: Set[str], described: str) -> Finding:
        """On some of the events, with the active curves in the countries that are held back."""
        gaps = dict(zip(_MEASURES, self._gaps(held_back) * np.where(among, 1, np.nan), strict=True))
        count = int(np.count_nonzero(among))
        events = f"{counted(count, 'event')} {described}"
        objection, harm = "", np.zeros(len(among))
        if count < ENOUGH_EVENTS:
            note = f"Not scored: that takes {ENOUGH_EVENTS}, and the catalog has {events}."
        else:
            shown, worse, _ = _compared(gaps)
            note = f"Change in scores on {events}: {shown}{'' if worse else '; lower is better'}."
            objection = f"it scores clearly worse on {events}: {shown}" if worse else ""
            harm = sum((np.nan_to_num(gaps[name]) / _CLEARLY[name] for name in worse), harm)
        reds = self._reds(gaps["missed_red"], "there" if objection else f"on {events},")
        note = " ".join(filter(None, (note, reds.note)))
        if not reds.objection:
            return Finding(note, objection, self._by_country(harm))
        both = ", and ".join(filter(None, (objection, reds.objection)))
        return replace(reds, note=note, objection=both)

    def judge_red_alerts(self, held_back: Set[str], described: str) -> Finding:
        gaps = self._gaps(held_back)[_MEASURES.index("missed_red")]
        events = f"{counted(int(np.count_nonzero(~np.isnan(gaps))), 'red event')} {described}"
        found = self._reds(gaps, f"on {events},")
        return replace(found, note=found.note and f"Also compared: {events}. {found.note}")

    def tally(self, among: Bools, held_back: Set[str]) -> Tally:
        """What a verdict says of some of the events."""
        old = dict(zip(_MEASURES, self._old[:, among], strict=True))
        new = dict(zip(_MEASURES, self._held_back(held_back)[:, among], strict=True))
        years = [event.origin.time.year for event in compress(self._events, among)]
        gaps = {name: new[name] - old[name] for name in _CLEARLY}
        return Tally(
            years=years,
            reds=int(np.count_nonzero(~np.isnan(old["missed_red"]))),
            outcome=_compared(gaps)[2] if len(years) >= ENOUGH_EVENTS else None,
            old=_side(old),
            new=_side(new),
        )

    def _reds(self, newly_missed: Floats, where: str) -> Finding:
        gaps = np.nan_to_num(newly_missed)
        lost, gained = int(np.count_nonzero(gaps > 0)), int(np.count_nonzero(gaps < 0))
        note = f"Red alerts: {lost} lost, {gained} gained." if lost or gained else ""
        if sign_test(lost, gained) >= _BY_CHANCE:
            return Finding(note)
        objection = f"{where} it loses {lost} red alerts and gains {gained}"
        return Finding(note, objection, self._by_country(gaps), loses_reds=True)

    def _gaps(self, held_back: Set[str]) -> Floats:
        """The candidate's scores minus the active version's: measures by events."""
        return self._held_back(held_back) - self._old

    def _held_back(self, held_back: Set[str]) -> Floats:
        """The candidate's scores, with the active curves in these countries."""
        scores = self._new.copy()
        whole = np.array([own <= held_back for own in self._countries], dtype=bool)
        scores[:, whole] = self._old[:, whole]
        if rows := np.flatnonzero(self.involving(held_back) & ~whole).tolist():
            mixed = [
                replace(
                    new, countries={**new.countries, **{c: old.countries[c] for c in held_back}}
                )
                for old, new in zip(self._active, self._candidate, strict=True)
            ]
            scores[:, rows] = self._scores([self._events[row] for row in rows], mixed)
        return scores

    def _scores(self, events: Sequence[Observation], models: Sequence[Model]) -> Floats:
        found, fold_of = np.empty((len(_MEASURES), len(events))), folds_of(events)
        for fold in np.unique(fold_of).tolist():
            rows, model = np.flatnonzero(fold_of == fold), models[fold]
            own = [events[row] for row in rows.tolist()]
            predictions = Hindcasts(own, self._gdp).predictions(model)
            low, high = scored_ends(model.kind, own)
            scores = scores_of(model.kind, predictions, low, high)
            called_red = predictions.estimate >= ALERT_EDGES[-1]
            scores["false_red"] = np.where(high < ALERT_EDGES[-1], called_red, np.nan)
            covered = np.where(np.isnan(predictions.estimate), np.nan, 1)
            found[:, rows] = [scores[name] * covered for name in _MEASURES]
        return found

    def _by_country(self, harm: Floats) -> dict[str, float]:
        total = defaultdict[str, float](float)
        for row in np.flatnonzero(harm).tolist():
            for code in self._countries[row]:
                total[code] += float(harm[row])
        return total


def _compared(gaps: dict[str, Floats]) -> tuple[str, list[str], str]:
    """The differences in words, the measures that are clearly worse, and the outcome."""
    shown, worse, outcome = [], [], NO_DIFFERENCE
    for name, gap in zip(_CLEARLY, intervals([gaps[name] for name in _CLEARLY]), strict=True):
        if gap is None or gap.low is None or gap.high is None:
            continue
        shown.append(f"{_LABELS[name]} {gap.mean:+.3f} ({gap.low:+.3f} to {gap.high:+.3f})")
        if gap.low > 0 and gap.mean > _CLEARLY[name]:
            worse.append(name)
        # The first measure decides, which is the log error only if a version gives no chances.
        if len(shown) == 1 and not gap.low <= 0 <= gap.high:
            outcome = BETTER if gap.high < 0 else WORSE
    # The RPS has the last word: sharper probabilities can be worth a larger error.
    if outcome == BETTER:
        return ", ".join(shown), [], BETTER
    return ", ".join(shown), worse, WORSE if worse else outcome


def _side(scores: dict[str, Floats]) -> Side:
    return Side(
        rps=mean_score(scores["rps"]),
        missed_reds=int(np.nansum(scores["missed_red"])),
        false_reds=int(np.nansum(scores["false_red"])),
    )
