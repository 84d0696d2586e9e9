"""The World Bank's and the UN's names of countries work everywhere, and their groups nowhere."""

import json

import pandas as pd
import psycopg
import pytest

from registry.db.connection import one
from registry.domain.countries import countries, find_country, spellings

NAMES = {
    "Kosovo": "XK",
    "XKX": "XK",
    "Kosovo (under UNSC res. 1244)": "XK",
    "Türkiye": "TR",
    "TURKIYE": "TR",
    "Czechia": "CZ",
    "Eswatini": "SZ",
    "Curaçao": "CW",
    "Côte d’Ivoire": "CI",
    "Bahamas, The": "BS",
    "Korea, Dem. People's Rep.": "KP",
    "Korea, Rep.": "KR",
    "Micronesia (Fed. States of)": "FM",
    "St. Lucia": "LC",
    "Somalia, Fed. Rep.": "SO",
    "Netherlands (Kingdom of the)": "NL",
    "China, Hong Kong SAR": "HK",
    "West Bank and Gaza": "PS",
    "Congo, Democratic Republic of the": "CD",
    "Congo (the Democratic Republic of the)": "CD",
    "Congo (the)": "CG",
    "Korea (the Republic of)": "KR",
    "Philippines (the)": "PH",
    "Virgin Islands, British": "VG",
}
GROUPS = ["World", "WLD", "European Union", "EUU", "Channel Islands", "830", "Southern Africa"]
IN_SQL = "SELECT s, api.country_code(s) FROM unnest(%s::text[]) s"


def test_no_spelling_names_two_countries():
    keys = [key for country in countries().values() for key in spellings(country)]
    assert len(keys) == len(set(keys))


def test_publishers_names_in_files_commands_and_sql(registry, lossreg, sql):
    table = pd.DataFrame({"event_id": list(NAMES), "time": "2015-06-01", "mmi_7": 1000})
    found = registry.estimate(table.assign(country=list(NAMES)))
    assert {estimate.event_id: next(iter(estimate.exposure)) for estimate in found} == NAMES
    shown = lossreg.csv("model show fatality", *(f"--country={name}" for name in NAMES))
    assert {row["country"] for row in shown} == set(NAMES.values())
    assert dict(sql.execute(IN_SQL, [list(NAMES)])) == NAMES


def test_a_group_is_no_country(sql):
    for name in GROUPS:
        assert find_country(name) is None
        with pytest.raises(psycopg.errors.InvalidParameterValue, match="unknown country"):
            one(sql, "SELECT api.country_code(%s)", name)


def world_bank_names(folder):
    (workbook,) = folder.glob("usgs-models/API_*.xls")
    (download,) = folder.glob("field/world-bank-2024/API_*.csv")
    tables = pd.read_excel(workbook, engine="calamine", header=3), pd.read_csv(download, skiprows=4)
    for table in tables:
        yield from zip(table["Country Name"], table["Country Code"], strict=True)
    reply = json.loads((folder / "services/worldbank/NY.GDP.PCAP.CD_rows.json").read_bytes())
    yield from ((row["country"]["value"], row["countryiso3code"]) for row in reply)


def un_names(folder):
    for pattern in ("usgs-models/WPP2015_*.xls", "field/WPP2019_birth_rate.xlsx"):
        (path,) = folder.glob(pattern)
        table = pd.read_excel(path, engine="calamine", header=16)
        for name, number in zip(table.iloc[:, 2], table["Country code"], strict=True):
            # Its subregion Micronesia has the everyday name of a country; its files go by number.
            if number != 954:
                yield name, number if number < 900 else ""


def test_every_name_in_the_real_files_agrees_with_its_code(sql, shared_data):
    rows = [*world_bank_names(shared_data), *un_names(shared_data)]
    expected = {name: find_country(code) for name, code in rows}
    assert {name: find_country(name) for name in expected} == expected
    known = {name: code for name, code in expected.items() if code}
    assert len(set(known.values())) > 230
    assert dict(sql.execute(IN_SQL, [list(known)])) == known
