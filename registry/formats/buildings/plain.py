"""The five tables of a semi-empirical version, as we write them."""

import math
from collections.abc import Callable, Sequence

from registry.domain.building_tables import (
    DAMAGE_STEPS,
    OCCUPANCIES,
    PERIODS,
    SETTINGS,
    BuildingTables,
    CasualtyRate,
    DamageRate,
    Inventory,
    Occupancy,
    Workforce,
)
from registry.formats.buildings.cells import (
    LONGEST_NAME,
    SUM_TOLERANCE,
    check_casualties,
    names,
    shares,
)
from registry.formats.buildings.entries import Imported
from registry.formats.table.columns import Table, optional
from registry.formats.table.layouts import Layout, header_key
from registry.formats.table.sheets import Cell
from registry.loss.semi_empirical import formula_rates

STEP_COLUMNS = tuple(f"mmi_{step:g}" for step in DAMAGE_STEPS)
STEP_SPELLINGS = {
    name: (f"mmi {step:.1f}", f"intensity {step:g}", f"intensity {step:.1f}")
    for name, step in zip(STEP_COLUMNS, DAMAGE_STEPS, strict=True)
}
WHOLE_STEPS, HALF_STEPS = STEP_COLUMNS[::2], STEP_COLUMNS[1::2]
_FORMULA = {"a": (0, 999), "b": (-999, 0), "c": (-12, 12)}
_ONLY_GRADE = "collapse"
_SPELLINGS = {
    "country": ("country code", "iso", "iso2", "iso3", "ccode"),
    "building_type": ("type", "vulnerability class"),
    "grade": ("damage grade",),
    **STEP_SPELLINGS,
}
_TYPE = ("country", "building_type")

INVENTORY = Layout("building inventory", Inventory._fields, (), _SPELLINGS)
WORKFORCE = Layout("workforce table", Workforce._fields, (), _SPELLINGS)
OCCUPANCY = Layout("table of occupancy", Occupancy._fields)
DAMAGE = Layout(
    "damage-rate table", (*_TYPE, *WHOLE_STEPS), ("grade", *HALF_STEPS, *_FORMULA), _SPELLINGS
)
DAMAGE_FORMULA = Layout(
    "damage-rate table", (*_TYPE, *_FORMULA), ("grade", *STEP_COLUMNS), _SPELLINGS
)
CASUALTY = Layout(
    "casualty-rate table",
    (*_TYPE, "deaths_day", "deaths_night"),
    ("grade", "injuries_day", "injuries_night"),
    _SPELLINGS,
)


def read_inventory(table: Table, imported: Imported) -> None:
    groups = _words(table, "setting", SETTINGS), _words(table, "occupancy", OCCUPANCIES)
    stock = names(table, "building_type"), shares(table, "share")
    imported.inventory.add(table, list(map(Inventory, table.country_codes(), *groups, *stock)))


def read_workforce(table: Table, imported: Imported) -> None:
    columns = [shares(table, column) for column in Workforce._fields[1:]]
    rows = list(map(Workforce, table.country_codes(), *columns))
    for at, row in enumerate(rows):
        total = row.agriculture + row.industry + row.services
        if abs(total - 1) > SUM_TOLERANCE:
            table.report(at, "services", f"the three sectors sum to {total:.4g}, not 1")
    imported.workforce.add(table, rows)


def read_occupancy(table: Table, imported: Imported) -> None:
    keys = (
        _words(table, "setting", SETTINGS),
        _words(table, "period", PERIODS),
        _words(table, "occupancy", OCCUPANCIES),
    )
    columns = [shares(table, column) for column in Occupancy._fields[3:]]
    imported.occupancy.add(table, list(map(Occupancy, *keys, *columns)))


def read_damage(table: Table, imported: Imported) -> None:
    keys = table.country_codes(), names(table, "building_type"), _grades(table)
    steps = zip(*(table.numbers(column, 0, 1).tolist() for column in STEP_COLUMNS), strict=True)
    terms = zip(
        *(table.numbers(c, *limits).tolist() for c, limits in _FORMULA.items()), strict=True
    )
    whole_steps_only = not any(column in table for column in HALF_STEPS)
    if whole_steps_only and WHOLE_STEPS[0] in table:
        table.warn("there are no half steps; each is taken as the mean of its two neighbours")
    rates: list[tuple[float, ...]] = []
    formulas: list[tuple[float, ...] | None] = []
    for at, (given, formula) in enumerate(zip(steps, terms, strict=True)):
        if all(map(math.isnan, formula)) and WHOLE_STEPS[0] in table:
            given = _with_half_steps(given) if whole_steps_only else given
            needed = WHOLE_STEPS if whole_steps_only else STEP_COLUMNS
            _require(table, at, needed, given[::2] if whole_steps_only else given)
            rates.append(given)
            formulas.append(None)
        else:
            rates.append(_by_formula(table, at, given, formula))
            formulas.append(formula)
    imported.damage_rate.add(table, list(map(DamageRate, *keys, rates, formulas)))


def read_casualty(table: Table, imported: Imported) -> None:
    keys = table.country_codes(), names(table, "building_type"), _grades(table)
    deaths = shares(table, "deaths_day"), shares(table, "deaths_night")
    injuries = [optional(table.numbers(c, 0, 1)) for c in ("injuries_day", "injuries_night")]
    rows = list(map(CasualtyRate, *keys, *deaths, *injuries))
    for at, row in enumerate(rows):
        if (row.injuries_day is None) != (row.injuries_night is None):
            empty = "injuries_day" if row.injuries_day is None else "injuries_night"
            table.report(at, empty, "give injuries for both day and night, or for neither")
        check_casualties(table, at, "injuries_day", row.deaths_day, row.injuries_day)
        check_casualties(table, at, "injuries_night", row.deaths_night, row.injuries_night)
    imported.casualty_rate.add(table, rows)


READERS: dict[Layout, Callable[[Table, Imported], None]] = {
    INVENTORY: read_inventory,
    WORKFORCE: read_workforce,
    OCCUPANCY: read_occupancy,
    DAMAGE: read_damage,
    DAMAGE_FORMULA: read_damage,
    CASUALTY: read_casualty,
}


def records(tables: BuildingTables) -> dict[str, list[dict[str, Cell]]]:
    return {
        "inventory": [row._asdict() for row in tables.inventory],
        "workforce": [row._asdict() for row in tables.workforce],
        "occupancy": [row._asdict() for row in tables.occupancy],
        "damage_rate": [_damage_record(row) for row in tables.damage_rate],
        "casualty_rate": [row._asdict() for row in tables.casualty_rate],
    }


def _damage_record(row: DamageRate) -> dict[str, Cell]:
    # Rates beside their formula would contradict it as soon as either was edited.
    given = zip(_FORMULA if row.formula else STEP_COLUMNS, row.formula or row.rates, strict=True)
    key = {"country": row.country, "building_type": row.building_type, "grade": row.grade}
    return {**key, **dict.fromkeys((*STEP_COLUMNS, *_FORMULA)), **dict(given)}


def _words(table: Table, column: str, allowed: Sequence[str]) -> list[str]:
    """Like `Table.choices`, but 'Non residential' is as good as 'non-residential'."""
    known = {header_key(word): word for word in allowed}
    texts = table.texts(column, required=True)
    meanings = {text: known.get(header_key(text), "") for text in set(texts)}
    for row, text in enumerate(texts):
        if not meanings[text]:
            table.report(row, column, f"{text!r} is not one of {', '.join(allowed)}")
    return [meanings[text] for text in texts]


def _grades(table: Table) -> list[str]:
    grades = table.labels("grade", longest=LONGEST_NAME)
    return [_ONLY_GRADE if grade.lower() in ("", _ONLY_GRADE) else grade for grade in grades]


def _require(table: Table, row: int, columns: Sequence[str], values: Sequence[float]) -> None:
    for column, value in zip(columns, values, strict=True):
        if math.isnan(value):
            table.report(row, column, "a number is needed")


def _with_half_steps(rates: Sequence[float]) -> tuple[float, ...]:
    return tuple(
        (rates[at - 1] + rates[at + 1]) / 2 if at % 2 else rate for at, rate in enumerate(rates)
    )


def _by_formula(
    table: Table, row: int, given: Sequence[float], formula: Sequence[float]
) -> tuple[float, ...]:
    if not all(map(math.isnan, given)):
        table.report(row, "a", "give either the rates or A, B and C, not both")
    else:
        _require(table, row, tuple(_FORMULA), formula)
    rates = formula_rates(*formula)
    if rates[-1] > 1:
        table.report(
            row, "a", f"the formula gives {rates[-1]:.4g} at intensity 9, which is above 1"
        )
        return (math.nan,) * len(rates)
    return rates
