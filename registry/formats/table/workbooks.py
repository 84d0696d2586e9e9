"""xlsx, xls and ods."""

import io
import re

from registry.errors import FileError
from registry.formats import limits
from registry.formats.files import InputFile, open_zip
from registry.formats.table.sheets import Sheet

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_FAR_CELL = re.compile(rb'<c r="(?=[A-Z]{2}|[A-Z]\d{6})([A-Z]+)(\d+)"')
# Calamine reads both as empty, which would turn a broken formula into 'nobody exposed'.
_NO_VALUE = re.compile(
    rb'<c r="([A-Z]+)(\d+)"[^>]*?(?: t="e"|(?<! t="str")><f[^<]*</f>(?:<v ?/>|<v></v>)?</c>)'
)


def is_workbook(file: InputFile) -> bool:
    return file.data.startswith((_ZIP, _OLE))


def read_workbook(file: InputFile) -> list[Sheet]:
    from python_calamine import CalamineWorkbook

    if file.data.startswith(_ZIP):
        _inspect(file)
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
            if not name.startswith("xl/worksheets/"):
                continue
            if (b' t="e"' in xml or b"</f>" in xml) and (cell := _NO_VALUE.search(xml)):
                cause = "the formula has an error or no saved value; mend it and save again"
                raise file.error(cause, int(cell[2]), cell[1].decode())
            if far := _FAR_CELL.findall(xml):
                rows = max(int(row) for _, row in far)
                columns = max(_column_number(letters) for letters, _ in far)
                limits.check_shape(file.name, rows, rows * columns)


def _column_number(letters: bytes) -> int:
    number = 0
    for letter in letters:
        number = number * 26 + letter - ord("A") + 1
    return number
