"""Times as people and spreadsheets write them."""

from datetime import UTC, date, datetime, time

import pytest

from tests.formats.helpers import as_csv, as_xlsx, contents, event, one_row, refusal

MOMENT = datetime(2010, 4, 23, 14, 30, tzinfo=UTC)


@pytest.mark.parametrize(
    "text",
    [
        "2010-04-23T14:30:00Z",
        "2010-04-23 14:30",
        "2010-04-23 14:30:00.000 UTC",
        "2010-04-23 14:30 utc",
        "2010/4/23 14:30",
        "201004231430",
        "20100423T143000Z",
        "23/04/2010 14:30",
        "4/23/2010 2:30 PM",
        "23.04.2010 14:30",
        "14:30 23/04/2010",
        "23 Apr 2010 14:30",
        "April 23rd, 2010 2:30 pm",
        "Fri, 23 Apr 2010 14:30:00 GMT",
        "40291.6041667",
        "2010-04-23T16:30:00+02:00",
        "2010-04-23T20:00:00+0530",
        "2010-04-24 03:30 +13",
        "2010-04-23 11:30 −03:00",
        "2010-04-23 16:30 UTC+2",
        "2010-04-23 4:30 p.m. UTC+2",
        "Fri Apr 23 2010 16:30:00 GMT+0200 (CEST)",
    ],
)
def test_spellings_of_a_time(text):
    assert event(one_row(time=text)).time == MOMENT


@pytest.mark.parametrize(
    ("day", "clock"),
    [
        ("2010-04-23", "14:30"),
        ("23/04/2010", "14:30:00"),
        (date(2010, 4, 23), time(14, 30)),
        (40291, 0.6041666667),
        ("2010-04-23", "2010-04-23T14:30Z"),
    ],
)
def test_date_and_time_in_two_columns(day, clock):
    rows = [["id", "date", "time", "country", "VII"], ["a", day, clock, "IT", 1]]
    assert event(as_csv(rows)).time == event(as_xlsx(rows)).time == MOMENT


def test_a_date_alone_is_midnight():
    assert event("id,date,country,VII\na,2010-04-23,IT,1").time == datetime(2010, 4, 23, tzinfo=UTC)


@pytest.mark.parametrize(
    "text",
    [
        "03/04/2010",
        "3-4-2010 14:30",
        "03 04 2010",
        "03/04/2010T14:30",
        "14:30 03/04/2010",
        "Sat 03/04/2010",
    ],
)
def test_an_ambiguous_date_names_the_option_that_settles_it(text):
    (problem,) = refusal(one_row(time=text)).problems
    assert f"{text!r} is ambiguous" in problem.cause
    assert "--date-order dmy or --date-order mdy" in problem.cause
    assert event(one_row(time=text), date_order="dmy").time.date() == date(2010, 4, 3)
    assert event(one_row(time=text), date_order="mdy").time.date() == date(2010, 3, 4)


def dated(*dates):
    return as_csv([["id", "time", "country"], *([n, day, "IT"] for n, day in enumerate(dates))])


@pytest.mark.parametrize(("other", "month"), [("23/04/2010", 4), ("04/23/2010", 3)])
def test_another_row_settles_the_order(other, month):
    assert contents(dated("03/04/2010", other)).events[0].time.month == month


def test_rows_in_both_orders_settle_nothing():
    (problem,) = refusal(dated("03/04/2010", "23/04/2010", "04/23/2010")).problems
    assert (problem.row, "ambiguous" in problem.cause) == (2, True)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("23/04/10", "two-digit year"),
        ("2010-04-23 14:30 CST", "zone CST"),
        ("2010-04-23 14 UTC+2", "not a date"),
        ("2010-04-23 14:30-15:00", "not a date"),
        ("2010-13-04", "not a date"),
        ("2010-02-30", "not a date"),
        ("April 2010", "not a date"),
        ("2010", "not a date"),
        ("14:30", "not a date"),
    ],
)
def test_what_is_no_time(text, cause):
    assert cause in str(refusal(one_row(time=text)))
