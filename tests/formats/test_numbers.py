"""Numbers as people write them, and those that could mean two things."""

import pytest

from registry.errors import InputError
from registry.formats.options import ReadOptions
from tests.formats.helpers import event, losses, one_row, people, refusal


def at_seven(data, **options):
    return people(event(data, **options).exposures[0])[7]


@pytest.mark.parametrize(
    ("text", "count"),
    [
        ("1200.0", 1200),
        ("1200,0", 1200),
        ("1 200", 1200),
        ("1\u00a0200", 1200),
        ("1'200", 1200),
        ("1,250,000", 1_250_000),
        ("1.250.000", 1_250_000),
        ("12,50,000", 1_250_000),
        ("1.200,5", 1200.5),
        ("1,200.5", 1200.5),
        ("1.2E+03", 1200),
        ("926k", 926_000),
        ("926k*", 926_000),
        ("2,842k", 2_842_000),
        ("1.5M", 1_500_000),
        ("１２００", 1200),
    ],
)
def test_spellings_of_a_count(text, count):
    assert at_seven(one_row(mmi_7=text)) == count


@pytest.mark.parametrize(("text", "usd"), [("$2.5bn", 2.5e9), ("US$ 40 million", 4e7)])
def test_spellings_of_dollars(text, usd):
    assert losses(event(one_row(loss_usd=text))) == {"direct_loss": usd}


@pytest.mark.parametrize(("text", "point", "comma"), [("1,200", 1200, 1.2), ("1.200", 1.2, 1200)])
def test_an_ambiguous_number_names_the_option_that_settles_it(text, point, comma):
    (problem,) = refusal(one_row(mmi_7=text)).problems
    assert (problem.row, problem.column) == (2, "mmi_7")
    assert problem.cause == (
        f"{text!r} is ambiguous: {point} with --decimal point, {comma} with --decimal comma"
    )
    assert at_seven(one_row(mmi_7=text), decimal="point") == point
    assert at_seven(one_row(mmi_7=text), decimal="comma") == comma


@pytest.mark.parametrize(
    ("cells", "count"),
    [
        ({"mmi_7": "1,200", "magnitude": "6.3"}, 1200),
        ({"mmi_7": "1.200", "magnitude": "6,3"}, 1200),
        ({"mmi_7": "1,200", "mmi_6": "1,250,000"}, 1200),
        ({"mmi_7": "1.200", "latitude": "46,387", "longitude": "13"}, 1200),
        ({"mmi_7": "12.000", "mmi_6": "34000.000"}, 12),
        ({"mmi_7": "1.250", "mmi_6": "17.5"}, 1.25),
    ],
)
def test_other_cells_settle_a_number(cells, count):
    assert at_seven(one_row(**cells)) == count


@pytest.mark.parametrize(
    "cells",
    [
        {"mmi_7": "1.200", "magnitude": "6.3"},
        {"mmi_7": "12.000", "magnitude": "6.3"},
        {"loss_usd": "850.000", "magnitude": "6.3"},
        {"mmi_7": "1,200", "magnitude": "6.3", "depth": "10,5"},
        {"mmi_7": "1,200", "name": "6.3"},
    ],
)
def test_weak_or_conflicting_hints_settle_nothing(cells):
    assert "is ambiguous" in str(refusal(one_row(**cells)))


def test_a_number_that_contradicts_the_option_is_refused():
    assert "decimal comma" in str(refusal(one_row(magnitude="6.3"), decimal="comma"))


@pytest.mark.parametrize("text", ["about 50", "5%", "inf", "1e999", "-3", "2.5", "none", "#DIV/0!"])
def test_what_is_no_count_of_deaths(text):
    (problem,) = refusal(one_row(deaths=text)).problems
    assert (problem.row, problem.column) == (2, "deaths")


@pytest.mark.parametrize("text", ["", " ", "NaN", "NA", "n/a", "-", "?", "unknown"])
def test_an_empty_loss_is_unknown_and_not_zero(text):
    assert losses(event(one_row(deaths=text, injuries="0"))) == {"injuries": 0}


def test_a_dash_among_counts_is_nobody_but_a_question_mark_is_not():
    assert people(event(one_row(mmi_8="--*")).exposures[0]) == {7: 100}
    assert "partly unknown" in str(refusal(one_row(mmi_8="?")))
    assert event(one_row(mmi_7="?", mmi_8="?")).exposures == ()


@pytest.mark.parametrize("option", ["decimal", "date_order", "encoding"])
def test_an_option_with_an_unknown_value_is_refused(option):
    with pytest.raises(InputError, match="nonsense"):
        ReadOptions(**{option: "nonsense"})
