"""Faults that no one row shows: sums over rows, and gaps between the semi-empirical tables.

Only what an import touches is checked, and each fault is pinned on a row of its files.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise, product

from registry.display import listed
from registry.domain.building_tables import (
    DAMAGE_STEPS,
    OCCUPANCIES,
    PERIODS,
    SETTINGS,
    BuildingTables,
    Occupancy,
)
from registry.errors import Problem
from registry.formats.buildings.cells import SUM_TOLERANCE
from registry.formats.buildings.entries import Imported, Key
from registry.formats.buildings.plain import STEP_COLUMNS


def inconsistencies(tables: BuildingTables, imported: Imported) -> list[Problem]:
    """`tables` is the import laid over its base. What is odd but possible is warned of."""
    return [
        *_inventory_sums(imported),
        *_occupancy_sums(tables, imported),
        *_grade_sums(imported),
        *_missing_people(tables, imported),
        *_missing_rates(tables, imported),
    ]


def _inventory_sums(imported: Imported) -> Iterator[Problem]:
    totals: dict[Key, float] = defaultdict(float)
    for row in imported.inventory.rows.values():
        totals[row[:3]] += row.share
    # A mistyped setting or occupancy is reported already, and would upset the country's sums.
    unsure = {key[0] for key in totals if not all(key)}
    places = imported.inventory.first_places(3)
    for key, total in totals.items():
        if key[0] not in unsure and abs(total - 1) > SUM_TOLERANCE:
            cause = f"the shares of {' '.join(key)} sum to {total:.4g}, not 1"
            yield places[key].problem("share", cause)
    for (code,), place in imported.inventory.first_places(1).items():
        groups = product(SETTINGS, OCCUPANCIES)
        missing = [" ".join(group) for group in groups if (code, *group) not in totals]
        if missing and code not in unsure:
            yield place.problem("country", f"{code} has no inventory for {listed(missing)}")


def _occupancy_sums(tables: BuildingTables, imported: Imported) -> Iterator[Problem]:
    places = imported.occupancy.first_places(2)
    if not places:
        return
    given = {row[:3] for row in tables.occupancy}
    missing = [" ".join(key) for key in product(SETTINGS, PERIODS, OCCUPANCIES) if key not in given]
    first = next(iter(places.values()))
    # A row that is refused for a mistyped word is not missing as well.
    if missing and not first.table.problems:
        yield first.problem(None, f"there is no row for {listed(missing)}")
    for key, place in places.items():
        rows = [row for row in tables.occupancy if row[:2] == key and all(row[:3])]
        for column in Occupancy._fields[3:]:
            total = sum(getattr(row, column) for row in rows)
            if total > 1 + SUM_TOLERANCE:
                cause = f"residential and non-residential sum to {total:.4g}, more than 1"
                yield place.problem(column, cause)


def _grade_sums(imported: Imported) -> Iterator[Problem]:
    grades: dict[Key, list[tuple[float, ...]]] = defaultdict(list)
    for row in imported.damage_rate.rows.values():
        grades[row[:2]].append(row.rates)
    places = imported.damage_rate.first_places(2)
    falling = []
    for key, rates in grades.items():
        totals = list(map(sum, zip(*rates, strict=True)))
        if (most := max(totals)) > 1 + SUM_TOLERANCE:
            step = totals.index(most)
            cause = (
                f"the grades of {key[0]} {key[1]} sum to {most:.4g} at intensity "
                f"{DAMAGE_STEPS[step]:g}; give the share in exactly each grade, not in it or worse"
            )
            yield places[key].problem(STEP_COLUMNS[step], cause)
        # One grade of several may well fall, as its buildings pass into worse ones.
        slack = 2 * SUM_TOLERANCE if len(rates) > 1 else 0
        if any(after < before - slack for before, after in pairwise(totals)):
            falling.append(key)
    if falling:
        names = listed(f"{code} {building_type}" for code, building_type in falling)
        places[falling[0]].table.warn(f"damage falls as intensity rises for {names}")


def _missing_people(tables: BuildingTables, imported: Imported) -> Iterator[Problem]:
    places = imported.inventory.first_places(1)
    with_workforce = {row.country for row in tables.workforce}
    for (code,), place in places.items():
        if code not in with_workforce:
            yield place.problem("country", f"{code} has no row in the workforce table")
    if places and not tables.occupancy:
        table = next(iter(places.values())).table
        yield Problem(table.name, "an inventory needs a table of occupancy too, and there is none")


def _missing_rates(tables: BuildingTables, imported: Imported) -> Iterator[Problem]:
    used = dict.fromkeys((row.country, row.building_type) for row in tables.inventory)
    grades: dict[Key, list[str]] = defaultdict(list)
    for row in tables.damage_rate:
        grades[row.country, row.building_type].append(row.grade)
    casualties = {row[:3] for row in tables.casualty_rate}
    of_damage = imported.damage_rate.first_places(1)
    of_casualty = imported.casualty_rate.first_places(1)
    of_stock = {(key[0], key[3]): at for key, at in reversed(imported.inventory.places.items())}

    for code, name in used:
        stock = of_stock.get((code, name))
        if name and (code, name) not in grades:
            cause = f"{code}'s inventory has building type {name}, which has no damage rates"
            if place := stock or of_damage.get((code,)):
                yield place.problem("building_type", cause)
        for grade in grades.get((code, name), ()):
            if (code, name, grade) not in casualties:
                cause = f"{code}'s building type {name} has no casualty rates for grade {grade}"
                damage = imported.damage_rate.places.get((code, name, grade))
                if place := damage or of_casualty.get((code,)) or stock:
                    yield place.problem("building_type", cause)

    # Rates that nothing uses are harmless, but often a sign of a forgotten file or a typing slip.
    for entries in (imported.damage_rate, imported.casualty_rate):
        idle = [key for key in entries.rows if key[:2] not in used or key[2] not in grades[key[:2]]]
        if idle:
            names = listed((" ".join(key) for key in idle), most=6)
            entries.places[idle[0]].table.warn(f"the other tables make no use of {names}")
