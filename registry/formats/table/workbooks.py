"""xlsx, xls and ods."""

import io
import re

from registry.errors import FileError
from registry.formats import limits
from registry.formats.files import InputFile, open_zip
from registry.formats.table.sheets import Sheet

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_FAR_CELL = re.compile(rb'<c r="(?=[A-Z]{2}|[A-Z]\d{6})([A-Z]+)(\d+)"[^>/]*>')
_ODS_ROW_OR_CELL = re.compile(rb"<table:table-(row|cell)\b([^>]*)>")
_ODS_REPEATS = re.compile(rb'-repeated="(\d{1,18})"')
# Calamine reads both as empty, which would turn a broken formula into 'nobody exposed'.
_NO_VALUE = re.compile(
    rb'<c r="([A-Z]+)(\d+)"[^>]*?(?: t="e"|(?<! t="str")><f[^<]*</f>(?:<v ?/>|<v></v>)?</c>)'
)
# In xls, the BOOLERR and FORMULA records that hold an error, with their row and column.
_XLS_ERROR = re.compile(
    rb"\x05\x02\x08\x00(..)(.)\x00..[\x00\x07\x0f\x17\x1d\x24\x2a]\x01"
    rb"|\x06\x00..(..)(.)\x00..\x02\x00[\x00\x07\x0f\x17\x1d\x24\x2a]...\xff\xff",
    re.DOTALL,
)
_MEND_FORMULA = "the formula has an error or no saved value; mend it and save again"


def is_workbook(file: InputFile) -> bool:
    return file.data.startswith((_ZIP, _OLE))


def read_workbook(file: InputFile) -> list[Sheet]:
    from python_calamine import CalamineWorkbook

    if file.data.startswith(_ZIP):
        _inspect(file)
    elif cell := _XLS_ERROR.search(file.data):
        row, column = (int.from_bytes(part, "little") + 1 for part in cell.groups() if part)
        raise file.error(_MEND_FORMULA, row, f"number {column}")
    try:
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(file.data))
        sheets = []
        for name in workbook.sheet_names:
            sheet = workbook.get_sheet_by_name(name)
            limits.check_shape(file.name, sheet.height, sheet.height * sheet.width)
            sheets.append(Sheet(name, sheet.to_python(skip_empty_area=False)))
    except (FileError, KeyboardInterrupt):
        raise
    except BaseException as error:  # a panic in the Rust library is not an Exception
        raise file.error(f"the workbook is damaged, cut short or locked ({error})") from None
    return sheets


def _inspect(file: InputFile) -> None:
    """Refuse what calamine would misread or run out of memory on."""
    with open_zip(file) as archive:
        for name in archive.namelist():
            xml = archive.read(name)
            if b"<!ENTITY" in xml:
                raise file.error("XML entities are not allowed in a workbook")
            if name == "content.xml" and b'value-type="error"' in xml:
                raise file.error("a formula in the workbook has an error for its value")
            if name == "content.xml":
                limits.check_shape(file.name, 0, _ods_cells(xml))
            if not name.startswith("xl/worksheets/"):
                continue
            if (b' t="e"' in xml or b"</f>" in xml) and (cell := _NO_VALUE.search(xml)):
                raise file.error(_MEND_FORMULA, int(cell[2]), cell[1].decode())
            if far := _FAR_CELL.findall(xml):
                rows = max(int(row) for _, row in far)
                columns = max(_column_number(letters) for letters, _ in far)
                limits.check_shape(file.name, rows, rows * columns)


def _ods_cells(xml: bytes) -> int:
    """How many cells hold a value. A few bytes of ods can repeat one a billion times."""
    rows, cells = 1, 0
    for tag, attributes in _ODS_ROW_OR_CELL.findall(xml):
        repeats = int(match[1]) if (match := _ODS_REPEATS.search(attributes)) else 1
        if tag == b"row":
            rows = repeats
        elif b"value-type" in attributes:
            cells += rows * repeats
    return cells


def _column_number(letters: bytes) -> int:
    number = 0
    for letter in letters:
        number = number * 26 + letter - ord("A") + 1
    return number
