"""From files to exposure, as the commands do it but without a database."""

import csv
from collections import Counter

from registry.data import FOLDER
from registry.domain.reference import Growth
from registry.exposure.maps import read_map
from registry.exposure.options import GridOptions
from registry.exposure.overlay import overlay
from registry.formats.files import InputFile, unpack


def bundled_growth(codes):
    with (FOLDER / "growth.csv").open(encoding="utf-8") as file:
        rows = [row for row in csv.reader(file) if row[0] in codes]
    return [Growth(code, int(start), int(end), float(rate)) for code, start, end, rate in rows]


def read(path, **options):
    (file,) = unpack(InputFile.read(path))
    return read_map(file, GridOptions(**options))


def expose(
    path, population, *, country="IT", year=2020, growth=bundled_growth, spectra=False, **options
):
    """By default the population is of the event's year, and so is not scaled."""
    options = {"population": population, "population_year": 2020, **options}
    country = None if options.get("country_grid") else country
    shaking, given = read(path, **options), GridOptions(**options)
    return overlay(shaking, given, growth, country=country, year=year, spectra=spectra)


def by_step(exposures):
    """People at each intensity that anybody feels, in all countries together."""
    people = Counter()
    for exposure in exposures:
        people.update(dict(zip(exposure.mmi, exposure.people, strict=True)))
    return dict(+people)


def by_country(result):
    return {exposure.country: sum(exposure.people) for exposure in result.record.exposures}


def total(result):
    return sum(by_country(result).values())


def notes(result):
    return "\n".join(result.record.notes)
