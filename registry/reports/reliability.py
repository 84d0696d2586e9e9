"""The report's reliability plots: one for each alert edge."""

from typing import NamedTuple

from registry.evaluation.scorecard import Backtest, Score
from registry.loss.alerts import ALERT_EDGES, ALERTS
from registry.reports.charts import Chart, reliability_chart

_FEWEST_EVENTS = 5


class ReliabilityPlots(NamedTuple):
    own: str
    parent: str | None
    charts: list[Chart]


def reliability_plots(result: Backtest, parent: str | None) -> ReliabilityPlots:
    """Of the method's held-out forecasts if there are any, else the version's; and the parent's."""
    by_name = {score.name: score for score in result.scores}
    shown = ({"parent": by_name[parent]} if parent else {}) | {"own": result.scores[-1]}
    charts = [
        reliability_chart(
            f"Chance given of {alert}{'' if alert == ALERTS[-1] else ' or worse'}, %",
            {style: _points(score, edge) for style, score in shown.items()},
        )
        for edge, alert in zip(ALERT_EDGES, ALERTS[1:], strict=True)
    ]
    return ReliabilityPlots(shown["own"].name, parent, charts)


def _points(score: Score, edge: int) -> list[tuple[float, float, str]]:
    return [
        (
            100 * group.forecast,
            100 * group.recorded,
            f"{score.name}: {group.events:,.0f} events were given {group.forecast:.0%}, "
            f"and {group.recorded:.0%} reached it",
        )
        for group in score.reliability
        if group.edge == edge and group.events >= _FEWEST_EVENTS
    ]
