"""Input that is too large, or that tries to make itself so."""

import gzip

import pytest

from registry.formats import limits
from tests.formats.helpers import (
    as_xlsx,
    as_zip,
    edited,
    one_row,
    read,
    read_model,
    refusal,
    rows_of,
    sample,
)

SHEET = "xl/worksheets/sheet1.xml"


def test_a_file_past_the_limit(tmp_path):
    path = tmp_path / "huge.csv"
    with path.open("wb") as file:
        file.truncate(limits.MOST_FILE_BYTES + 1)
    assert "more than the limit of 250 MB" in str(refusal(path))


@pytest.mark.parametrize("pack", [gzip.compress, lambda data: as_zip({"a.csv": data})])
def test_an_archive_that_unpacks_past_the_limit(monkeypatch, pack):
    monkeypatch.setattr(limits, "MOST_UNPACKED_BYTES", 1_000_000)
    assert "unpacks to more than the limit of 1 MB" in str(refusal(pack(b"0" * 1_000_001)))


def test_a_workbook_that_unpacks_past_the_limit(monkeypatch):
    monkeypatch.setattr(limits, "MOST_UNPACKED_BYTES", 1000)
    assert "unpacks to more" in str(refusal(sample("curator.ods")))


def test_too_many_rows():
    assert "limit of 1,000,000 rows" in str(refusal(one_row() + "\n" * limits.MOST_ROWS))


@pytest.mark.parametrize("name", ["curator.csv", "curator.xls", "curator.ods"])
def test_too_many_cells(monkeypatch, name):
    monkeypatch.setattr(limits, "MOST_CELLS", 100)
    assert "limit of 100 cells" in str(refusal(sample(name)))


def test_one_far_cell_in_a_workbook():
    far = b'<row r="900000"><c r="XFD900000"><v>1</v></c></row></sheetData>'
    workbook = edited(as_xlsx(rows_of("gdp.csv")), SHEET, b"</sheetData>", far)
    assert "limit of 50,000,000 cells" in str(refusal(workbook))


def test_one_cell_repeated_past_the_limit():
    rows = (
        b'<table:table-row table:number-rows-repeated="900000"><table:table-cell '
        b'table:number-columns-repeated="16000" office:value-type="float" office:value="1"/>'
        b"</table:table-row></table:table>"
    )
    workbook = edited(sample("curator.ods"), "content.xml", b"</table:table>", rows)
    assert "limit of 50,000,000 cells" in str(refusal(workbook))


def test_overlong_text():
    assert "at most 1,000 characters" in str(refusal(one_row(name="x" * 1001)))


def test_deeply_nested_json():
    assert "nested too deeply" in str(refusal('{"a":' + "[" * 200_000))


@pytest.mark.parametrize(("root", "reader"), [("pager", read), ("models", read_model)])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize(
    "entities",
    [
        '<!ENTITY a "aaaa"><!ENTITY b "&a;&a;&a;&a;">',
        '<!ENTITY b SYSTEM "{uri}">',
        '<!ENTITY % p SYSTEM "{uri}">%p;',
    ],
)
def test_xml_entities_are_refused(tmp_path, root, reader, encoding, entities):
    other = tmp_path / "other.txt"
    other.write_text("private")
    xml = f"<!DOCTYPE {root} [{entities.format(uri=other.as_uri())}]><{root}>&b;</{root}>"
    message = str(refusal(xml.encode(encoding), reader))
    assert message == "in: XML entities and external references are not allowed"


def test_xml_entities_in_a_workbook_are_refused():
    declared = b'<!DOCTYPE w [<!ENTITY a "aaaa">]><worksheet'
    workbook = edited(as_xlsx(rows_of("gdp.csv")), SHEET, b"<worksheet", declared)
    assert "entities are not allowed" in str(refusal(workbook))
