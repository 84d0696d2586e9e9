"""`lossreg calibrate`."""

from typing import Any

import click

from registry.cli import options
from registry.cli.fit_options import fit_options
from registry.cli.output import emit
from registry.cli.views import calibration as view
from registry.cli.views import outlook as outlook_view
from registry.domain.kinds import OUTLOOK, kind_named
from registry.fitting.methods import METHODS


@click.command()
@options.kind_or_version("kind")
@options.choice(
    "--method", tuple(METHODS), "How to fit.  [default: l2g, or bias for semi-empirical]"
)
@fit_options
@options.earthquakes
@click.option("--activate", is_flag=True, help="Also activate the new version.")
@click.option(
    "--hold-back",
    is_flag=True,
    help="Keep the active curve of each country whose new one fails the checks.",
)
@click.option(
    "--unattended",
    is_flag=True,
    help="For a scheduled job: --method anchored --hold-back --activate, but store nothing if no "
    "curve would change, and do not bring back a curve that was rolled back.",
)
@options.force
@options.message
@options.output_format()
def calibrate(kind: str, format: str, **given: Any) -> None:
    """Fit a new version to the catalog.

    KIND is fatality, economic, semi-empirical or outlook. For curves that are to go live, use
    --method anchored: it moves the published curves only as far as the catalog gives reason to.
    Method pooled fits the catalog alone, l2g is USGS's procedure, and bias scales the
    semi-empirical model.

    The old version stays active until the new one passes the checks of `model activate`. A kind's
    first --activate for the whole world implies --hold-back.

    \b
    Examples:
      lossreg calibrate fatality --unattended
      lossreg calibrate outlook --earthquakes comcat.csv
      lossreg calibrate fatality --country ID --level area -m "Refit Indonesia"
    """
    from registry.recalibration.activation import GateError

    def show(result: Any) -> None:
        if kind_named(kind) is OUTLOOK:
            bases = [
                {"model": result.model, "basis": n, **vars(b)} for n, b in result.bases.items()
            ]
            emit(format, result, outlook_view.calibrated(result), bases)
            return
        rows = [{"model": result.model, **vars(change)} for change in result.changes]
        rows += [
            {"model": result.model, "country": code, "held_back_because": reason}
            for code, reason in result.held_back_because.items()
        ]
        emit(format, result, view.calibrated(result), rows or [{"model": result.model}])

    try:
        show(options.open_registry().calibrate(kind, **given))
    except GateError as error:
        show(error.calibration)
        raise
