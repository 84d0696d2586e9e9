"""`lossreg calibrate`."""

from typing import Any

import click

from registry.cli import deferred, options
from registry.cli.output import emit
from registry.cli.views import models as view


@click.command()
@options.kind_or_version("kind")
@options.choice("--method", ("l2g", "pooled", "bias"), "[default: l2g; semi-empirical: bias]")
@options.fit_options
@click.option("--activate", is_flag=True, help="Also activate the new version.")
@options.force
@options.message
@options.output_format()
def calibrate(kind: str, format: str, **given: Any) -> None:
    """Fit a new version to the catalog.

    KIND is fatality, economic or semi-empirical. The old version stays active until the new one
    is activated. --activate passes the gate of `model activate`; but a registry's first
    calibration of the whole world goes live over its objections, with a warning.

    \b
    Examples:
      lossreg calibrate fatality --method pooled
      lossreg calibrate fatality --country ID --level area -m "Refit Indonesia"
    """

    def show(result: Any) -> None:
        rows = [{"model": result.model, **vars(change)} for change in result.changes]
        emit(format, result, view.calibrated(result), rows or [{"model": result.model}])

    try:
        show(options.open_registry().calibrate(kind, **given))
    except deferred.activation.GateError as error:
        show(error.calibration)
        raise
