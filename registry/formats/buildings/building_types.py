"""The analytical model's table. A row holds the full parameter set or the collapse-only one."""

import math
from collections.abc import Mapping
from itertools import pairwise

from registry.domain.building_tables import BuildingTables, BuildingType
from registry.formats.buildings.cells import LONGEST_NAME, check_casualties, names
from registry.formats.buildings.entries import Imported
from registry.formats.table.columns import Table
from registry.formats.table.layouts import Layout
from registry.formats.table.sheets import Cell
from registry.loss.analytical import DAMAGE_STATES, damage_state_names
from registry.loss.capacity_spectrum import MOST_ELASTIC_DAMPING, highest_ultimate

_INCHES, _G, _SHARE = (0.001, 999), (0.001, 10), (0, 1)
_CAPACITY = {
    "dy_in": _INCHES,
    "ay_g": _G,
    "du_in": _INCHES,
    "au_g": _G,
    "elastic_damping": (0.001, MOST_ELASTIC_DAMPING),
    "kappa_short": _SHARE,
    "kappa_moderate": _SHARE,
    "kappa_long": _SHARE,
}
_MEDIAN, _BETA, _DEATHS, _INJURIES = "median_{}_in", "beta_{}", "death_rate_{}", "injury_rate_{}"
_RANGES = {
    **_CAPACITY,
    **{
        column.format(state): limits
        for state in DAMAGE_STATES
        for column, limits in ((_MEDIAN, _INCHES), (_BETA, (0.01, 10)))
    },
    "collapse_fraction": _SHARE,
    **{column.format(state): _SHARE for column in (_DEATHS, _INJURIES) for state in DAMAGE_STATES},
}

LAYOUT = Layout("table of building types", ("building_type", *_CAPACITY), ("code_level", *_RANGES))


def read(table: Table, imported: Imported) -> None:
    columns = {name: table.numbers(name, *limits).tolist() for name, limits in _RANGES.items()}
    levels = table.labels("code_level", longest=LONGEST_NAME)
    rows = []
    for at, name in enumerate(names(table, "building_type")):
        figures = {column: values[at] for column, values in columns.items()}
        building = _building(table, at, name, levels[at], figures)
        _check_capacity(table, at, building)
        _check_states(table, at, building)
        rows.append(building)
    imported.building_type.add(table, rows)


def records(tables: BuildingTables) -> list[dict[str, Cell]]:
    return [
        {
            "building_type": row.building_type,
            "code_level": row.code_level or None,
            **dict.fromkeys(_RANGES),
            **_figures(row),
        }
        for row in tables.building_type
    ]


def _figures(row: BuildingType) -> dict[str, Cell]:
    """The columns that the building's parameter set has."""
    figures: dict[str, Cell] = dict(zip(_CAPACITY, row[2:10], strict=True))
    if row.collapse_fraction is not None:
        figures["collapse_fraction"] = row.collapse_fraction
    for column, values in (
        (_MEDIAN, row.medians),
        (_BETA, row.betas),
        (_DEATHS, row.death_rates),
        (_INJURIES, row.injury_rates or ()),
    ):
        figures |= zip(map(column.format, damage_state_names(row)), values, strict=False)
    return figures


def _building(
    table: Table, at: int, name: str, level: str, figures: Mapping[str, float]
) -> BuildingType:
    def take(column: str, states: tuple[str, ...]) -> tuple[float, ...]:
        return tuple(figures[column.format(state)] for state in states)

    given = [column for column, value in figures.items() if not math.isnan(value)]
    full = any(column not in _CAPACITY and "_collapse" not in column for column in given)
    states = DAMAGE_STATES if full else DAMAGE_STATES[-1:]
    # In the full set, collapse is a fraction of complete damage and has no curve of its own.
    curves = states[:-1] if full else states
    injuries = take(_INJURIES, states)
    dy, ay, du, au, damping, short, moderate, long = (figures[column] for column in _CAPACITY)
    building = BuildingType(
        building_type=name,
        code_level=level,
        dy=dy,
        ay=ay,
        du=du,
        au=au,
        elastic_damping=damping,
        kappa_short=short,
        kappa_moderate=moderate,
        kappa_long=long,
        medians=take(_MEDIAN, curves),
        betas=take(_BETA, curves),
        collapse_fraction=figures["collapse_fraction"] if full else None,
        death_rates=take(_DEATHS, states),
        injury_rates=None if all(map(math.isnan, injuries)) else injuries,
    )
    needed = _figures(building)
    for column in figures:
        if column in needed and column not in given:
            which = "full" if full else "collapse-only"
            table.report(at, column, f"a number is needed for the {which} set")
        elif column in given and column not in needed:
            cause = "this belongs to the collapse-only set, but the row has figures of the full set"
            table.report(at, column, cause)
    return building


def _check_capacity(table: Table, at: int, row: BuildingType) -> None:
    if row.du <= row.dy:
        table.report(at, "du_in", f"the ultimate point must lie beyond yield, at {row.dy:g}")
    elif row.au < row.ay:
        table.report(at, "au_g", f"strength cannot fall below that at yield, {row.ay:g}")
    # Rounding must not let through a curve that sits on the limit.
    elif row.au > row.ay and row.au >= (most := highest_ultimate(*row[2:5])) * (1 - 1e-12):
        cause = f"no ellipse joins yield to this ultimate point; it must be below {most:.4g}"
        table.report(at, "au_g", cause)


def _check_states(table: Table, at: int, row: BuildingType) -> None:
    states = damage_state_names(row)
    for state, (milder, median) in zip(states[1:], pairwise(row.medians), strict=False):
        if median < milder:
            cause = f"{median:g} is below the median of the milder state, {milder:g}"
            table.report(at, _MEDIAN.format(state), cause)
    for state, deaths, hurt in zip(states, row.death_rates, row.injury_rates or (), strict=False):
        check_casualties(table, at, _INJURIES.format(state), deaths, hurt)
    if any(worse < milder for milder, worse in pairwise(row.death_rates)):
        table.warn(f"in row {table.row_numbers[at]}, the death rate falls as damage worsens")
