"""EXPO-CAT and NOAA, each in both layouts."""

from datetime import UTC, datetime

import pytest

from registry.domain.facts import Report
from tests.formats.helpers import (
    as_csv,
    as_xlsx,
    contents,
    facts,
    losses,
    people,
    read,
    refusal,
    rows_of,
    sample,
)


def test_the_expocat_csv_adds_urban_and_rural_by_half_step():
    italy, namibia, at_sea = contents(sample("expocat.csv")).events
    (exposure,) = italy.exposures
    assert (italy.event_id, italy.country, italy.local_hour) == ("198403141020", "IT", 11)
    assert (people(exposure)[5.5], exposure.urban[exposure.mmi.index(5.5)]) == (230_000, 150_000)
    assert losses(italy) == {"shaking_deaths": 85, "total_deaths": 90}
    assert (namibia.country, namibia.name, namibia.depth, namibia.losses) == ("NA", None, None, ())
    assert (at_sea.country, losses(at_sea)["shaking_deaths"]) == (None, 0)


def test_a_repeat_with_zeros_does_not_erase_losses():
    reading = read(as_xlsx(rows_of("expocat-workbook.csv")))
    italy, _, _ = reading.parts[0].events
    assert losses(italy) == {"shaking_deaths": 85, "total_deaths": 90, "injuries": 400}
    assert "zeros for its losses" in reading.warnings[0]


def test_the_expocat_workbook_unquotes_names_and_knows_uk_for_unknown():
    italy, namibia, at_sea = contents(as_xlsx(rows_of("expocat-workbook.csv"))).events
    assert (italy.event_id, italy.name) == ("198403141020", "Valle Finta, Italy")
    assert people(italy.exposures[0])[9] == 700
    assert (namibia.country, namibia.name, at_sea.country) == ("NA", None, None)


def test_a_repeat_with_other_losses_is_reported():
    rows = rows_of("expocat-workbook.csv")
    rows[4][rows[0].index("ShakingDeaths")] = "7"
    assert "row 5: repeats the event of row 2" in str(refusal(as_csv(rows)))


@pytest.mark.parametrize("blank", ["", "None", "NaN"])
def test_expocat_keeps_an_event_whose_country_is_blank(blank):
    rows = rows_of("expocat-workbook.csv")[:2]
    rows[1][rows[0].index("CountryCode")] = blank
    (record,) = contents(as_csv(rows)).events
    assert (record.country, losses(record)["shaking_deaths"]) == (None, 85)


def test_expocat_has_no_empty_counts():
    rows = rows_of("expocat.csv")
    rows[1][rows[0].index("R070")] = ""
    assert "row 2, column R070: a number is needed" in str(refusal(as_csv(rows)))


def test_noaa_gives_dollars_and_counts_the_rows_it_skips():
    part = contents(sample("noaa.tsv"))
    time = datetime(1984, 3, 14, 10, 20, 41, 500_000, tzinfo=UTC)
    assert part.reports[0] == Report(
        "", time, 41.75, 14.05, 6.1, "ITALY: VALLE FINTA", 88, 88, 420, 120.5e6, 120.5e6, 2, None, 4
    )
    tsunami = part.reports[1]
    assert (tsunami.shaking_deaths, tsunami.total_deaths) == (None, 4)
    assert (tsunami.direct_loss, tsunami.total_loss) == (1.5e6, 22e6)
    assert (len(part.reports), part.skipped) == (3, {"no full date and time": 2})


def test_both_noaa_layouts_say_the_same():
    assert facts(sample("noaa-signif.txt")) == facts(sample("noaa.tsv"))


def test_noaa_with_a_day_that_does_not_exist():
    data = sample("noaa.tsv").replace(b"2012\t9\t16", b"2012\t9\t31")
    assert "row 7, column Dy: 2012-09-31 is not a date" in str(refusal(data))
