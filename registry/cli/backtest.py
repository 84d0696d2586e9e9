"""`lossreg backtest`."""

from typing import Any

import click

from registry.cli import options
from registry.cli.fit_options import fit_options
from registry.cli.output import emit
from registry.cli.views import backtest as view
from registry.cli.views import outlook as outlook_view
from registry.domain.kinds import OUTLOOK, kind_of
from registry.errors import InputError
from registry.fitting.methods import METHODS


@click.command()
@options.kind_or_version("targets", metavar="KIND|VERSION...", nargs=-1, required=True)
@click.option(
    "--method",
    "methods",
    multiple=True,
    type=click.Choice(tuple(METHODS)),
    help="Test only this method; repeatable.",
)
@click.option("--folds", default=10, show_default=True, help="Folds of cross-validation.")
@click.option("--repeats", default=1, show_default=True, help="How many times to draw the folds.")
@click.option("--seed", default=0, show_default=True, help="The random seed of the first draw.")
@click.option("--split", metavar="DATE", help="Fit before this day or year, and score from it on.")
@click.option("--unseen", is_flag=True, help="Score only events that no version was fitted on.")
@click.option(
    "--ranges/--no-ranges",
    default=None,
    help="Also score losses that are known only as ranges.  [default: yes if you name method "
    "anchored or a version that it fitted]",
)
@click.option("--by-country", is_flag=True, help="List every country, not just the ten largest.")
@click.option("--events", is_flag=True, help="List each event with its estimate and its loss.")
@fit_options
@options.earthquakes
@options.buildings
@options.output_format()
def backtest(targets: tuple[str, ...], by_country: bool, format: str, **given: Any) -> None:
    """Score versions and methods on the catalog's events.

    A VERSION, such as fatality:2, is scored as it stands. A KIND, such as fatality, scores the
    active version and also each method of calibration, on events that were left out of its fit.
    RPS is the ranked probability score of the alert colours, from 0 (perfect) to 3.

    \b
    Examples:
      lossreg backtest fatality:1 fatality:2
      lossreg backtest fatality --method l2g --method pooled --repeats 5
      lossreg backtest economic --split 2000
      lossreg backtest outlook --earthquakes comcat.csv --split 2008
    """
    from registry.evaluation.scorecard import Backtest

    if by_country and kind_of(targets[0]) is OUTLOOK:
        raise InputError("--by-country is for curves; --events lists an outlook's earthquakes")
    result = options.open_registry().backtest(*targets, **given)
    if isinstance(result, Backtest):
        rows = result.scored_events or view.rows(result)
        emit(format, result, view.text(result, by_country), rows)
    else:
        emit(format, result, outlook_view.backtest(result), outlook_view.backtest_rows(result))
