"""`lossreg estimate`."""

from typing import Any

import click

from registry.cli import deferred, options
from registry.cli.output import emit
from registry.estimation.results import BatchError, Estimate


@click.command()
@click.argument("files", metavar="[FILE]...", nargs=-1, type=options.SOURCE)
@click.option(
    "--country",
    "countries",
    multiple=True,
    metavar="CC",
    help="Of --exposure, or of a file that names none. Repeat both for several countries.",
)
@click.option(
    "--exposure", "exposures", multiple=True, metavar="MMI=PEOPLE,...", help="People by intensity."
)
@click.option("--event", metavar="ID", help="An earthquake of the catalog, or else of ComCat.")
@click.option(
    "--epicentre",
    "--epicenter",
    "epicentre",
    metavar="LAT,LON",
    help="Model the shaking from here.",
)
@click.option("--magnitude", type=float, metavar="M", help="Of --epicentre: the moment magnitude.")
@click.option("--depth", type=float, metavar="KM", help="Of --epicentre.  [default: 10]")
@click.option("--year", type=int, metavar="YEAR", help="For GDP and population, not the event's.")
@click.option("--gdp", type=float, metavar="USD", help="GDP per capita, not the catalog's.")
@click.option(
    "--model",
    "models",
    multiple=True,
    metavar="VERSION",
    shell_complete=options.complete_kind,
    help="In place of the active version, or beside it for another kind; repeatable.",
)
@click.option("--html", type=options.FILE, help="Also write a one-page alert.")
@click.option("--loss-map", type=options.FILE, help="Maps: also write losses as a GeoTIFF.")
@click.option("--per-km2", is_flag=True, help="Maps: those losses per km², not per cell.")
@options.map_options
@click.option("--urban-share", type=float, metavar="SHARE", help="Semi-empirical model: 0 to 1.")
@click.option("--local-hour", type=float, metavar="HOUR", help="Semi-empirical model: 0 to 24.")
@options.buildings
@click.option("--indoors", type=float, metavar="SHARE", help="Analytical model: 0 to 1.")
@options.table_options
@options.output_format()
def estimate(
    files: tuple[str, ...],
    countries: tuple[str, ...],
    exposures: tuple[str, ...],
    format: str,
    **given: Any,
) -> None:
    """Estimate deaths, economic loss and the alert.

    A FILE is a table of events, a PAGER product, a ShakeMap grid, a raster of shaking, or a
    folder of them. One that fails is named, the others are printed, and the exit status is 1.

    \b
    Examples:
      lossreg estimate --epicentre 42.35,13.38 --magnitude 6.3 --depth 9
      lossreg estimate --event us20005iis
      lossreg estimate --country IT --exposure 7=228060,8=79406,9=41275
      lossreg estimate pager.xml --model semi-empirical --html alert.html
      lossreg estimate grid.xml --population people.tif --population-year 2020
    """
    if not files and not exposures and given["epicentre"] is None and given["event"] is None:
        raise click.UsageError(
            "give a FILE, --event, --epicentre and --magnitude, or --country and --exposure"
        )
    if len(countries) != len(exposures) and (exposures or len(countries) > 1):
        raise click.UsageError("give one --country for each --exposure")
    if len(set(countries)) < len(countries):
        raise click.UsageError("give each --country once")
    exposure = dict(zip(countries, exposures, strict=False)) or None
    country = countries[0] if len(countries) == 1 else None

    view = deferred.estimates

    def show(estimates: list[Estimate]) -> None:
        if estimates or format != "table":
            objects = list(map(view.as_json, estimates)) if format == "json" else None
            emit(format, objects, view.text(estimates), map(view.as_row, estimates))

    try:
        show(options.open_registry().estimate(*files, country=country, exposure=exposure, **given))
    except BatchError as error:
        show(error.estimates)
        raise
