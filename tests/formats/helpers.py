"""The samples, other forms of them, and short ways to read them."""

import csv
import io
import zipfile
from dataclasses import replace
from datetime import datetime
from pathlib import Path

import pytest
from openpyxl import Workbook

from registry.domain.building_tables import BuildingTables
from registry.errors import FileError
from registry.formats.detect import read_contents
from registry.formats.files import InputFile
from registry.formats.model_files import ModelFiles
from registry.formats.options import ReadOptions

SAMPLES = Path(__file__).parents[1] / "samples"


def sample(name):
    return (SAMPLES / name).read_bytes()


def rows_of(name):
    delimiter = "," if name.endswith(".csv") else "\t"
    return list(csv.reader(io.StringIO(sample(name).decode()), delimiter=delimiter))


def as_csv(rows, delimiter=",", end="\n", **dialect):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, lineterminator=end, **dialect).writerows(rows)
    return text.getvalue()


def as_xlsx(*sheets):
    """A workbook whose cells are numbers and dates where a spreadsheet would make them so."""
    workbook = Workbook()
    workbook.remove(workbook.active)
    for number, rows in enumerate(sheets, start=1):
        page = workbook.create_sheet(f"Sheet{number}")
        for row in rows:
            page.append([_typed(cell) for cell in row])
    content = io.BytesIO()
    workbook.save(content)
    return content.getvalue()


def _typed(cell):
    if not isinstance(cell, str):
        return cell
    for parse in (float, lambda text: datetime.fromisoformat(text.removesuffix("Z"))):
        try:
            value = parse(cell)
        except ValueError:
            continue
        if getattr(value, "tzinfo", None):
            return cell  # a spreadsheet's times have no zone
        return value if value == value else None
    return cell or None


def as_zip(members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED)
    return content.getvalue()


def members_of(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def edited(data, member, old, new):
    """A workbook with some of its XML replaced."""
    members = members_of(data)
    assert old in members[member]
    return as_zip(members | {member: members[member].replace(old, new, 1)})


def world_bank_zip():
    return as_zip(
        {
            "Metadata_Indicator_API_NY.GDP.PCAP.CD.csv": '"INDICATOR_CODE","INDICATOR_NAME",\n',
            "API_NY.GDP.PCAP.CD.csv": b"\xef\xbb\xbf" + sample("world-bank.csv"),
            "Metadata_Country_API_NY.GDP.PCAP.CD.csv": '"Country Code","Region",\n"ITA","",\n',
        }
    )


def pager_json_zip():
    return as_zip({f"p/{n}": sample(f"pager-json/{n}") for n in ("event.json", "exposures.json")})


def pager_workbook(xml_sample):
    """PAGER's xlsx holds the attributes of its older XML as columns."""
    from defusedxml import ElementTree

    models = [model.attrib for model in ElementTree.fromstring(sample(xml_sample))]
    return as_xlsx([list(models[0]), *(list(model.values()) for model in models)])


def _file(data):
    if isinstance(data, Path):
        return InputFile.read(data)
    return InputFile("in", data.encode() if isinstance(data, str) else data)


def read(data, **options):
    return read_contents(_file(data), ReadOptions(**options))


def read_to_estimate(data, **options):
    return read_contents(_file(data), ReadOptions(**options), to_estimate=True)


def contents(data, **options):
    (part,) = read(data, **options).parts
    return part


def event(data, **options):
    (record,) = contents(data, **options).events
    return record


def facts(data, **options):
    """All that a file says, without where in the file it says it."""
    return [
        fact
        for part in read(data, **options).parts
        for fact in (
            *(replace(record, file="", row=None) for record in part.events),
            *part.reports,
            *part.figures,
        )
    ]


def read_model(data, **options):
    return ModelFiles([_file(data)], ReadOptions(**options), []).laid_over(BuildingTables())


def refusal(data, reader=read, **options):
    with pytest.raises(FileError) as caught:
        reader(data, **options)
    return caught.value


def one_row(**cells):
    """A curator's table of one event, with these cells added or replaced."""
    row = {"event_id": "a", "time": "2010-04-23T14:30Z", "country": "IT", "mmi_7": 100} | cells
    return as_csv([list(row), list(row.values())])


def people(exposure):
    return {step: count for step, count in zip(exposure.mmi, exposure.people, strict=True) if count}


def losses(record):
    return {loss.measure: loss.value for loss in record.losses}
