import psycopg
import pytest

from registry import FileError
from registry.db.connection import one
from registry.domain.countries import find_country

IN_SQL = "SELECT api.country_code(%s)"


def test_not_available_is_not_namibia(load):
    with pytest.raises(FileError, match="row 2, column country: unknown country"):
        load("event_id,time,country,mmi_7\na,2001-01-01,n/a,900")


def test_python_and_sql_tell_placeholders_from_codes_alike(sql):
    for text in ("n/a", "#N/A", "N.A.", "<NA>", "(n / a)", "n/r", "s/d"):
        assert find_country(text) is None
        with pytest.raises(psycopg.errors.InvalidParameterValue, match="unknown country"):
            one(sql, IN_SQL, text)
    for text, code in {"NA": "NA", " na ": "NA", "N.Z.": "NZ", "Timor/Leste": "TL"}.items():
        assert find_country(text) == one(sql, IN_SQL, text) == code
