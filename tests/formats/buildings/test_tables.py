import random
from contextlib import suppress

import pytest

from registry.domain.building_tables import BuildingTables
from registry.domain.kinds import ANALYTICAL, SEMI_EMPIRICAL
from registry.domain.models import Parameters
from registry.errors import FileError, RegistryError
from registry.formats.buildings import to_sheets
from registry.formats.model_files import write_model
from registry.formats.table.writing import to_csv, to_xlsx
from tests.formats.buildings.samples import (
    COLLAPSE_ONLY,
    EXAMPLE,
    MATRICES,
    OCCUPANCY,
    bundled,
    load,
    load_paths,
)

SEMI = {**MATRICES, "occupancy": OCCUPANCY}
SAMPLES = {**SEMI, "example": EXAMPLE, "hut": COLLAPSE_ONLY}


def load_with(name, content):
    return load(**{**(SEMI if name in SEMI else {}), name: content})


def problems(base, **files):
    with pytest.raises(FileError) as refusal:
        load(base, **files)
    return refusal.value.problems


@pytest.mark.parametrize(
    ("name", "old", "new", "row", "column", "cause"),
    [
        ("inventory", "0.25", "0.35", 2, "share", "IT urban residential sum to 1.1"),
        ("inventory", "0.25", "25", 2, "share", "above 1"),
        ("inventory", "0.25", "", 2, "share", "a number is needed"),
        ("inventory", "A,0.25", "Z,0.25", 2, "building_type", "Z, which has no damage rates"),
        ("inventory", "urban,residential,A", "town,residential,A", 2, "setting", "not one of"),
        ("inventory", "IT,rural,residential,A,1\n", "", 2, "country", "for rural residential"),
        ("inventory", "A,1\n", "A,1\nIT,rural,residential,A,0.5\n", 6, None, "repeats"),
        ("workforce", "0.6", "0.5", 2, "services", "sum to 0.9"),
        ("workforce", "0.6\n", "0.6\nAtlantis,1,1,0,0\n", 3, "country", "unknown country"),
        ("occupancy", "0.25,0.04", "0.75,0.04", 2, "not_working", "sum to 1.15"),
        ("occupancy", "rural,day,residential,0.4,0.01,0.05,0.05\n", "", 2, None, "no row for"),
        ("occupancy", "rural,night,residential", "rural,nihgt,residential", 5, "period", "one of"),
        ("damage", "country,", "nation,", 1, "country", "'damage-rate table', which needs this"),
        ("damage", "0.4,0.6", "0.4,0.8", 2, "mmi_9", "sum to 1.1 at intensity 9"),
        ("damage", "D4,0.01", "D4,-0.01", 2, "mmi_6", "negative"),
        ("damage", "0.05", "", 2, "mmi_6.5", "a number is needed"),
        ("damage", "D4", "D3", 2, "building_type", "no casualty rates for grade D3"),
        ("damage", "1.125", "20", 4, "a", "gives 2 at intensity 9"),
        ("damage", "-2", "2", 4, "b", "above 0"),
        ("damage", "-2,7", "-2,", 4, "c", "a number is needed"),
        ("damage", ",1.125", "0.1,1.125", 4, "a", "not both"),
        ("casualty", "0.15", "1.5", 4, "deaths_day", "above 1"),
        ("casualty", "0.4,0.5", "0.4,", 4, "injuries_night", "both day and night"),
        ("casualty", "0.4,0.5", "0.4,0.9", 4, "injuries_night", "sum to 1.2"),
        ("hut", ",2,0.2", ",0.2,0.2", 2, "du_in", "beyond yield"),
        ("hut", ",2,0.2", ",2,0.05", 2, "au_g", "cannot fall"),
        ("hut", ",2,0.2", ",2,0.55", 2, "au_g", "must be below 0.55"),
        ("hut", "0.05", "0.5", 2, "elastic_damping", "above 0.4"),
        ("hut", "0.7", "0", 2, "beta_collapse", "below"),
        ("hut", "0.7", "", 2, "beta_collapse", "collapse-only set"),
        ("example", "0.85,0.75", "0.85,0.25", 4, "median_moderate_in", "milder state"),
        ("example", ",,,0.18", ",,,", 4, "collapse_fraction", "full set"),
        ("example", ",,,0.18", ",9,,0.18", 4, "median_collapse_in", "collapse-only set"),
        ("example", "0.025", "", 4, "injury_rate_extensive", "a number is needed"),
        ("example", "0.07,0.55", "0.07,0.95", 3, "injury_rate_collapse", "sum to 1.08"),
        ("example", "example-timber", "example-adobe", 5, None, "row 2"),
    ],
)
def test_a_fault_is_refused_once_by_row_and_column(name, old, new, row, column, cause):
    assert old in SAMPLES[name]
    with pytest.raises(FileError) as refusal:
        load_with(name, SAMPLES[name].replace(old, new, 1))
    (problem,) = refusal.value.problems
    assert (problem.file, problem.row, problem.column) == (name, row, column)
    assert cause in problem.cause


def test_the_faults_of_all_files_come_at_once():
    files = {
        name: text.replace("0.6", "6").replace("0.75", "0.5") for name, text in MATRICES.items()
    }
    assert [problem.file for problem in problems(bundled(), **files)] == list(MATRICES)


def test_an_inventory_needs_workforce_and_occupancy():
    files = {name: text for name, text in MATRICES.items() if name != "workforce"}
    no_occupancy, no_workforce = problems(BuildingTables(), **files)
    assert "occupancy" in no_occupancy.cause
    assert "workforce" in no_workforce.cause


def test_new_rates_must_cover_the_inventory_of_the_base():
    found = problems(bundled(), damage=MATRICES["damage"], casualty=MATRICES["casualty"])
    assert all(p.file == "damage" and "has no damage rates" in p.cause for p in found)


def test_two_files_must_not_disagree():
    other = MATRICES["workforce"].replace("0.5", "0.4")
    (problem,) = problems(bundled(), first=MATRICES["workforce"], second=other)
    assert str(problem) == "second, row 2: repeats the country of first, row 2 with other figures"


def test_an_import_replaces_only_the_countries_it_names():
    tables = load(bundled(), **MATRICES)
    for name in ("inventory", "workforce", "damage_rate", "casualty_rate"):
        rows = getattr(tables, name)
        assert [r for r in rows if r.country == "IT"] == list(getattr(load(**SEMI), name))
        assert [r for r in rows if r.country != "IT"] == [
            r for r in getattr(bundled(), name) if r.country != "IT"
        ]


def test_an_occupancy_row_replaces_only_itself():
    row = OCCUPANCY.splitlines()[0] + "\nUrban,Day,Non residential,0.1,0.1,0.1,0.1"
    changed = set(bundled().occupancy) - set(load(bundled(), row=row).occupancy)
    assert [row[:3] for row in changed] == [("urban", "day", "non-residential")]


def test_an_analytical_import_replaces_everything():
    assert load(load(example=EXAMPLE), hut=COLLAPSE_ONLY) == load(hut=COLLAPSE_ONLY)


def test_the_order_of_rows_does_not_matter():
    lines = {name: text.splitlines() for name, text in SEMI.items()}
    assert load(**{n: "\n".join([r[0], *r[:0:-1]]) for n, r in lines.items()}) == load(**SEMI)


def test_whole_steps_are_interpolated_with_a_warning():
    warnings = []
    damage = "country,building_type,mmi_6,mmi_7,mmi_8,mmi_9\nIT,A,0,0.25,0.5,1"
    (row,) = load(warnings=warnings, damage=damage).damage_rate
    assert (row.grade, row.rates) == ("collapse", (0, 0.125, 0.25, 0.375, 0.5, 0.75, 1))
    assert "no half steps" in warnings[0]


def test_a_table_may_hold_only_formulas():
    (row,) = load(damage="country,building_type,A,B,C\nIT,A,5,-2,7").damage_rate
    assert (row.formula, row.rates[-1]) == ((5, -2, 7), 0.5)


@pytest.mark.parametrize(
    ("name", "old", "new", "warning"),
    [
        ("damage", "0.4,0.6", "0.4,0.1", "damage falls as intensity rises for IT A"),
        ("casualty", "IT,B", "IT,B,D1,0,0,,\nIT,B", "no use of IT B D1"),
        ("example", "0.0004,0.08", "0.1,0.08", "in row 4, the death rate falls"),
    ],
)
def test_odd_figures_are_kept_with_a_warning(name, old, new, warning):
    warnings = []
    files = {**(SEMI if name in SEMI else {}), name: SAMPLES[name].replace(old, new)}
    load(warnings=warnings, **files)
    assert len(warnings) == 1
    assert warning in warnings[0]


@pytest.mark.parametrize("files", [SEMI, {"example": EXAMPLE}, {"hut": COLLAPSE_ONLY}])
def test_round_trips_are_exact(files, tmp_path):
    tables = load(**files)
    sheets = to_sheets(tables)
    assert load(**{sheet.name: to_csv(sheet.rows) for sheet in sheets}) == tables
    assert load(workbook=to_xlsx(sheets)) == tables
    kind = ANALYTICAL if tables.building_type else SEMI_EMPIRICAL
    write_model(tmp_path / "model.json", Parameters(kind, {}, tables=tables), {}, "L2G")
    assert load_paths(tmp_path / "model.json") == tables


@pytest.mark.parametrize("name", SAMPLES)
def test_a_truncated_sample_is_refused(name):
    text = SAMPLES[name]
    for end in (0, 10, text.index("\n") + 1, text.rindex(",")):
        with pytest.raises(RegistryError):
            load_with(name, text[:end])


@pytest.mark.parametrize("name", SAMPLES)
def test_a_scrambled_sample_is_read_or_refused_but_never_crashes(name):
    chance = random.Random(1)
    for _ in range(40):
        rows = [line.split(",") for line in SAMPLES[name].splitlines()]
        pool = [cell for row in rows for cell in row] + ["", "0", "1e999", "-1", "nan", '"', "é"]
        for row in chance.choices(rows, k=3):
            row[chance.randrange(len(row))] = chance.choice(pool)
        with suppress(RegistryError):
            load_with(name, "\n".join(map(",".join, rows)))
    with pytest.raises(RegistryError):
        load_with(name, "".join(chance.sample(SAMPLES[name], len(SAMPLES[name]))))
