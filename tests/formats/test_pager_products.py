"""pager.xml in both layouts, and exposures.json with event.json."""

import json
import shutil
from datetime import UTC, datetime

import pytest

from tests.formats.helpers import (
    SAMPLES,
    as_zip,
    event,
    facts,
    pager_json_zip,
    people,
    read,
    refusal,
    sample,
)

EXPOSURES = SAMPLES / "pager-json" / "exposures.json"


def test_xml_by_country():
    record = event(sample("pager-by-country.xml"))
    assert (record.event_id, record.country, record.magnitude) == ("xx2017made", "IT", 6.4)
    assert record.time == datetime(2017, 5, 18, 2, 15, 30, tzinfo=UTC)
    assert record.issued == datetime(2017, 5, 19, 8, tzinfo=UTC)
    assert {e.country: people(e)[6] for e in record.exposures} == {"SI": 4000, "IT": 340_000}


def test_xml_with_a_total_leaves_out_past_events():
    record = event(sample("pager-total.xml"))
    (exposure,) = record.exposures
    assert (record.country, exposure.country, people(exposure)[5]) == ("NZ", None, 310_000)
    assert "all counts as NZ" in record.notes[0]


def test_xml_with_no_country_takes_the_one_given():
    record = event(sample("pager-total.xml").replace(b'ccode="NZ"', b'ccode=""'))
    assert record.country is None
    assert record.with_country("ID").exposures[0].country == "ID"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_xml_saved_by_an_editor(encoding):
    text = sample("pager-total.xml").decode().replace(' encoding="US-ASCII"', "")
    assert facts(text.replace("\n", "\r\n").encode(encoding)) == facts(sample("pager-total.xml"))


def test_the_json_pair():
    reading = read(EXPOSURES)
    (record,) = reading.parts[0].events
    assert [file.path.name for file in reading.files] == ["exposures.json", "event.json"]
    assert (record.event_id, record.latitude) == ("xx2019made", -32.6)
    wealth = {e.country: e.wealth_per_person for e in record.exposures}
    assert wealth == {"CL": 80_000, None: None, "AR": 60_000}
    assert facts(pager_json_zip()) == facts(EXPOSURES)


@pytest.mark.parametrize(
    "name",
    [
        "coast/exposures.json",
        "coast/json/exposures.json",
        "losspager/coast/us/1536172579675/json/exposures.json",
        "inbox/coast_exposures.json",
    ],
)
def test_exposures_alone_take_the_nearest_name_that_is_their_own(tmp_path, name):
    path = tmp_path / name
    path.parent.mkdir(parents=True)
    path.write_bytes(EXPOSURES.read_bytes())
    record = event(path)
    assert (record.event_id, record.time) == ("coast", None)
    assert "no event.json" in record.notes[0]


@pytest.mark.parametrize("name", ["exposures (1).json", "other_exposures.json", "other.json"])
def test_exposures_do_not_take_the_earthquake_of_another_download(tmp_path, name):
    shutil.copytree(EXPOSURES.parent, tmp_path, dirs_exist_ok=True)
    assert event(shutil.copy(EXPOSURES, tmp_path / name)).time is None


def test_exposures_with_no_event_file_are_of_their_products_xml():
    members = {
        "json/exposures.json": EXPOSURES.read_bytes(),
        "pager.xml": sample("pager-total.xml"),
    }
    split, total = facts(as_zip(members))
    assert (split.event_id, split.issued) == (total.event_id, total.issued)
    assert split.exposures == event(EXPOSURES).exposures


@pytest.mark.parametrize(
    ("name", "old", "new", "cause"),
    [
        ("pager-total.xml", b'exposure="6000"', b'exposure="-6"', "not a number from 0"),
        ("pager-total.xml", b'lat="-41.900000"', b"", "<event> has no lat"),
        ("pager-total.xml", b'ccode="NZ"', b'ccode="QQ"', "unknown country 'QQ'"),
        ("pager-by-country.xml", b'"SI"', b'"IT"', "lists a country twice"),
        ("pager-json/exposures.json", b"[0, 0, 40,", b"[0, 40,", "one exposure for each"),
        ("pager-json/exposures.json", b"[0, 0, 40,", b"[0, 0, NaN,", "not a number"),
        ("pager-json/exposures.json", b"population_", b"other_", "not the exposures.json"),
    ],
)
def test_faults_in_a_product(name, old, new, cause):
    assert cause in str(refusal(sample(name).replace(old, new)))


def test_a_model_given_as_a_product_points_to_import():
    assert "model import" in str(refusal(sample("pager-fatality.xml")))


def myanmar(nine, **parts):
    """A product whose total has 1,000,000 people at IX and 400,000 at X."""

    def part(each, nine):
        return {
            "mmi": [8, 9, 10],
            "aggregated_exposure": [2e6 * each, 1e6 * each, 4e5 * each],
            "country_exposures": [
                {"country_code": "MM", "exposure": [2e6 * each, nine * each, 4e5 * each]}
            ],
        }

    return json.dumps(
        {"population_exposure": part(1, nine), "economic_exposure": part(5000, nine)} | parts
    )


@pytest.mark.parametrize("nine", [1_400_000, 1_000_000])
def test_people_and_wealth_at_ten_count_once(nine):
    record = event(myanmar(nine))
    (exposure,) = record.exposures
    assert people(exposure) == {8: 2e6, 9: 1e6, 10: 4e5}
    assert exposure.wealth_per_person == 5000
    assert any("counted once" in note for note in record.notes) == (nine > 1e6)


@pytest.mark.parametrize("nine", [b"1200", b"1500"])
def test_people_at_ten_count_once_in_xml(nine):
    ten = b'dmax="10.5" exposure="0"'
    total, slovenia, italy, end = sample("pager-by-country.xml").split(ten)
    italy = italy.replace(b'"1200"', b'"%b"' % nine)
    shaken = ten.replace(b'"0"', b'"300"')
    record = event(total + shaken + slovenia + ten + italy + shaken + end)
    assert record.exposures[1].people[8:] == (1200, 300)


def test_countries_that_differ_from_the_total_in_another_way_are_noted():
    record = event(myanmar(3_000_000))
    assert people(record.exposures[0])[9] == 3e6
    assert "its total is 3,400,000" in record.notes[-1]


@pytest.mark.parametrize(
    "dollars",
    [None, [], {"mmi": None}]
    + [
        {"mmi": [8, 9, 10], "country_exposures": [{"country_code": "MM", "exposure": exposure}]}
        for exposure in (None, [1e9, None, 0], [0, 0, 0], [-1, 0, 0], [1e18, 0, 0])
    ],
)
def test_a_fault_in_the_economic_part_costs_only_that_part(dollars):
    record = event(myanmar(1e6, economic_exposure=dollars))
    assert [(sum(e.people), e.wealth_per_person) for e in record.exposures] == [(3.4e6, None)]
    assert any("is not used" in note for note in record.notes) == (dollars is not None)


@pytest.mark.parametrize(("nine", "cause"), [(2**31 - 1, "no data"), (1e10, "live on Earth")])
def test_impossible_people_are_refused(nine, cause):
    assert cause in str(refusal(myanmar(nine)))
