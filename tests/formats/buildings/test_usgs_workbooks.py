import pytest

from registry.domain.building_tables import DAMAGE_STEPS, BuildingTables
from registry.errors import FileError, InputError
from tests.formats.buildings.samples import bundled, load, load_paths, workbook

STOCK = ["CountryCode", "CountryName", "A", "W1"]
COLLAPSE = ["BuildingCode", *(f"MMI_{step}" for step in DAMAGE_STEPS)]
CASUALTY = ["BuildingCode", "CasualtyDay", "CasualtyNight"]
WORKFORCE = [
    *STOCK[:2],
    *(f"WorkForce{part}" for part in ("Total", "Agricultural", "Industrial", "Services")),
]
DESCRIPTIONS = [["Code", "ShortDescription"], ["A", "adobe"]]
CODES = ("NA", "CW", "SD", "SS")
BASE = BuildingTables(occupancy=bundled().occupancy)


def workbooks(sudan=("SD", "Sudan", 0.75, 0.25)):
    """Small workbooks with each of the faults that USGS's have."""
    common = [STOCK, ["", "Namibia", 1, ""], ["AQ", "Antarctica", 0, ""], list(sudan)]
    old = [*common, ["AN", "the Netherlands Antilles", 0, 1]]
    collapse = [COLLAPSE, ["A", 0, 0, 0, 0.1, 0.2, 0.3, 0.4], ["W1", 0, 0, 0, 0, 0, 0, 0.1]]
    casualty = [CASUALTY, ["A", 0.06, 0.07], ["W1", 0.01, 0.01]]
    workforce = [[code.replace("NA", ""), "Namibia", 0.4, 0.5, 0.2, 0.3] for code in CODES]
    return {
        "inventory": workbook(
            BuildingTypes=DESCRIPTIONS,
            RuralNonResidential=[*common, ["CW", "Curacao", 0, 1], ["SS", "South Sudan", 1, 0]],
            RuralResidential=old,
            UrbanNonResidential=old,
            UrbanResidential=old,
        ),
        "workforce": workbook(Workforce=[WORKFORCE, *workforce]),
        "collapse": workbook(AQ=[COLLAPSE], **dict.fromkeys(CODES, collapse)),
        "casualty": workbook(AQ=[CASUALTY], AN=casualty, **dict.fromkeys(CODES, casualty)),
    }


def test_the_bundled_tables_are_usgs_workbooks(shared_data):
    paths = (shared_data / "usgs-models").glob("semi_*.xlsx")
    assert load_paths(*paths, base=BASE) == bundled()


@pytest.mark.parametrize("name", ["inventory", "workforce", "collapse_mmi", "casualty"])
def test_a_workbook_can_come_alone(shared_data, name):
    path = shared_data / "usgs-models" / f"semi_{name}.xlsx"
    assert load_paths(path, base=bundled()) == bundled()


def test_known_faults_are_mended_and_each_is_said_once():
    warnings = []
    tables = load(BASE, warnings, **workbooks())
    assert [
        row[:1] + row[3:] for row in tables.inventory if row[1:3] == ("urban", "residential")
    ] == [
        ("CW", "W1", 1),
        ("NA", "A", 1),
        ("SD", "A", 0.75),
        ("SD", "W1", 0.25),
        ("SS", "A", 0.75),
        ("SS", "W1", 0.25),
    ]
    assert {row.country for row in tables.casualty_rate + tables.workforce} == set(CODES)
    for words in ("Namibia", "Antarctica", "Antilles", "lacks CW", "lacks SS"):
        assert sum(words in warning for warning in warnings) == 1


@pytest.mark.parametrize(
    ("row", "column", "cause"),
    [
        (("SD", "Sudan", 0.5, 0.25), None, "sum to 0.75"),
        (("SD", "Sudan", 0, 0), None, "sum to 0,"),
        (("SD", "Sudan", 0.5, "half"), "W1", "not a number"),
        (("", "Sudan", 0.5, 0.5), "CountryCode", "a value is needed"),
    ],
)
def test_other_faults_are_refused(row, column, cause):
    with pytest.raises(FileError) as refusal:
        load(BASE, **workbooks(row))
    problem = refusal.value.problems[0]
    assert problem.file == "inventory, sheet RuralNonResidential"
    assert (problem.row, problem.column) == (4, column)
    assert cause in problem.cause


@pytest.mark.parametrize(
    ("sheets", "cause"),
    [
        ({"Sheet1": [CASUALTY, ["A", 0.1, 0.1]]}, "named for its country"),
        ({"Sheet1": [STOCK, ["SD", "Sudan", 1, 0]]}, "named like UrbanResidential"),
        ({"SD": [CASUALTY]}, "no rows"),
        ({"BuildingTypes": DESCRIPTIONS}, "no figures"),
    ],
)
def test_a_sheet_that_cannot_be_used_is_refused(sheets, cause):
    with pytest.raises(InputError, match=cause):
        load(bundled(), file=workbook(**sheets))


def test_a_sheet_with_a_broken_header_is_not_passed_over_unsaid():
    warnings = []
    rows = [["A", 0.1, 0.1], ["C3L", 0.1, 0.1]]
    file = workbook(SD=[CASUALTY, *rows], SS=[[*CASUALTY[:2], "Nihgt"], *rows])
    load(bundled(), warnings, file=file)
    assert "sheet SS" in warnings[0]


def test_a_truncated_workbook_is_refused():
    with pytest.raises(FileError, match="cut short"):
        load(BASE, file=workbooks()["inventory"][:-200])
