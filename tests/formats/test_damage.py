"""Cut and scrambled files end in a message or a reading, never in another exception."""

import random

import pytest

from registry.errors import RegistryError
from tests.formats.helpers import (
    SAMPLES,
    as_xlsx,
    as_zip,
    facts,
    members_of,
    pager_json_zip,
    pager_workbook,
    read_model,
    read_to_estimate,
    refusal,
    rows_of,
    sample,
    world_bank_zip,
)

COPIES = 40
MODELS = ("model", "pager-fatality", "pager-economy")
NOT_HERE = ("README", "shakemap-", "broken-")
FILES = {
    **{
        path.name: path.read_bytes()
        for path in sorted(SAMPLES.iterdir())
        if path.is_file() and not path.name.startswith(NOT_HERE)
    },
    "exposures.json": sample("pager-json/exposures.json"),
    "curator.xlsx": as_xlsx(rows_of("curator.csv")),
    "expocat.xlsx": as_xlsx(rows_of("expocat-workbook.csv")),
    "pager-fatality.xlsx": pager_workbook("pager-fatality.xml"),
    "pager-economy.xlsx": pager_workbook("pager-economy.xml"),
    "world-bank.zip": world_bank_zip(),
    "pager-json.zip": pager_json_zip(),
}
PACKED = [name for name in FILES if name.endswith((".xlsx", ".ods", ".zip"))]
# These mark their own end, so a cut always shows. Plain text does not.
CLOSED = [name for name in FILES if name.endswith((".xml", ".json"))] + PACKED


def outcome(name, data):
    """What was read, or None after a refusal that names the file."""
    try:
        if name.startswith("comcat"):
            return [origin for part in read_to_estimate(data).parts for origin in part.epicentres]
        return (read_model if name.startswith(MODELS) else facts)(data)
    except RegistryError as error:
        message = str(error)
    assert message.splitlines()[-1].strip().startswith(("in", "..."))
    return None


def scrambled(data, chance):
    copy = bytearray(data)
    for _ in range(chance.choice([1, 2, 8])):
        at, other = chance.randrange(len(copy)), chance.randrange(len(copy))
        copy[at : at + chance.choice([0, 1, 1, 6])] = chance.choice(
            [chance.randbytes(1), copy[other : other + 1], copy[other : other + 6], b""]
        )
    return bytes(copy)


@pytest.mark.parametrize("name", FILES)
def test_cut_copies(name):
    data, chance = FILES[name], random.Random(name)
    whole = outcome(name, data)
    outcomes = [outcome(name, data[: chance.randrange(len(data))]) for _ in range(COPIES)]
    assert whole
    assert None in outcomes
    if name in CLOSED:
        assert all(found in (None, whole) for found in outcomes)


@pytest.mark.parametrize("name", FILES)
def test_scrambled_copies(name):
    data, chance = FILES[name], random.Random(name)
    outcomes = [outcome(name, scrambled(data, chance)) for _ in range(COPIES)]
    assert None in outcomes
    if name in PACKED:
        whole = outcome(name, data)
        assert all(found in (None, whole) for found in outcomes)


@pytest.mark.parametrize("name", PACKED)
def test_scrambled_members_of_a_sound_archive(name):
    members, chance = members_of(FILES[name]), random.Random(name)
    parts = [part for part in members if any(w in part for w in ("sheet1", "content", "/e", "API"))]
    outcomes = [
        outcome(name, as_zip(members | {part: scrambled(members[part], chance)}))
        for part in chance.choices(parts, k=COPIES)
    ]
    assert None in outcomes


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "the file is empty"),
        (b"\xef\xbb\xbf\r\n", "the file is empty"),
        (b"event_id,time,country,mmi_7\n", "a header but no rows"),
        (b'event_id,time,country\n"a,2010-04-23,IT\n', "never closed"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not a text table"),
        (b"fruit,price\napple,3\n", "no header of a known table"),
        (b"<html><body>Sign in</body></html>", "neither a PAGER product"),
        (as_zip({"folder/": b""}), "the archive is empty"),
    ],
)
def test_files_of_no_known_format(data, cause):
    assert cause in str(refusal(data))
