"""Lay a map of shaking over the population, and sum people by country and intensity."""

from dataclasses import dataclass, replace
from datetime import UTC, datetime

import numpy as np

from registry.arrays import Floats
from registry.atlas import people as bundled_people
from registry.atlas import territory as borders
from registry.domain.cells import Bounds, Cells
from registry.domain.countries import country_code
from registry.domain.records import EventRecord, Exposure
from registry.domain.us_regions import us_region
from registry.errors import FileError, InputError, Problem
from registry.exposure import coverage, gaps, sums
from registry.exposure.growth import GrowthSource, growth_factors
from registry.exposure.layers import measure_of
from registry.exposure.options import POPULATION_VARIABLE, YEAR_VARIABLE, GridOptions
from registry.exposure.population import Population, bundled_population, read_population
from registry.exposure.raster import open_raster
from registry.exposure.shaking import ShakingMap
from registry.exposure.territory import Territory, bundled_land, bundled_territory, read_territory
from registry.exposure.towns import ShakenTowns
from registry.exposure.urban import read_urban

_COAST_KM = 20
_FAR_OUT_KM = 300
_NOBODY_SHAKEN = "Nobody lives where intensity reaches V, and weaker shaking causes no loss."
_OPEN_SEA = (
    "The epicentre is in the open sea, and nobody lives where intensity reaches V. "
    "A tsunami is not estimated."
)
_FAR_OUT = (
    f"The epicentre is in the open sea, more than {_FAR_OUT_KM} km from land. "
    "A tsunami is not estimated."
)
_SHARED_ID = (
    "The id is the layer's name, which every ShakeMap shares; give the earthquake's with "
    "--event-id, or a later map may be taken for a correction of this one."
)


@dataclass(frozen=True, eq=False)
class Overlay:
    """The sums, in `record`, and the working cells that they were made from, north up."""

    record: EventRecord
    cells: Cells
    mmi: Floats
    """NaN where the map has no value."""
    people: Floats
    """In the year of the event; 0 where the map has no value."""
    territory: Territory
    scatter: float = 0.0
    """As the map's."""

    @property
    def bounds(self) -> Bounds:
        return self.cells.bounds


def overlay(
    shaking: ShakingMap,
    options: GridOptions,
    growth: GrowthSource,
    *,
    country: str | None = None,
    year: int | None = None,
    spectra: bool = False,
    to_estimate: bool = False,
) -> Overlay:
    """`country` is for a map inside one country; `year` replaces that of the event.

    Only `to_estimate` do the bundled people stand in for a raster: they are too rough to fit on.
    """
    event = shaking.record
    if not (year or event.time) and event.shaking_model:
        year = datetime.now(UTC).year
        event = event.with_notes([f"No time is given, so people are those of {year} (--time)."])
    from_year, to_year = _years(shaking, options, year, to_estimate=to_estimate)
    towns = ShakenTowns.on(shaking)
    if options.population:
        laid = _over_raster(event, shaking, options, country, towns)
    else:
        laid = _over_bundled(event, shaking, options, country)
    event, territory = laid.record, laid.territory
    cells, mmi, people = laid.cells, laid.mmi, laid.people
    event = event.with_notes(coverage.map_notes(mmi, people))
    people[np.isnan(mmi)] = 0

    urban = None
    if options.urban_grid:
        with open_raster(options.urban_grid) as raster:
            urban = read_urban(raster, cells, people)
        event = event.with_notes(raster.notes)

    if to_estimate and not options.country_grid:
        event, territory = _with_nearest_country(event, territory, people)
    codes, places = territory.codes, territory.places
    peopled = [code for code, total in zip(codes, territory.totals(people), strict=True) if total]
    factors, growth_notes = growth_factors(peopled, growth, from_year, to_year)
    people *= np.array([factors.get(code or "", 1.0) for code in codes])[places]

    whole, halves = sums.by_intensity(codes, places, mmi, people, urban, shaking.scatter)
    record = replace(
        event.with_notes(growth_notes),
        country=territory.epicentre,
        exposures=whole,
        half_steps=halves,
    )
    if not whole and to_estimate:
        _require_uninhabited(record, options, towns)
        record = replace(record, exposures=(Exposure(None, (1.0,), (0.0,)),))
    elif not whole:
        record = record.with_notes(["The population raster has nobody on the map."])
    if to_estimate:
        record = _with_why_harmless(replace(record, towns=towns.most_affected()))
    elif measure_of(record.event_id):
        record = record.with_notes([_SHARED_ID])
    if spectra and shaking.read_spectra:
        sa03, sa10 = (shaking.on(cells, layer) for layer in shaking.read_spectra())
        record = replace(record, spectra=sums.by_spectra(codes, places, sa03, sa10, people))
    record, territory = _placed_in_us(record, territory, cells)
    return Overlay(record, cells, mmi, people, territory, shaking.scatter)


def _years(
    shaking: ShakingMap, options: GridOptions, year: int | None, *, to_estimate: bool
) -> tuple[int, int]:
    """The population's and the event's; or all that is missing, in one error."""
    event, counted_in, missing = shaking.record, options.population_year, []
    year = year or (event.time.year if event.time else None)
    if to_estimate and not options.population:
        if counted_in:
            raise InputError("--population-year has no use without --population")
        counted_in = bundled_people.YEAR
    elif not options.population:
        missing.append("--population RASTER")
    if not counted_in:
        variable = f" (or {YEAR_VARIABLE})" if options.population_is_default else ""
        missing.append(f"--population-year YEAR{variable}")
    if not year:
        undated = "this ShakeMap" if shaking.at_points else "a raster"
        missing.append(f"--time (or --year), since {undated} has no date")
    if missing or not (counted_in and year):
        subject = event.file if event.shaking_model else f"{event.file} is a map of shaking, and"
        rough = (
            ""
            if options.population or to_estimate
            else ". The bundled people serve for estimates, but are too rough to fit on"
        )
        raise InputError(f"{subject} needs {' and '.join(missing)}{rough}")
    return counted_in, year


def _over_raster(
    event: EventRecord,
    shaking: ShakingMap,
    options: GridOptions,
    country: str | None,
    towns: ShakenTowns,
) -> Overlay:
    assert options.population
    with open_raster(options.population) as raster:
        population = read_population(raster, shaking)
        cells = population.cells
        mmi = shaking.on(cells, shaking.mmi)
        outside, harmful = coverage.map_outside(raster, population.covered, mmi)
    if options.population_is_default:
        raster.notes.insert(0, f"People are from {raster.short_name} ({POPULATION_VARIABLE}).")
    event = event.with_notes(raster.notes).with_warnings(raster.warnings)
    event = event.with_warnings(outside) if harmful else event.with_notes(outside)
    event, territory = _in_countries(event, population, options, country)
    if gaps.shaken_and_empty(population, mmi).any():
        land = territory if options.country_grid else bundled_land(cells)
        event = event.with_warnings(gaps.empty_countries(population, mmi, land))
        event = event.with_warnings(gaps.empty_towns(population, towns))
    return Overlay(event, cells, mmi, population.people, territory)


def _over_bundled(
    event: EventRecord, shaking: ShakingMap, options: GridOptions, country: str | None
) -> Overlay:
    population = bundled_population(shaking)
    event = event.with_notes([bundled_people.SOURCE])
    event, territory = _in_countries(event, population, options, country)
    mmi = shaking.on(population.cells, shaking.mmi)
    return Overlay(event, population.cells, mmi, population.people, territory)


def _in_countries(
    event: EventRecord, population: Population, options: GridOptions, country: str | None
) -> tuple[EventRecord, Territory]:
    if options.country_grid:
        with open_raster(options.country_grid) as raster:
            territory = read_territory(raster, population.cells, population.people, event)
        notes = raster.notes
        notes += [f"The country grid is used, not --country {country}."] if country else []
    elif country:
        territory = Territory.of_one(country_code(country), population.cells)
        notes = [f"Everybody on the map is taken to be in {territory.epicentre}, as given."]
    else:
        territory, notes = bundled_territory(population.cells, event), [borders.SOURCE]
    return event.with_notes(notes), territory


def _with_nearest_country(
    event: EventRecord, territory: Territory, people: Floats
) -> tuple[EventRecord, Territory]:
    """A raster may have people on a reef or an island that the borders lack, and nobody else."""
    if event.latitude is None or event.longitude is None or territory.codes[-1] is not None:
        return event, territory
    totals = territory.totals(people)
    if not totals[-1] or totals[:-1].any():
        return event, territory
    nearest = borders.nearest_country(event.latitude, event.longitude)
    warning = (
        f"The bundled borders put everybody on the map in no country, so they count in the "
        f"nearest, {nearest}; --country gives another."
    )
    one = Territory((nearest,), np.zeros_like(territory.places), territory.epicentre)
    return event.with_warnings([warning]), one


def _require_uninhabited(record: EventRecord, options: GridOptions, towns: ShakenTowns) -> None:
    """A raster with nobody on the map is believed at sea, and on land that has no town."""
    if options.population and len(towns.places):
        cause = (
            f"the population raster has nobody on the map of {record.file}, though "
            f"{towns.town(0).name} lies on it; give another raster, or none for the bundled people"
        )
        raise FileError(Problem(str(options.population), cause))


def _with_why_harmless(record: EventRecord) -> EventRecord:
    is_harmless = sum(part.exposed for part in record.exposures) < 1
    latitude, longitude = record.latitude, record.longitude
    reach_km = _COAST_KM if is_harmless else _FAR_OUT_KM
    if (
        latitude is None
        or longitude is None
        or borders.is_land_within(latitude, longitude, reach_km)
    ):
        return record.with_notes([_NOBODY_SHAKEN]) if is_harmless else record
    return record.with_warnings([_OPEN_SEA if is_harmless else _FAR_OUT])


def _placed_in_us(
    record: EventRecord, territory: Territory, cells: Cells
) -> tuple[EventRecord, Territory]:
    """The record with a US epicentre placed by position, and the cells' codes to match."""
    placed = record.with_country(None)
    pairs = zip(record.exposures, placed.exposures, strict=True)
    renamed = {before.country: after.country for before, after in pairs}
    codes = tuple(renamed.get(code, code) for code in territory.codes)
    west, south, east, north = cells.bounds
    part = us_region((south + north) / 2, (west + east) / 2)
    if "US" in placed.countries and part != "US":
        note = (
            f"With no epicentre there, people in the United States count as US; to use the "
            f"curves of {part}, give that code with --country or in the country grid."
        )
        placed = replace(placed, notes=(*placed.notes, note))
    return placed, territory._replace(codes=codes, epicentre=placed.country)
