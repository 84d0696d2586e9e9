"""The curator's table: its columns, its faults, and writing it."""

import csv
import io
from dataclasses import replace
from datetime import UTC, datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st
from openpyxl import load_workbook

from registry.domain.records import EventRecord, Exposure, Loss
from registry.formats import curator
from registry.formats.table.writing import to_csv, to_xlsx
from tests.formats.helpers import (
    as_csv,
    as_xlsx,
    contents,
    event,
    facts,
    losses,
    one_row,
    people,
    read,
    refusal,
    rows_of,
    sample,
)

WRITERS = {"csv": lambda sheet: to_csv(sheet.rows), "xlsx": lambda sheet: to_xlsx([sheet])}


def headed(*headers):
    row = ["a", "2010-04-23", "IT", *[100] * len(headers)]
    return as_csv([["event_id", "time", "country", *headers], row])


def test_the_sample():
    reading = read(sample("curator.csv"))
    italy, two_countries, namibia, two_areas, _ = reading.parts[0].events
    assert reading.warnings == []
    assert (italy.name, italy.row, italy.magnitude) == ("Città Vecchia", 2, 6.3)
    assert (italy.latitude, italy.longitude) == (42.35, 13.38)
    assert italy.time == datetime(1991, 4, 23, 14, 30, tzinfo=UTC)
    assert people(italy.exposures[0]) == {5: 1_250_000, 6: 340_000, 7: 82_000, 8: 21_500, 9: 1200}
    assert losses(italy) == {"shaking_deaths": 240, "direct_loss": 850e6}
    assert two_countries.losses == (
        Loss("TR", "", "shaking_deaths", 1830),
        Loss("TR", "", "direct_loss", 2.4e9),
        Loss("GR", "", "shaking_deaths", 0),
    )
    assert (namibia.countries, namibia.losses) == ({"NA"}, ())
    assert {e.area: people(e)[6.5] for e in two_areas.exposures} == {"North": 64e3, "South": 91e3}


@pytest.mark.parametrize(
    ("header", "step"),
    [
        *((header, 7) for header in ("MMI-VII", "MMI 7", "VII", "mmi7", "7", "Intensity 7.0")),
        *((header, 9) for header in ("MMI9+", "IX+", "MMI ≥ 9", "MMI 9 and above")),
        *((header, 6.5) for header in ("MMI 6,5", "mmi_6_5")),
    ],
)
def test_spellings_of_an_intensity(header, step):
    assert people(event(headed(header)).exposures[0]) == {step: 100}


@pytest.mark.parametrize(
    "headers",
    [
        ["MMI 1-2"],
        ["MMI I-II"],
        ["MMI <5"],
        ["MMI >8"],
        ["MMI 7 (%)"],
        ["mmi_7.2"],
        ["MMI 7+", "MMI 8+"],
        ["deaths %", "VII"],
        ["x", "y", "VII"],
    ],
)
def test_a_header_that_only_looks_like_a_column_of_ours(headers):
    (problem,) = refusal(headed(*headers)).problems
    assert (problem.row, problem.column) == (1, headers[0])


def test_two_headers_for_one_column():
    assert "means the same as column VII" in str(refusal(headed("VII", "mmi_7")))


def test_unknown_columns_are_named():
    warnings = read(one_row(comment="x", deths=3)).warnings
    assert len(warnings) == 1
    assert all(word in warnings[0] for word in ("unknown columns", "comment", "deths"))


def test_a_missing_column_is_named():
    (problem,) = refusal("event_id,time,mmi_7\na,2010-04-23,1\n").problems
    assert (problem.row, problem.column) == (1, "country")


@pytest.mark.parametrize(
    ("spelling", "code"),
    [
        *((spelling, "IT") for spelling in ("it", "ITA", "380", "italy")),
        ("NA", "NA"),
        ("UK", "GB"),
        ("Côte d'Ivoire", "CI"),
        ("XX", None),
    ],
)
def test_spellings_of_a_country(spelling, code):
    assert event(one_row(country=spelling)).exposures[0].country == code


@pytest.mark.parametrize(
    ("written", "meant"),
    [("198403141020.0", "198403141020"), ("a\u200b", "a"), ("e\u0301\u00a01", "é 1"), ("07", "07")],
)
def test_ids_that_look_the_same_are_the_same(written, meant):
    assert event(one_row(event_id=written)).event_id == meant


def test_an_id_that_a_spreadsheet_rounded_is_refused():
    assert "format the column as text" in str(refusal(one_row(event_id="1.98403E+11")))


def test_longitudes_past_180_wrap():
    assert event(one_row(latitude=-17, longitude=181.5)).longitude == -178.5


@pytest.mark.parametrize("save", [as_csv, as_xlsx])
def test_all_problems_come_at_once_by_row_and_column(save):
    rows = [
        ["A title"],
        ["ID", "Time", "Country", "Lat", "Lon", "VII", "Deaths"],
        ["a", "2010-04-23", "Itally", "", "", "100", ""],
        [],
        ["b", "soon", "IT", "", "", "-5", "many"],
        ["", "2010-04-23", "IT", "40", "", "100", ""],
    ]
    error = refusal(save(rows))
    assert {(problem.row, problem.column) for problem in error.problems} == {
        (3, "Country"),
        (5, "Time"),
        (5, "VII"),
        (5, "Deaths"),
        (6, "ID"),
        (6, "Lon"),
    }
    assert "in, row 3, column Country: unknown country 'Itally'; did you mean Italy" in str(error)


def test_many_problems_are_shortened():
    rows = [[n, "2010-04-23", "IT", -1] for n in range(50)]
    error = refusal(as_csv([["id", "time", "country", "VII"], *rows]))
    assert len(error.problems) == 50
    assert str(error).splitlines()[21:] == ["  ... and 30 more"]


@pytest.mark.parametrize("row", ["b,2010-04-23,IT,1,200,", "b,2010-04-23,IT,1,200,5", "b,2010,IT"])
def test_a_row_of_another_width_is_refused(row):
    (problem,) = refusal(f"id,time,country,VII,deaths\na,2010-04-23,IT,7,1\n{row}\n").problems
    assert problem.row == 3
    assert "the header has 5 columns" in problem.cause


def test_equal_repeats_are_merged():
    rows = rows_of("curator.csv")
    repeated = as_csv([*rows, rows[1]])
    assert facts(repeated) == facts(sample("curator.csv"))
    assert "merged 1 row" in read(repeated).warnings[0]


def test_unequal_repeats_are_reported():
    rows = rows_of("curator.csv")
    (problem,) = refusal(as_csv([*rows, [*rows[1][:-2], "0", ""]])).problems
    assert (problem.row, "row 2" in problem.cause) == (9, True)


def test_two_unknown_countries_are_not_called_repeats():
    error = refusal("id,time,country,VII\na,2010-04-23,Oz,1\na,2010-04-23,Narnia,2\n")
    assert [problem.column for problem in error.problems] == ["country", "country"]


def test_rows_of_one_event_must_agree_on_it():
    rows = rows_of("curator.csv")
    rows[3][6] = "7.0"
    (problem,) = refusal(as_csv(rows)).problems
    assert (problem.row, problem.column) == (4, "magnitude")


def test_urban_people_are_part_of_the_total():
    assert event(one_row(urban_mmi_7=60)).exposures[0].urban == (60,)
    assert "more than mmi_7" in str(refusal(one_row(urban_mmi_7=101)))


@pytest.mark.parametrize("form", WRITERS)
def test_the_sample_is_written_and_read_back(form):
    def unordered(data):
        return [
            replace(record, exposures=set(record.exposures), losses=set(record.losses))
            for record in facts(data)
        ]

    sheet = curator.to_sheet(contents(sample("curator.csv")).events)
    assert unordered(WRITERS[form](sheet)) == unordered(sample("curator.csv"))


@pytest.mark.parametrize("text", ["=1+1", "+39 valley", "-5", "@home", "'=quoted", "'plain"])
def test_text_like_a_formula_stays_text_and_comes_back(text):
    record = replace(event(one_row(latitude=-20.5, longitude=10)), event_id=text, name=text)
    sheet = curator.to_sheet([record])
    (written,) = csv.DictReader(io.StringIO(to_csv(sheet.rows)))
    assert (written["name"], written["latitude"]) == (f"'{text}", "-20.5")
    cell = load_workbook(io.BytesIO(to_xlsx([sheet]))).active["H2"]
    assert (cell.value, cell.data_type) == (text, "s")
    for write in WRITERS.values():
        back = event(write(sheet))
        assert (back.event_id, back.name) == (text, text)


@pytest.mark.parametrize("form", WRITERS)
@given(
    name=st.text("=+-@'\",;\t\n a1é地", min_size=1, max_size=12).filter(lambda s: s == s.strip()),
    counts=st.tuples(*[st.floats(0, 1e9) | st.integers(0, 10**6).map(lambda n: n / 1000)] * 5),
    usd=st.floats(0, 1e12),
)
def test_any_event_is_written_and_read_back(form, name, counts, usd):
    record = EventRecord(
        event_id="a",
        source=curator.SOURCE,
        file="in",
        time=datetime(2010, 4, 3, 1, 2, 3, 450_000, tzinfo=UTC),
        name=name,
        exposures=(Exposure("NA", (5, 6, 7, 8, 9), counts),),
        losses=(Loss("NA", "", "direct_loss", usd),),
    )
    back = event(WRITERS[form](curator.to_sheet([record])))
    assert replace(back, row=None, named_country=None, may_lack_exposure=False) == record


def test_a_name_reads_the_same_however_its_accents_and_spaces_are_stored():
    assert event(one_row(name="Citta\u0300\u00a0Vecchia")).name == "Città Vecchia"


@pytest.mark.parametrize(
    ("cells", "of_injuries"),
    [
        ({}, ("=Gazette", "https://example.org/a")),
        ({"injuries_source": "Clinic"}, ("Clinic", None)),
    ],
)
def test_sources_and_urls_are_kept_and_exported(cells, of_injuries):
    data = one_row(deaths=3, injuries=9, source="=Gazette", url="https://example.org/a", **cells)
    record = event(data)
    assert {loss.measure: (loss.cited_source, loss.url) for loss in record.losses} == {
        "shaking_deaths": ("=Gazette", "https://example.org/a"),
        "injuries": of_injuries,
    }
    assert event(to_csv(curator.to_sheet([record]).rows)).losses == record.losses
    assert "source" not in curator.to_sheet([event(one_row(deaths=3))]).rows[0]
