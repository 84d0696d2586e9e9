"""Draw the plot of docs/validation.md.

    lossreg backtest fatality --method l2g --method pooled --repeats 5 --format json \
        | python scripts/plot_backtest.py docs/backtest.png
"""

import json
import sys
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from registry.domain.countries import countries

STYLES = ({"color": "#d9730d", "marker": "s"}, {"color": "#0b5cad", "marker": "o"})
SHARES = {
    "within_10x": "Within 10×, all events",
    "within_10x_large": "Within 10×, 100+ deaths",
    "missed_red": "Red alerts missed",
    "coverage_80": "Inside the 80 % range",
}


def dots(axes: Axes, title: str, rows: dict[str, list[float]], names: list[str]) -> None:
    columns = list(zip(*rows.values(), strict=True))
    axes.hlines(list(rows), *columns, color="#b8c0c8", zorder=1)
    for values, name, style in zip(columns, names, STYLES, strict=True):
        axes.scatter(values, list(rows), label=name, zorder=2, **style)
    axes.set_title(title, loc="left", fontsize=10, fontweight="bold")
    axes.set_ylim(len(rows) - 0.5, -0.5)
    axes.grid(axis="x", color="#e8ebee")
    axes.set_axisbelow(True)
    axes.spines[["top", "right"]].set_visible(False)


def main(result: dict[str, Any], path: str) -> None:
    scores = result["scores"]
    names = [score["name"].split()[-1] for score in scores]
    rps = {f"All ({result['events']['all']:,})": [score["measures"]["rps"] for score in scores]}
    for code, count in list(result["events_by_country"].items())[:10]:
        rps[f"{countries()[code].name} ({count})"] = [s["by_country"][code]["rps"] for s in scores]
    shares = {label: [s["measures"][name] for s in scores] for name, label in SHARES.items()}

    figure = Figure(figsize=(9, 3.4), dpi=110, layout="constrained")
    left, right = figure.subplots(1, 2)
    dots(left, "Ranked probability score (lower is better)", rps, names)
    dots(right, "Shares of held-out events", shares, names)
    left.set_xlim(left=0)
    left.legend(loc="upper left", framealpha=1)
    right.set_xlim(0, 1)
    right.xaxis.set_major_formatter(PercentFormatter(1))
    figure.savefig(path, metadata={"Software": None})


if __name__ == "__main__":
    main(json.load(sys.stdin), sys.argv[1])
