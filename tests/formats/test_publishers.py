"""Downloads of the World Bank and the UN, in each of their layouts and with their placeholders."""

import json

import pytest

from registry.domain.reference import Gdp, Growth
from registry.formats.table.columns import IMPLAUSIBLE, PLACEHOLDER
from tests.formats.helpers import as_xlsx, contents, facts, one_row, read, refusal, rows_of, sample

BANK = "Country Code,Indicator Code,1989,1990\nITA,NY.GDP.PCAP.CD,{},20000\n"
ITALY = [Gdp("IT", 2023, "world-bank", 39000.25)]
PERIODS = "Index,Variant,Area,Notes,Country code,2005-2010,2010-2015\n"
YEARS = "LocID,ISO3_code,Location,Variant,Time,TFR,PopGrowthRate\n"


def api_row(alpha2="IT", alpha3="ITA", value=39000.25, indicator="NY.GDP.PCAP.CD"):
    place = {"country": {"id": alpha2}, "countryiso3code": alpha3}
    return {"indicator": {"id": indicator}, **place, "date": "2023", "value": value}


@pytest.mark.parametrize(
    ("cell", "reason"),
    [
        *((cell, IMPLAUSIBLE) for cell in ("0.003", "0", "-4", "2e12")),
        *((cell, PLACEHOLDER) for cell in ("..", "...", "…", "n.a.", "-9999")),
    ],
)
def test_a_publishers_placeholder_is_skipped_and_counted(cell, reason):
    part = contents(BANK.format(cell))
    assert (part.figures, part.skipped) == ([Gdp("IT", 1990, "world-bank", 20000)], {reason: 1})


def test_a_skipped_figure_is_named():
    assert read(BANK.format("0.003")).warnings == [
        "in, row 2, column 1989: 0.003 is below 1; skipped"
    ]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (BANK.format("16o00"), "not a number"),
        ("country,year,gdp\nGE,1989,0.003", "below 1"),
        (one_row(deaths="..."), "not a number"),
        (one_row(deaths="-999"), "negative"),
    ],
)
def test_damage_and_a_curators_own_placeholders_are_refused(data, cause):
    assert cause in str(refusal(data))


@pytest.mark.parametrize(
    "data",
    [
        "Series Code,Country Code,2023 [YR2023]\nSP.POP.TOTL,ITA,5.9e7\n"
        "NY.GDP.PCAP.CD,ITA,39000.25\n\nData from database: World Development Indicators",
        "Time,Time Code,Country Code,GDP [NY.GDP.PCAP.KD],GDP [NY.GDP.PCAP.CD]\n"
        "2023,YR2023,ITA,33000,39000.25\n2022,YR2022,ITA,..,..\nLast Updated: 07/01/2025,,,,",
        "Country Code,Series Code,Time,Time Code,Value\nITA,NY.GDP.PCAP.CD,2023,YR2023,39000.25\n"
        "ITA,SP.POP.TOTL,2023,YR2023,59000",
        json.dumps([{"page": 1, "pages": 1}, [api_row(), api_row("FR", "FRA", None)]]),
        json.dumps([api_row(), api_row("EU", "EUU"), api_row("XF", "")], indent=1).encode("utf-16"),
    ],
)
def test_each_layout_of_the_bank_gives_gdp_alone(data):
    assert facts(data) == ITALY


def test_one_page_of_several_is_warned_of():
    (warning,) = read(json.dumps([{"page": 1, "pages": 9}, [api_row()]])).warnings
    assert "page 1 of 9" in warning


def test_a_reply_for_another_indicator_is_refused():
    assert "not GDP per capita" in str(refusal(json.dumps([api_row(indicator="NY.GDP.MKTP.CD")])))


@pytest.mark.parametrize(
    "above",
    [
        "Made up,,,,,,\n,,,,,Total fertility (live births per woman),\n",
        ",,,,,Sex ratio at birth,\n",
        ",,,,,Something new (per cent),\n",
        ",,,,,Urban population growth (percent),\n",
        "File MORT/2: Crude death rate,,,,,,\n,,,,,,\n",
    ],
)
def test_another_indicator_of_the_un_is_refused_by_its_title(above):
    data = f"{above}{PERIODS}1,Estimates,Italy,,380,0.4,0.1"
    assert "not population growth" in str(refusal(data))


def test_all_sheets_of_another_indicator_give_one_message():
    rows = rows_of("un-growth.csv")
    rows[2][5] = "Crude birth rate (births per 1,000 population)"
    assert len(refusal(as_xlsx(rows, rows)).problems) == 1


def test_the_name_of_a_variant_is_no_other_indicator():
    data = sample("un-growth.csv").replace(b",,,,,,\n,,,,,,", b",,,,,,\nMedium fertility,,,,,,")
    assert facts(data) == facts(sample("un-growth.csv"))


def test_with_no_title_the_figures_tell_growth_from_fertility():
    labels = "1,Estimates,Groups,a,1803,...,...\n"
    reading = read(f"{PERIODS}{labels}2,Estimates,Afghanistan,,4,2.6,3.3")
    assert reading.parts[0].figures[0] == Growth("AF", 2005, 2010, 2.6)
    assert "no title" in reading.warnings[0]
    assert "far from" in str(refusal(f"{PERIODS}2,Estimates,Afghanistan,,4,6.4,5.4"))


@pytest.mark.parametrize(
    "data",
    [
        f"{YEARS}380,ITA,Italy,MEDIUM.,2023,1.2,-0.25\n380,ITA,Italy,High,2023,1.7,0.1\n"
        "954,,Micronesia,Medium,2023,2.9,0.3\n380,ITA,Italy,Medium,2101,,",
        "Index,Variant,Location code,ISO3 Alpha-code,Year,Population Growth Rate (percentage)\n"
        "1,Estimates,1802,,,...\n2,Estimates,380,ITA,2023,-0.25",
    ],
)
def test_the_uns_yearly_editions(data):
    assert facts(data) == [Growth("IT", 2023, 2024, -0.25)]


def test_a_year_of_flight_shares_its_rate_with_the_next():
    data = f"{YEARS}414,KWT,Kuwait,Medium,1990,3,-70\n414,KWT,Kuwait,Medium,1991,3,30"
    assert facts(data) == [Growth("KW", 1990, 1992, -20)]


def test_the_real_downloads(shared_data):
    field = shared_data / "field"
    (bank,) = field.glob("world-bank-2024/API_*")
    assert contents(bank).skipped[IMPLAUSIBLE] == 3
    assert Growth("IT", 2015, 2020, -0.04) in facts(field / "WPP2019_growth.csv")
    (problem,) = refusal(field / "WPP2019_birth_rate.xlsx").problems
    assert "Crude birth rate" in problem.cause
