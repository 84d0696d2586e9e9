"""Losses known only as ranges: a curator's own, NOAA's classes, and NOAA's silence."""

import pytest

from registry import FileError, RefusedError
from tests import noaa_export
from tests.noaa_export import row

HEADER = "event_id,time,country,latitude,longitude,mmi_7"
EVENTS = f"""
    {HEADER}
    quiet,2001-03-04T05:06Z,IT,42,13,9000
    classed,2002-03-04T05:06Z,IT,42,13,9000
    recent,2010-05-04T05:06Z,IT,42,13,9000
"""
ROWS = [
    row("2000-01-05 01:01", -30, -71, deaths=3),
    row("2002-03-04 05:06", 42, 13, death_class=2, damage_class=4),
    row("2010-06-01 01:01", -30, -71, deaths=3),
]


@pytest.fixture
def ranges(sql):
    query = "SELECT event_id, measure, low, high, source FROM api.loss_ranges"
    return lambda: {found[:2]: found[2:] for found in sql.execute(query)}


@pytest.fixture
def load_noaa(registry, tmp_path):
    def load(rows, search="[]"):
        return registry.load(noaa_export.write(tmp_path / "noaa.tsv", rows, search))

    return load


def test_a_curator_writes_a_range_in_many_ways(load, ranges):
    deaths = {
        "200-500": (200, 500),
        "200 to 500": (200, 500),
        "1,200 – 1,500": (1200, 1500),
        ">1000": (1001, None),
        "1000+": (1000, None),
        "<10": (0, 9),
        "1-2k": (1000, 2000),
        "500-2k": (500, 2000),
    }
    dollars = {"5-25 million": (5e6, 25e6), "2-3m*": (2e6, 3e6), ">$1bn": (1e9, None)}
    lines = [f'"{text}",2001-01-01,IT,42.5,13,9000,"{text}",' for text in deaths]
    lines += [f'"{text}",2001-01-01,IT,42.5,13,9000,,"{text}"' for text in dollars]
    load("\n".join([f"{HEADER},deaths,loss_usd", *lines]))
    assert {event: found[:2] for (event, _), found in ranges().items()} == deaths | dollars


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("500-200", "ends below its start"),
        ("1.5-3", "not a whole number"),
        ("2x-5", "not a number"),
        ("0+", "holds every loss"),
        ("1.200-1.500", "ambiguous"),
    ],
)
def test_a_faulty_range_is_refused_by_row_and_column(load, text, cause):
    with pytest.raises(FileError, match=f"row 2, column deaths: .*{cause}"):
        load(f"{HEADER},deaths\na,2001-01-01,IT,42,13,9,{text}")


def test_a_range_replaces_a_figure_and_never_poses_as_one(registry, load, in_use, sql, tmp_path):
    load(f"{HEADER},deaths\na,2001-01-01,IT,42,13,9000,12")
    load(f"{HEADER},deaths\na,2001-01-01,IT,42,13,9000,200-500")
    assert sql.execute("SELECT deaths FROM api.events").fetchall() == [(None,)]
    assert (in_use("a", "deaths"), in_use("a", "deaths_range")) == (None, "200 to 500")
    shown = {f.figure: (f.value, f.source, f.in_use) for f in registry.catalog.show("a")}
    assert shown["shaking_deaths_range"] == ("200 to 500", "curator", True)
    assert shown["shaking_deaths"] == (12, "curator", False)
    for name in ("again.csv", "again.xlsx"):
        registry.catalog.export(tmp_path / name)
        assert registry.load(tmp_path / name).revision is None


def test_a_shared_toll_that_is_not_used_is_warned_of(load):
    shared = f"""
        {HEADER},epicentre_country,deaths
        a,2023-02-06,TR,37,37,900000,TR,
        a,2023-02-06,SY,37,37,400000,TR,
        a,2023-02-06,,37,37,,TR,{{}}
    """
    assert not load(shared.format(1500)).warnings
    load("event_id,time,country,deaths\na,2023-02-06,TR,2000")
    (warning,) = load(shared.format(5900)).warnings
    assert "shaking_deaths of the whole event is not in use, since TR" in warning


@pytest.mark.parametrize("noaa_first", [False, True])
def test_classes_and_silence_give_ranges_in_either_order(load, load_noaa, ranges, noaa_first):
    steps = [lambda: load(EVENTS), lambda: load_noaa(ROWS)]
    for step in reversed(steps) if noaa_first else steps:
        step()
    assert ranges() == {
        ("quiet", "shaking_deaths"): (0, 9, "noaa-silence"),
        ("classed", "shaking_deaths"): (51, 100, "noaa"),
        ("classed", "direct_loss"): (25e6, None, "noaa"),
    }
    assert load_noaa(ROWS).revision is None


def test_noaa_ranges_leave_the_export_as_it_was(registry, load, load_noaa):
    load(EVENTS)
    before = registry.catalog.events()
    assert load_noaa(ROWS).counts["noaa_ranges"]["added"] == 3
    assert registry.catalog.events().equals(before)


@pytest.mark.parametrize(
    ("search", "extra"),
    [
        ('["Country = CHILE"]', []),
        ('["Year >= 1990", "Deaths >= 1"]', []),
        ('["Year >= 2002"]', []),
        ("", []),
        ("[]", [row("2001-03-04 07:06", 42.5, 13, deaths=40)]),
        ("[]", [row("2001-03-04", 42.5, 13, deaths=40)]),
        ("[]", [row("2001-03", 42.5, 13, deaths=40)]),
        ("[]", [row("2001-03-04 05:06", "", "", deaths=40)]),
        ("[]", [row("2001-03-04 05:06", 42, 13, total_deaths=40)]),
    ],
)
def test_no_silence_where_the_event_could_have_been_missed(load, load_noaa, ranges, search, extra):
    load(EVENTS)
    load_noaa([*ROWS, *extra], search)
    assert ("classed", "shaking_deaths") in ranges()
    assert ("quiet", "shaking_deaths") not in ranges()


def test_a_row_far_away_leaves_the_silence(load, load_noaa, ranges):
    load(EVENTS)
    load_noaa([*ROWS, row("2001-03-04", -30, -71, deaths=40)], '["1990 <= Year <= 2020"]')
    assert ("quiet", "shaking_deaths") in ranges()


def test_a_figure_or_a_revert_ends_the_silence(registry, load, load_noaa, ranges):
    load(EVENTS)
    noaa = load_noaa(ROWS).revision
    figure = load("event_id,time,country,deaths\nquiet,2001-03-04T05:06Z,IT,4").revision
    assert ("quiet", "shaking_deaths") not in ranges()
    registry.catalog.revert(figure)
    assert ("quiet", "shaking_deaths") in ranges()
    registry.catalog.revert(noaa)
    assert not ranges()


def test_rows_that_a_complete_export_counts_on_cannot_be_reverted(registry, load_noaa):
    filtered = load_noaa(ROWS[1:2], '["Country = ITALY"]').revision
    complete = load_noaa(ROWS).revision
    with pytest.raises(RefusedError, match=f"first revert revision {complete}"):
        registry.catalog.revert(filtered)
