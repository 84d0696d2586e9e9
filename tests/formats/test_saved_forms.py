"""However a table was saved, it says what the clean file says."""

import csv
import gzip
import re
import subprocess
import sys

import pytest

from tests.formats.helpers import (
    SAMPLES,
    as_csv,
    as_xlsx,
    as_zip,
    edited,
    event,
    facts,
    one_row,
    read,
    read_model,
    refusal,
    rows_of,
    sample,
)

TABLES = [
    "curator.csv",
    "expocat.csv",
    "expocat-workbook.csv",
    "noaa.tsv",
    "noaa-signif.txt",
    "world-bank.csv",
    "un-growth.csv",
    "gdp.csv",
    "alpha.csv",
    "wealth.csv",
    "growth.csv",
    "regions.csv",
    "model.csv",
]
SHEET = "xl/worksheets/sheet1.xml"


def cells_changed(rows, change):
    return [[change(cell) for cell in row] for row in rows]


def decimal_comma(cell):
    return cell.replace(".", ",") if re.fullmatch(r" *-?\d+\.\d+", cell) else cell


FORMS = {
    "byte-order mark": lambda rows: as_csv(rows).encode("utf-8-sig"),
    "utf-16": lambda rows: as_csv(rows, "\t", "\r\n").encode("utf-16"),
    "utf-16 with no mark": lambda rows: as_csv(rows).encode("utf-16-be"),
    "cp1252": lambda rows: as_csv(rows).encode("cp1252"),
    "semicolons": lambda rows: as_csv(rows, ";"),
    "tabs": lambda rows: as_csv(rows, "\t"),
    "excel's separator line": lambda rows: "sep=;\n" + as_csv(rows, ";"),
    "decimal commas": lambda rows: as_csv(cells_changed(rows, decimal_comma), ";"),
    "quoted decimal commas": lambda rows: as_csv(cells_changed(rows, decimal_comma)),
    "crlf": lambda rows: as_csv(rows, end="\r\n"),
    "cr": lambda rows: as_csv(rows, end="\r"),
    "no last line end": lambda rows: as_csv(rows).rstrip("\n"),
    "all quoted": lambda rows: as_csv(rows, quoting=csv.QUOTE_ALL),
    "padded": lambda rows: as_csv(cells_changed(rows, lambda cell: f" {cell} ")),
    "title": lambda rows: as_csv([["Losses, as of May; draft"], [], *rows]),
    "empty rows": lambda rows: as_csv(r for row in rows for r in (row, [], [""] * len(row))),
    "trailing delimiters": lambda rows: as_csv([*row, ""] for row in rows),
    "columns reversed": lambda rows: as_csv(row[::-1] for row in rows),
    "xlsx": as_xlsx,
    "xlsx with a title": lambda rows: as_xlsx([["Losses"], [], *(["", *row] for row in rows)]),
    "gzip": lambda rows: gzip.compress(as_csv(rows).encode()),
    "zip": lambda rows: as_zip({"table.csv": as_csv(rows), "__MACOSX/._table.csv": b"\0"}),
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("name", TABLES)
def test_every_table_in_every_form(name, form):
    reader = read_model if name == "model.csv" else facts
    clean = reader(sample(name))
    assert clean
    assert reader(FORMS[form](rows_of(name))) == clean


@pytest.mark.parametrize("name", ["curator.xls", "curator.ods", "world-bank.xls"])
def test_older_and_open_workbooks(name):
    assert facts(sample(name)) == facts(sample(f"{name[:-4]}.csv"))


@pytest.mark.parametrize("change", [str.upper, str.title, lambda name: name.replace("_", " ")])
def test_headers_in_another_case_or_spacing(change):
    header, *rows = rows_of("curator.csv")
    assert facts(as_csv([map(change, header), *rows])) == facts(sample("curator.csv"))


def test_a_header_repeated_where_two_files_were_joined():
    header, *rows = rows_of("curator.csv")
    assert facts(as_csv([header, *rows[:3], header, *rows[3:]])) == facts(sample("curator.csv"))


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        ("cp1252", "Peñón Alto"),
        ("cp1251", "Нефтегорск"),
        ("cp932", "兵庫県南部地震"),
        ("cp936", "四川省青川县"),
        ("cp949", "경주 지진"),
    ],
)
def test_a_code_page_is_guessed_and_announced(encoding, name):
    reading = read(one_row(name=name).encode(encoding))
    assert reading.parts[0].events[0].name == name
    assert reading.warnings == [
        f"in: not UTF-8, so read as {encoding}; if names look wrong, use --encoding"
    ]


def test_the_encoding_option_settles_a_code_page():
    reading = read(one_row(name="İzmit").encode("cp1254"), encoding="cp1254")
    assert (reading.parts[0].events[0].name, reading.warnings) == ("İzmit", [])


def test_a_wrong_encoding_option_is_refused():
    assert "not valid utf-8" in str(refusal(one_row(name="é").encode("cp1252"), encoding="utf-8"))


def test_one_foreign_byte_does_not_garble_a_utf8_file():
    (problem,) = refusal(sample("curator.csv").replace(b"Trocken", b"Tr\xf6cken")).problems
    assert problem.row == 5
    assert "--encoding" in problem.cause


def test_every_known_sheet_is_read_and_the_others_are_named():
    reading = read(as_xlsx([["Notes"]], rows_of("curator.csv"), rows_of("gdp.csv"), []))
    assert [part.format for part in reading.parts] == ["curator's table", "GDP table"]
    (warning,) = reading.warnings
    assert "sheet Sheet1" in warning
    assert "passed over" in warning


@pytest.mark.parametrize("cell", ["=2*50", "#REF!"])
def test_an_xlsx_formula_with_no_value_is_not_read_as_nobody(cell):
    rows = [["event_id", "time", "country", "mmi_6", "mmi_7"], ["a", "2010-04-23", "IT", 5, cell]]
    (problem,) = refusal(as_xlsx(rows)).problems
    assert (problem.row, problem.column) == (2, "E")


def test_an_xls_formula_with_an_error_is_not_read_as_nobody():
    (problem,) = refusal(sample("broken-formula.xls")).problems
    assert (problem.row, problem.column) == (2, "number 5")


def test_a_formula_gives_its_saved_value():
    workbook = as_xlsx([["event_id", "time", "country", "mmi_7"], ["a", "2010-04-23", "IT", 100]])
    with_formula = edited(workbook, SHEET, b"<v>100</v>", b"<f>2*50</f><v>100</v>")
    assert event(with_formula).exposures[0].people == (100,)


def test_formatting_far_below_the_table_is_no_content():
    far = b'<row r="1048576"><c r="AZ1048576" s="1"/></row></sheetData>'
    workbook = edited(as_xlsx(rows_of("gdp.csv")), SHEET, b"</sheetData>", far)
    assert facts(workbook) == facts(sample("gdp.csv"))


def test_reading_a_csv_imports_nothing_heavy():
    program = (
        "import pathlib, sys\n"
        "from registry.formats import detect, files, options\nimport registry.inputs.locations\n"
        "file = files.InputFile.read(pathlib.Path(sys.argv[1]))\n"
        "detect.read_contents(file, options.ReadOptions())\n"
        "print({'pandas', 'scipy', 'sqlalchemy', 'openpyxl', 'pooch'} & set(sys.modules))"
    )
    command = [sys.executable, "-c", program, SAMPLES / "curator.csv"]
    assert subprocess.check_output(command, text=True).strip() == "set()"
