"""Lay a map of shaking over the population, and sum people by country and intensity."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from registry.arrays import Floats
from registry.domain.cells import Bounds, Cells
from registry.domain.countries import country_code
from registry.domain.records import EventRecord
from registry.domain.us_regions import us_region
from registry.errors import InputError
from registry.grids import coverage, sums
from registry.grids.growth import GrowthSource, growth_factors
from registry.grids.options import GridOptions
from registry.grids.population import read_population
from registry.grids.raster import open_raster
from registry.grids.shaking import ShakingMap
from registry.grids.territory import Territory, read_territory
from registry.grids.urban import read_urban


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
) -> Overlay:
    """`country` is for a map inside one country; `year` replaces that of the event."""
    event = shaking.record
    population, from_year, to_year = _required(shaking, options, country, year)
    with open_raster(population) as raster:
        cells, people, covered = read_population(raster, shaking)
        mmi = shaking.on(cells, shaking.mmi)
        coverage.note_map_outside(raster, covered, mmi)
    notes = [*event.notes, *raster.notes, *coverage.map_notes(mmi, people)]
    people[np.isnan(mmi)] = 0
    if not people.any():
        notes.append("The population raster has nobody on the map.")

    if options.country_grid:
        with open_raster(options.country_grid) as raster:
            territory = read_territory(raster, cells, people, event)
        notes += raster.notes
        notes += [f"The country grid is used, not --country {country}."] if country else []
    else:
        territory = Territory.of_one(country_code(country or ""), cells)
        notes.append(f"Everybody on the map is taken to be in {territory.epicentre}, as given.")
    urban = None
    if options.urban_grid:
        with open_raster(options.urban_grid) as raster:
            urban = read_urban(raster, cells, people)
        notes += raster.notes

    codes, places = territory.codes, territory.places
    peopled = [code for code, total in zip(codes, territory.totals(people), strict=True) if total]
    factors, growth_notes = growth_factors(peopled, growth, from_year, to_year)
    people *= np.array([factors.get(code or "", 1.0) for code in codes])[places]

    record = event._replace(
        country=territory.epicentre,
        exposures=sums.by_intensity(codes, places, mmi, people, urban, 1.0),
        half_steps=sums.by_intensity(codes, places, mmi, people, urban, 0.5),
        notes=(*notes, *growth_notes),
    )
    if spectra and shaking.read_spectra:
        sa03, sa10 = (shaking.on(cells, layer) for layer in shaking.read_spectra())
        record = record._replace(spectra=sums.by_spectra(codes, places, sa03, sa10, people))
    record, territory = _placed_in_us(record, territory, cells)
    return Overlay(record, cells, mmi, people, territory)


def _required(
    shaking: ShakingMap, options: GridOptions, country: str | None, year: int | None
) -> tuple[Path | str, int, int]:
    """The population raster, its year and the event's; or all that is missing, in one error."""
    event = shaking.record
    if year is None and event.time:
        year = event.time.year
    undated = "this ShakeMap" if shaking.at_points else "a raster"
    needs = {
        "--population RASTER": options.population,
        "--population-year YEAR": options.population_year,
        "--country-grid RASTER (or --country CC for a map inside one country)": (
            options.country_grid or country
        ),
        f"--time (or --year), since {undated} has no date": year,
    }
    missing = [option for option, value in needs.items() if not value]
    if missing or not (options.population and options.population_year and year):
        raise InputError(f"{event.file} is a map of shaking, and needs {'; '.join(missing)}")
    return options.population, options.population_year, year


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
        placed = placed._replace(notes=(*placed.notes, note))
    return placed, territory._replace(codes=codes, epicentre=placed.country)
