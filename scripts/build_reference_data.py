"""Rebuild the empirical models' tables in registry/data from USGS's files.

    python scripts/build_reference_data.py USGS_MODELS_FOLDER EXPO_CAT_2007_12.csv

The folder is the data folder of the package esi-utils-pager 1.1.19. EXPO-CAT only tells which
country each event in a region's list belongs to.
"""

import csv
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path

import pandas as pd

from registry.data import FOLDER
from registry.domain.countries import Country
from registry.domain.us_regions import US_CODES, US_PARTS, us_region

# Model-labelled: USGS's tables do not name their regions. Each is known here by one member.
REGION_NAMES = {
    "SD": "Sudan and Yemen",
    "IQ": "Iraq and the Iranian plateau",
    "GH": "Western and central Africa",
    "CU": "Central America and Greater Antilles",
    "KR": "Eastern Asia",
    "HT": "Haiti and its neighbours",
    "LK": "India and Sri Lanka",
    "JO": "Middle East",
    "FJ": "Pacific and Indian Ocean",
    "MY": "South-eastern Asia",
    "MT": "Italy and its neighbours",
    "NP": "Himalaya and Bengal",
    "MZ": "Southern Africa",
    "EG": "Northern Africa",
    "AL": "South-eastern Europe",
    "DE": "Western and northern Europe",
    "KZ": "Central Asia",
    "PA": "Mexico to Panama",
    "BR": "Eastern South America",
    "RU": "Caucasus and eastern Europe",
    "ET": "Eastern Africa",
    "JM": "Caribbean",
    "AR": "Southern Cone",
    "NZ": "New Zealand and California",
    "AU": "Australia and North America",
}

# Names in use today, the first of which is shown; USGS's own spellings are kept as well.
NAMES = {
    "AE": ["United Arab Emirates", "UAE"],
    "AX": ["Åland Islands"],
    "CD": ["DR Congo", "Congo, Dem. Rep."],
    "CG": ["Congo", "Republic of the Congo", "Congo, Rep."],
    "CI": ["Côte d'Ivoire", "Ivory Coast"],
    "CV": ["Cabo Verde"],
    "CZ": ["Czechia"],
    "EG": ["Egypt", "Egypt, Arab Rep."],
    "FK": ["Falkland Islands"],
    "FM": ["Micronesia"],
    "GB": ["United Kingdom", "UK", "Great Britain"],
    "IR": ["Iran", "Iran, Islamic Republic of", "Iran, Islamic Rep."],
    "KG": ["Kyrgyzstan", "Kyrgyz Republic"],
    "KR": ["South Korea", "Korea, Republic of", "Korea, Rep."],
    "MK": ["North Macedonia"],
    "MM": ["Myanmar"],
    "MO": ["Macao", "Macau"],
    "SK": ["Slovakia", "Slovak Republic"],
    "SZ": ["Eswatini"],
    "TL": ["Timor-Leste", "East Timor"],
    "TR": ["Turkey", "Türkiye"],
    "US": ["United States", "United States of America"],
    "VA": ["Vatican City", "Holy See"],
    "VN": ["Vietnam"],
}

# Further spellings of the World Bank's and the UN's, in their old editions and today's.
PUBLISHERS_NAMES = {
    "BL": ["Saint Barthélemy"],
    "BO": ["Bolivia (Plurinational State of)"],
    "BQ": ["Caribbean Netherlands"],
    "BS": ["Bahamas, The"],
    "CD": ["Congo, Democratic Republic of", "Dem. Rep. of the Congo"],
    "CG": ["Congo, Republic of"],
    "CW": ["Curaçao"],
    "EG": ["Egypt, Arab Republic of"],
    "FM": [
        "Micronesia, Fed. Sts.",
        "Micronesia (Fed. States of)",
        "Micronesia (Federated States of)",
    ],
    "FO": ["Faeroe Islands"],
    "GB": ["United Kingdom of Great Britain and Northern Ireland"],
    "GM": ["Gambia, The", "Gambia (Republic of The)"],
    "HK": [
        "Hong Kong SAR, China",
        "China, Hong Kong SAR",
        "China, Hong Kong Special Administrative Region",
    ],
    "KN": ["St. Kitts and Nevis"],
    "KP": [
        "Korea, Dem. People's Rep.",
        "Korea, Dem. Rep.",
        "Korea, Democratic People's Republic of",
        "Dem. People's Republic of Korea",
    ],
    "LA": ["Lao PDR", "Lao People's Dem. Republic"],
    "LC": ["St. Lucia"],
    "MD": ["Moldova, Republic of"],
    "MF": ["St. Martin (French part)"],
    "MK": ["Macedonia, FYR", "TFYR Macedonia"],
    "MO": ["Macao SAR, China", "China, Macao SAR", "China, Macao Special Administrative Region"],
    "NL": ["Netherlands (Kingdom of the)"],
    "NR": ["Naoero"],
    "PR": ["Puerto Rico (US)"],
    "PS": ["West Bank and Gaza", "Palestine, State of", "Occupied Palestinian Territory"],
    "RE": ["Réunion"],
    "SJ": ["Svalbard and Jan Mayen Islands"],
    "SO": ["Somalia, Fed. Rep.", "Federal Republic of Somalia"],
    "ST": ["São Tomé and Príncipe", "São Tomé and Principe"],
    "TW": [
        "Taiwan, China",
        "China, Taiwan Province of China",
        "Taiwan, Province of China",
        "Other non-specified areas",  # the UN's name for number 158 until 2015
    ],
    "TZ": ["Tanzania, United Republic of"],
    "VC": ["St. Vincent and the Grenadines"],
    "VE": [
        "Venezuela, RB",
        "Venezuela (Bolivarian Republic of)",
        "Venezuela, República Bolivariana de",
    ],
    "VI": ["Virgin Islands (U.S.)", "United States Virgin Islands"],
    "WF": ["Wallis and Futuna Islands"],
    "YE": ["Yemen, Rep.", "Yemen, Republic of"],
}

# ISO 3166's own forms, which put an article or a state's title after the name.
INVERTED_NAMES = {
    "AE": ["United Arab Emirates (the)"],
    "CC": ["Cocos (Keeling) Islands (the)"],
    "CD": ["Congo, Democratic Republic of the", "Congo, The Democratic Republic of the"],
    "CF": ["Central African Republic (the)"],
    "CG": ["Congo (the)", "Congo, Republic of the"],
    "CK": ["Cook Islands (the)"],
    "DO": ["Dominican Republic (the)"],
    "FK": ["Falkland Islands (the) [Malvinas]"],
    "FO": ["Faroe Islands (the)"],
    "GB": ["United Kingdom of Great Britain and Northern Ireland (the)"],
    "IO": ["British Indian Ocean Territory (the)"],
    "KM": ["Comoros (the)"],
    "KP": ["Korea (the Democratic People's Republic of)", "Korea, North"],
    "KR": ["Korea (the Republic of)", "Korea, South"],
    "KY": ["Cayman Islands (the)"],
    "LA": ["Lao People's Democratic Republic (the)"],
    "MD": ["Moldova (the Republic of)"],
    "MH": ["Marshall Islands (the)"],
    "MK": ["Macedonia, the former Yugoslav Republic of", "Macedonia, Republic of"],
    "MP": ["Northern Mariana Islands (the)"],
    "NE": ["Niger (the)"],
    "NL": ["Netherlands (the)"],
    "PH": ["Philippines (the)"],
    "PS": ["Palestinian Territory, Occupied"],
    "RU": ["Russian Federation (the)"],
    "SD": ["Sudan (the)"],
    "SY": ["Syrian Arab Republic (the)"],
    "TC": ["Turks and Caicos Islands (the)"],
    "TF": ["French Southern Territories (the)"],
    "TZ": ["Tanzania, the United Republic of"],
    "UM": ["United States Minor Outlying Islands (the)"],
    "US": ["United States of America (the)"],
    "VA": ["Holy See (the)"],
    "VG": ["Virgin Islands, British"],
}

# USGS's tables count Kosovo in Serbia. The letters are the World Bank's, the number is the UN's,
# and the population is a round figure.
KOSOVO = Country(
    code="XK",
    alpha3="XKX",
    numeric_code=412,
    name="Kosovo",
    other_names=("Kosovo (under UNSC res. 1244)", "Republic of Kosovo", "Kosova", "KSV"),
    part_of=None,
    population=1_800_000,
    stand_in="RS",
)

PUBLISHED_GDP_YEAR = 2009  # Jaiswal and Wald 2011, Table 4


def read(path: Path, **options: object) -> pd.DataFrame:
    # Namibia's code must not become a missing value.
    return pd.read_excel(path, engine="calamine", keep_default_na=False, na_values=[""], **options)


def write(name: str, header: str, rows: Iterable[Sequence[object]]) -> None:
    with (FOLDER / name).open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows([header.split(), *rows])


def usgs_countries(table: pd.DataFrame, population: pd.Series) -> Iterable[Country]:
    for row in table.itertuples():
        code = row.ISO2
        given = [*NAMES.get(code, []), row.Name, row.LongName, *PUBLISHERS_NAMES.get(code, [])]
        given += INVERTED_NAMES.get(code, [])
        names = (name.strip().removeprefix("the ") for name in given if isinstance(name, str))
        name, *others = dict.fromkeys(names)
        part_of = "US" if code in US_PARTS else None
        yield Country(code, row.ISO3, row.ISON, name, tuple(others), part_of, population[code])


def event_countries(expocat: Path) -> dict[str, str]:
    events = pd.read_csv(expocat, dtype={"eqID": str}, keep_default_na=False)
    return {
        e.eqID: us_region(e.PAGER_lat, e.PAGER_lon) if e.ISO_code in US_CODES else e.ISO_code
        for e in events.itertuples()
        if e.ISO_code != "XX"
    }


def write_model(kind: str, table: pd.DataFrame, places: dict[str, str]) -> list[Sequence[str]]:
    """Write a kind's published parameters, and return its regions' rows."""
    table = table.assign(events=table.eventids.str.replace("'", "").str.split(","), region="")
    regions: list[Sequence[str]] = []
    for _, group in table[table.status == "InGroup"].groupby(["theta", "beta"]):
        members = set(group.ccode)
        (name,) = (REGION_NAMES[code] for code in members & REGION_NAMES.keys())
        feeders = {places[event] for event in group.events.iloc[0] if event in places} - members
        table.loc[group.index, "region"] = name
        regions += [(kind, name, code, "member") for code in sorted(members)]
        regions += [(kind, name, code, "feeder") for code in sorted(feeders)]
    # A region's events are listed once, with its first member.
    repeats = (table.region != "") & table.duplicated("region")
    write(
        f"{kind}.csv",
        "kind country form theta beta zeta zeta_regression alpha objective largest_loss source "
        "region events",
        (
            (
                kind,
                row.ccode,
                row.fform,
                row.theta,
                row.beta,
                row.gnormvalue,
                row.evalnormvalue,
                getattr(row, "alpha", ""),
                row.calcnormvalue,
                row.maxobs,
                "region" if row.region else "country",
                row.region,
                "" if repeat else " ".join(row.events),
            )
            for row, repeat in zip(table.itertuples(), repeats, strict=True)
        ),
    )
    return sorted(regions)


def gdp_rows(path: Path, codes: dict[str, str]) -> Iterable[Sequence[object]]:
    table = read(path, header=3).set_index("Country Code").filter(regex=r"^\d{4}$")
    series = table.loc[table.index.isin(codes)].rename(index=codes).sort_index().stack().dropna()
    return [(code, year, f"{usd:.8g}", "world-bank") for (code, year), usd in series.items()]


def growth_rows(path: Path, codes: dict[int, str]) -> Iterable[Sequence[object]]:
    sheets = read(path, header=16, sheet_name=["ESTIMATES", "MEDIUM VARIANT"]).values()
    table = pd.concat(
        [s.set_index("Country code").filter(regex=r"^\d{4}-") for s in sheets], axis=1
    )
    # The UN's numbers for regions overlap PAGER's for the parts of the United States.
    known = table.loc[table.index.isin(codes) & (table.index < 900)].rename(index=codes)
    return [
        (code, *period.split("-"), f"{rate:g}")
        for (code, period), rate in known.sort_index().stack().items()
    ]


def main(models: Path, expocat: Path) -> None:
    countries = read(models / "countries.xlsx")
    countries = countries.assign(ISO2=countries.ISO2.str.strip('"')).query("ISO2 != 'UK'")
    tables = {kind: read(models / f"{kind}.xlsx") for kind in ("fatality", "economic")}
    economic = tables["economic"].set_index("ccode").sort_index()
    known = sorted([*usgs_countries(countries, economic.population), KOSOVO])
    write(
        "countries.csv",
        " ".join(Country._fields),
        ((*country[:4], "|".join(country.other_names), *country[5:]) for country in known),
    )
    places = event_countries(expocat)
    regions = [row for kind, table in tables.items() for row in write_model(kind, table, places)]
    write("regions.csv", "kind region country role", regions)
    write("alpha.csv", "country alpha", economic.alpha.items())

    (world_bank,) = models.glob("API_NY.GDP.PCAP.CD_*.xls")
    gdp = [*gdp_rows(world_bank, {country.alpha3: country.code for country in known})]
    without_series = economic.drop([*{row[0] for row in gdp}, *US_PARTS], errors="ignore")
    gdp += [(code, PUBLISHED_GDP_YEAR, usd, "usgs") for code, usd in without_series.pcgdp.items()]
    write("gdp.csv", "country year gdp_per_capita source", gdp)

    (growth,) = models.glob("WPP*_GROWTH_RATE.xls")
    numbers = dict(zip(countries.ISON, countries.ISO2, strict=True))
    write("growth.csv", "country from_year to_year growth_percent", growth_rows(growth, numbers))


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
