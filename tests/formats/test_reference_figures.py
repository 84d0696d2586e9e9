"""GDP, α, growth and regions: as published, and as plain tables."""

import pytest

from registry.domain.reference import Gdp, Growth, RegionMember, WealthFactor
from tests.formats.helpers import (
    as_xlsx,
    contents,
    edited,
    facts,
    read,
    refusal,
    rows_of,
    sample,
    world_bank_zip,
)

GROWTH = "country,from_year,to_year,growth_percent\n"


def test_the_world_bank_download():
    part = contents(sample("world-bank.csv"))
    assert [gdp for gdp in part.figures if gdp.country == "NA"] == [
        Gdp("NA", 2016, "world-bank", 4500.75),
        Gdp("NA", 2018, "world-bank", 5600.5),
    ]
    assert (len(part.figures), part.skipped.total()) == (5, 2)
    assert facts(world_bank_zip()) == part.figures


def test_the_banks_sheet_of_countries_is_no_table_of_regions():
    workbook = as_xlsx(rows_of("world-bank.csv"), [["Country Code", "Region"], ["ITA", "Europe"]])
    workbook = edited(workbook, "xl/workbook.xml", b"Sheet2", b"Metadata - Countries")
    assert facts(workbook) == facts(sample("world-bank.csv"))


def test_the_databank_layout_with_its_dots_and_closing_notes():
    data = (
        "Series Name,Series Code,Country Name,Country Code,2016 [YR2016],2017 [YR2017]\n"
        "GDP per capita,NY.GDP.PCAP.CD,Italy,ITA,30100.5,..\n"
        ",,,,,\nData from database: World Development Indicators,,,,,\n"
    )
    assert facts(data) == [Gdp("IT", 2016, "world-bank", 30100.5)]


def test_another_indicator_is_refused():
    data = sample("world-bank.csv").replace(b"PCAP.CD", b"PCAP.KD")
    assert "not GDP per capita in current US$" in str(refusal(data))


def test_un_growth_keeps_countries_and_leaves_other_variants():
    part = contents(sample("un-growth.csv"))
    assert part.figures == [
        Growth("IT", 2005, 2010, 0.35),
        Growth("IT", 2010, 2015, -0.05),
        Growth("NA", 2005, 2010, 1.625),
        Growth("NA", 2010, 2015, 2.2),
    ]
    assert part.skipped.total() == 2


@pytest.mark.parametrize(
    ("name", "count", "last"),
    [
        ("gdp.csv", 3, Gdp("NA", 2004, "curator", 3300.25)),
        ("alpha.csv", 3, WealthFactor("NA", 12)),
        ("wealth.csv", 2, WealthFactor("CL", 81_000 / 13_500)),
        ("growth.csv", 3, Growth("NA", 2015, 2020, 1.85)),
        ("regions.csv", 4, RegionMember("economic", "Andes", "CL", "member")),
    ],
)
def test_plain_tables(name, count, last):
    figures = facts(sample(name))
    assert (len(figures), figures[-1]) == (count, last)


def test_a_percent_sign_does_not_scale_a_percent_column():
    assert facts(GROWTH + "NA,2015,2020,1.85%") == [Growth("NA", 2015, 2020, 1.85)]


def test_growth_that_looks_like_fractions_warns():
    assert "read as percent" in read(GROWTH + "NA,2015,2020,0.0185").warnings[0]


def test_regions_with_no_kind_serve_both():
    reading = read("region,country\nAndes,CL\n")
    assert [member.kind for member in reading.parts[0].figures] == ["fatality", "economic"]
    assert "no column `kind`" in reading.warnings[0]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        ("country,year,gdp\nIT,1991,2.2e12", "is above"),
        ("country,year,gdp\nIT,1991,", "a number is needed"),
        ("country,year,gdp\nIT,1991,100\nItaly,1991,200", "repeats the entry of row 2"),
        ("country,alpha\nXX,5", "XX stands for no country"),
        ("country,alpha,theta\nIT,5,9", "model import"),
        ("kind,country,zeta,region\nfatality,CL,1.5,Andes", "model import"),
        ("country,wealth,gdp\nIT,150,30000", "check units"),
        (GROWTH + "IT,2020,2015,1", "must end after it starts"),
        ("region,country\nAndes,CL\nPacific,CL", "a member of Andes"),
        ("kind,region,country\nflood,Andes,CL", "not one of fatality, economic"),
    ],
)
def test_faults_in_plain_tables(data, cause):
    assert cause in str(refusal(data))
