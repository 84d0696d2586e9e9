"""Files in any order, together or apart, lose no figure but by a stated precedence."""

import json
from typing import NamedTuple

from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from registry.catalog.draft import Draft
from registry.catalog.fact_tables import TABLES
from registry.catalog.noaa_losses import derive_losses
from registry.catalog.snapshot import Snapshot
from registry.domain.facts import ExposureFact, LossFact
from registry.formats.detect import read_contents
from registry.formats.files import InputFile
from registry.formats.options import ReadOptions
from registry.ingest.intake import Intake
from registry.ingest.loading import stage
from tests.formats.helpers import as_zip

YEARS = (2001, 2002)


class File(NamedTuple):
    """What one file says of the earthquake of one year. No two figures are equal."""

    year: int
    source: str
    data: str | bytes
    people: dict
    deaths: dict
    version: int = 0


def table(year, country, people, deaths):
    header = "event_id,time,country,epicentre_country,lat,lon,mmi_7,deaths"
    row = f"{country}{year},{year}-05-06 07:08,{country},IT,46,13,{people or ''},{deaths or ''}"
    figures = ({country: figure} if figure else {} for figure in (people, deaths))
    return File(year, "curator", f"{header}\n{row}", *figures)


def pager_total(year, version):
    data = (
        f'<pager process_timestamp="{year}-06-0{version}" ccode="IT">'
        f'<event eventcode="p{year}" lat="46" lon="13" event_timestamp="{year}-05-06 07:08"/>'
        f'<exposure dmin="6.5" dmax="7.5" exposure="{3000 * version}"/></pager>'
    )
    return File(year, "pager", data, {None: 3000 * version}, {}, version)


def pager_split(year, version):
    split = {"IT": 2000 * version, "SI": 1000 * version}
    parts = [{"country_code": code, "exposure": [people]} for code, people in split.items()]
    event = {"eventid": f"p{year}", "time": f"{year}-05-06 07:08", "lat": 46, "lon": 13}
    documents = {
        "exposures.json": {"population_exposure": {"mmi": [7], "country_exposures": parts}},
        "event.json": {"event": event, "pager": {"processing_time": f"{year}-06-0{version}"}},
    }
    data = as_zip({name: json.dumps(document) for name, document in documents.items()})
    return File(year, "pager", data, split, {}, version)


def expocat(year):
    header = "EventID,Time,Lat,Lon,CountryCode,ShakingDeaths,Liquefaction,MMI9+"
    data = f"{header}\n{year}05060708,{year}-05-06 07:08,46,13,IT,70,0,700"
    return File(year, "expocat-workbook", data, {None: 700}, {None: 70})


def noaa(year):
    header = "Year,Mo,Dy,Hr,Mn,Latitude,Longitude,Deaths,Damage ($Mil)"
    return File(year, "noaa", f"{header}\n{year},5,6,7,8,46,13,80,", {}, {None: 80})


FILES = [
    file
    for year in YEARS
    for file in (
        table(year, "IT", 100, None),
        table(year, "IT", None, 10),
        table(year, "SI", 200, 20),
        table(year, "AT", 300, None),
        *(form(year, version) for form in (pager_total, pager_split) for version in (1, 2)),
        expocat(year),
        noaa(year),
    )
]


def loaded(catalog, files, replace=False):
    inputs = (f.data if isinstance(f.data, bytes) else f.data.encode() for f in files)
    readings = [
        read_contents(InputFile(f"file {FILES.index(file)}", data), ReadOptions())
        for file, data in zip(files, inputs, strict=True)
    ]
    draft = Draft(catalog)
    stage(draft, Intake(draft, {}, None, [], replace=replace), readings)
    derive_losses(draft)
    return draft.result()


def stored(catalog):
    def place(fact):
        return catalog.origins[fact.event].time.year, fact.source, fact.country

    people = {(*place(fact), sum(fact.people)) for fact in catalog.facts(ExposureFact).values()}
    return people | {(*place(fact), fact.value) for fact in catalog.facts(LossFact).values()}


def due(files):
    """Every figure, but of PAGER's only the latest product's, by country if a file has that."""
    kept = [file for file in files if file.source != "pager"]
    for year in YEARS:
        products = [file for file in files if (file.year, file.source) == (year, "pager")]
        kept += sorted(products, key=lambda file: (file.version, len(file.people)))[-1:]
    events = {file.year for file in files if file.source != "noaa"}
    return {
        (file.year, file.source, *figure)
        for file in kept
        for figure in (*file.people.items(), *file.deaths.items())
        if file.year in events
    }


@settings(max_examples=100, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.lists(st.sampled_from(FILES), min_size=2, max_size=9, unique_by=FILES.index), st.data())
def test_no_order_loses_a_figure(sql, files, data):
    empty = Snapshot(1, Snapshot.at(sql).ranks, lambda kind: {})
    replace, shuffled = data.draw(st.booleans()), data.draw(st.permutations(files))
    together, other_way = loaded(empty, files, replace), loaded(empty, shuffled, replace)
    assert all(together.facts(kind) == other_way.facts(kind) for kind in TABLES)
    assert stored(together) == due(files)

    cuts = sorted(data.draw(st.sets(st.integers(1, len(files) - 1), min_size=1)))
    apart = empty
    for start, end in zip([0, *cuts], [*cuts, None], strict=True):
        apart = loaded(apart, shuffled[start:end])
    assert stored(apart) == due(files)
    assert len(apart.origins) == len(together.origins) <= len(YEARS)
