"""`lossreg estimate`."""

from typing import Any

import click

from registry.cli import options
from registry.cli.headings import HeadedCommand
from registry.cli.output import emit
from registry.estimation.results import BatchError, Estimate


@click.command(
    cls=HeadedCommand,
    headings={
        "--epicentre": "The earthquake",
        "--year": "The estimate",
        "--aftershock": "The outlook",
        "--population": "Maps of shaking, and epicentres",
        "--urban-share": "The semi-empirical model",
        "--buildings": "The analytical model",
        "--decimal": "Reading tables",
        "--html": "Output",
    },
)
@click.argument("files", metavar="[FILE]...", nargs=-1, type=options.SOURCE)
@click.option(
    "--epicentre",
    "--epicenter",
    "epicentre",
    metavar="LAT,LON",
    help="Model the shaking around this point.",
)
@click.option("--magnitude", type=float, metavar="M", help="Its moment magnitude.")
@click.option("--depth", type=float, metavar="KM", help="The depth of its focus.  [default: 10]")
@click.option(
    "--event",
    metavar="ID",
    help="An earthquake's id. One that the catalog lacks is looked up at USGS.",
)
@click.option(
    "--exposure",
    "exposures",
    multiple=True,
    metavar="MMI=PEOPLE,...",
    help="The people at each intensity. Repeat it with --country for each further country.",
)
@click.option(
    "--country",
    "countries",
    multiple=True,
    metavar="CC",
    help="The country of those people, or of a FILE that names none, as a code or a name.",
)
@click.option(
    "--year", type=int, metavar="YEAR", help="Use this year's GDP and population, not the event's."
)
@click.option(
    "--gdp", type=float, metavar="USD", help="Use this GDP per capita, not the catalog's."
)
@click.option(
    "--model",
    "models",
    multiple=True,
    metavar="VERSION",
    shell_complete=options.complete_kind,
    help="Use this version in place of the active one, or add the estimate of a semi-empirical "
    "or analytical one; repeatable.",
)
@click.option(
    "--aftershock/--no-aftershock",
    default=None,
    help="Say whether it is an aftershock.  [default: inferred from its time and position]",
)
@click.option("--reported-deaths", type=int, metavar="N", help="An early count, from all causes.")
@click.option(
    "--reported-at",
    metavar="TIME",
    help="When that count was made. It is UTC unless it names a zone.",
)
@options.map_options
@click.option("--areas", type=options.FILE, help="GeoJSON boundaries, in place of the provinces.")
@click.option("--area-name", metavar="FIELD", help="The property that holds each area's name.")
@click.option(
    "--urban-share",
    type=float,
    metavar="SHARE",
    help="The share of the people who live in towns, from 0 to 1.",
)
@click.option("--local-hour", type=float, metavar="HOUR", help="The local time, from 0 to 24.")
@options.buildings
@click.option(
    "--indoors",
    type=float,
    metavar="SHARE",
    help="The share of the people who are indoors, from 0 to 1.",
)
@options.table_options
@click.option("--html", type=options.FILE, help="Also write a one-page alert.")
@click.option(
    "--geojson",
    type=options.FILE,
    help="From a map or an epicentre, also write provinces, towns and contours.",
)
@click.option(
    "--loss-map",
    type=options.FILE,
    help="From a map or an epicentre, also write the losses as a GeoTIFF.",
)
@click.option("--per-km2", is_flag=True, help="Write those losses per km², not per cell.")
@options.output_format()
def estimate(
    files: tuple[str, ...],
    countries: tuple[str, ...],
    exposures: tuple[str, ...],
    format: str,
    **given: Any,
) -> None:
    """Estimate deaths, economic loss and the alert.

    A FILE is a table of exposure or of epicentres, a PAGER product, a ShakeMap grid, a raster of
    shaking, or a folder of them. If one cannot be used, the others are still estimated, and the
    exit status is 1.

    \b
    Examples:
      lossreg estimate --epicentre 42.35,13.38 --magnitude 6.3 --depth 9
      lossreg estimate --event us20005iis
      lossreg estimate --country IT --exposure 7=228060,8=79406,9=41275
      lossreg estimate quakes.csv --format csv
      lossreg estimate pager.xml --model semi-empirical --html alert.html
      lossreg estimate grid.xml --population people.tif --population-year 2020
    """
    from registry.cli.views import estimates as view
    from registry.estimation.documents import as_json, as_row
    from registry.reports.wording import comparisons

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

    def show(estimates: list[Estimate]) -> None:
        if estimates or format != "table":
            objects = list(map(as_json, estimates)) if format == "json" else None
            rows = (as_row(one, comparisons(one, all_digits=True)) for one in estimates)
            emit(format, objects, view.text(estimates), rows)

    try:
        show(options.open_registry().estimate(*files, country=country, exposure=exposure, **given))
    except BatchError as error:
        show(error.estimates)
        raise
