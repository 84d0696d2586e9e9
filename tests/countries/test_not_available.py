import pytest

from registry import FileError


@pytest.mark.parametrize("text", ["n/a", "#N/A", "N.A."])
def test_not_available_is_not_namibia(load, text):
    with pytest.raises(FileError, match="row 2, column country: unknown country"):
        load(f"event_id,time,country,mmi_7\na,2001-01-01,{text},900")
