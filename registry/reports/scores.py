"""A backtest's tables as text cells, for the terminal and the report alike."""

from collections.abc import Sequence

from registry.display import counted, listed
from registry.evaluation.scorecard import Backtest, Score
from registry.fitting.chance import Interval
from registry.fitting.reliability import Coverage
from registry.loss.alerts import ALERTS
from registry.loss.verification import Alarms, Count

Cells = list[list[str]]

BY_COUNTRY = "By country: RPS, bias, and share within 10×"
_MEASURES = {
    "rps": "RPS (lower is better)",
    "rps_estimated_10": "RPS, estimated at 10 or more",
    "log_error": "Log error, mean size",
    "bias": "Bias, mean log error",
    "within_10x": "Within 10×, all",
    "within_10x_estimated_10": "Within 10×, estimated at 10 or more",
    "right_alert": "Right alert",
    "missed_red": "Red alerts missed",
    "coverage_80": "80 % range: coverage",
    "width_80": "80 % range: log10 width",
}
_NOT_SHARES = ("rps", "rps_estimated_10", "log_error", "bias", "width_80")


def summary(result: Backtest) -> list[str]:
    events = result.events
    lines = [
        f"{counted(events['all'], 'observation')} of catalog revision {result.catalog_revision}: "
        f"{events['nonzero']:,} above zero, {events['large']:,} of 100 {result.unit} or more, "
        f"{events['red']:,} red."
    ]
    lines.append(
        f"Estimated at 10 or more, by any version or method here: {events['estimated_10']:,}."
    )
    if result.usual_odds:
        lines.append(
            f"The usual odds, the same for every event, have an RPS of {result.usual_odds.rps:.3f}."
        )
    if events["ranges"]:
        lines.append(
            f"Known only as ranges: {events['ranges']:,}. An estimate inside its range counts as "
            "right, and an event of which NOAA is silent counts as having had no deaths."
        )
    if result.scheme:
        methods = [score for score in result.scores if score.held_out]
        names = listed(score.name for score in methods)
        lines.append(f"Scored on held-out events ({result.scheme}): {names}.")
        if any(score.fitted_on for score in methods):
            lines.append(
                "A method has seen an event only through its anchor, or through a curve inherited "
                "from version 1. That flatters it; --unseen leaves such events out."
            )
    return [*lines, *result.notes]


def tables(result: Backtest) -> dict[str, Cells]:
    """By title; each starts with its header."""
    scores, compared = result.scores, [score for score in result.scores if score.differences]
    found = {
        "Scores": [
            ["measure", *(score.name for score in scores)],
            *(
                [label, *(_value(m, s.measures[m]) for s in scores)]
                for m, label in _MEASURES.items()
            ),
            ["Seen in its fit", *(f"{len(score.fitted_on):,}" for score in scores)],
        ]
    }
    if compared:
        found[f"Differences from {result.baseline}, with 95 % bootstrap intervals"] = [
            ["measure", *(score.name for score in compared)],
            *(
                [label, *(_gap(m, s.differences[m]) for s in compared)]
                for m, label in _MEASURES.items()
            ),
        ]
    if stated := [score for score in scores if score.counts]:
        found[f"Events that reached a loss in {result.unit}, and how many the chances expected"] = [
            ["at least", "observed", *(score.name for score in stated)],
            *(
                _expected(counts)
                for counts in zip(*(score.counts for score in stated), strict=True)
            ),
        ]
    found["Events that reached a colour: how many were caught, and with how many false alarms"] = [
        ["at least", "observed", *(score.name for score in scores)],
        *(_caught(alarms) for alarms in zip(*(score.alarms for score in scores), strict=True)),
    ]
    found[f"How often the 80 % range holds the loss, by the estimate in {result.unit}"] = [
        ["estimate", *(score.name for score in scores)],
        *(
            [size.replace("_", " "), *(_covered(s.coverage_by_estimate[size]) for s in scores)]
            for size in scores[0].coverage_by_estimate
        ),
    ]
    found["Alerts: events by recorded alert (rows) and estimated alert (columns)"] = [
        ["", "recorded", *ALERTS],
        *(row for score in scores for row in _confusion(score)),
    ]
    return found


def by_country(result: Backtest) -> Cells:
    return [
        ["country", "events", *(score.name for score in result.scores)],
        *(
            [country, f"{count:,}", *(_brief(score.by_country[country]) for score in result.scores)]
            for country, count in result.events_by_country.items()
        ),
    ]


def _expected(counts: Sequence[Count]) -> list[str]:
    first = counts[0]
    return [f"{first.at_least:,}", f"{first.observed:,}", *(f"{c.expected:,.1f}" for c in counts)]


def _caught(alarms: Sequence[Alarms]) -> list[str]:
    cells = (f"{one.caught:,} with {one.false_alarms:,} false" for one in alarms)
    return [alarms[0].colour, f"{alarms[0].deserved:,}", *cells]


def _confusion(score: Score) -> Cells:
    return [
        [score.name if at == 0 else "", alert, *(f"{round(n, 1):,g}" for n in counts.values())]
        for at, (alert, counts) in enumerate(score.confusion.items())
    ]


def _covered(coverage: Coverage) -> str:
    return "n/a" if coverage.share is None else f"{coverage.share:.0%} of {coverage.events:,.0f}"


def _brief(measures: dict[str, float | None]) -> str:
    rps, bias, close = measures["rps"], measures["bias"], measures["within_10x"]
    return f"{'n/a' if rps is None else f'{rps:.3f}'} {bias:+.2f} {close:4.0%}"


def _value(measure: str, value: float | None) -> str:
    if value is None:
        return "n/a"
    return f"{value:.3f}" if measure in _NOT_SHARES else f"{value:.1%}"


def _gap(measure: str, gap: Interval | None) -> str:
    if gap is None:
        return "n/a"
    style = "+.3f" if measure in _NOT_SHARES else "+.1%"
    if gap.low is None:
        return f"{gap.mean:{style}} (too few events)"
    if gap.low == gap.high:
        return f"{gap.mean:{style}} (no spread)"
    return f"{gap.mean:{style}} ({gap.low:{style}} to {gap.high:{style}})"
