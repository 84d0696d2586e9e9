"""A figure is never rounded into the next alert's range."""

import math
import re
from pathlib import Path

import pytest

from registry.display import dollars, people, rough, rough_dollars
from registry.loss.alerts import ALERT_EDGES

SIZES = {"million": 1e6, "billion": 1e9, "": 1}


def read_back(shown):
    number, _, size = shown.lstrip("$").replace(",", "").partition(" ")
    return float(number) * SIZES[size]


@pytest.mark.parametrize(("show", "unit"), [(people, 1), (dollars, 1e6)])
@pytest.mark.parametrize("edge", ALERT_EDGES)
def test_a_figure_stays_on_its_side_of_an_edge(show, unit, edge):
    edge *= unit
    for below in (0.96 * edge, 0.9996 * edge, math.nextafter(edge, 0)):
        assert 0.9 * edge <= read_back(show(below)) < edge
    assert read_back(show(edge)) == read_back(show(1.0004 * edge)) == edge


@pytest.mark.parametrize(("show", "unit"), [(rough, 1), (rough_dollars, 1e6)])
@pytest.mark.parametrize("edge", ALERT_EDGES)
def test_so_do_two_significant_figures(show, unit, edge):
    edge *= unit
    assert edge * 0.99 - 1 <= read_back(show(math.nextafter(edge, 0))) < edge
    assert read_back(show(edge)) == read_back(show(1.04 * edge)) == edge


def test_other_figures_go_to_the_nearest():
    assert [people(n) for n in (0, 0.26, 9.96, 199.7, 9999.7)] == [
        "0",
        "0.3",
        "10",
        "200",
        "10,000",
    ]
    assert [dollars(n) for n in (0, 999.7, 9.996e6)] == ["$0", "$1,000", "$10 million"]


@pytest.mark.parametrize(
    ("count", "figure", "colour"),
    [
        (379146, "about 990", "orange"),
        (37812, "about 99", "yellow"),
        (377.7, "less than 1", "green"),
        (12708, "about $990 million", "orange"),
    ],
)
@pytest.mark.usefixtures("no_outlook")
def test_figure_and_colour_agree_in_the_terminal_and_on_the_page(lossreg, count, figure, colour):
    said = lossreg(f"estimate --country IT --exposure 8={count} --html page.html").stdout
    assert f": {figure}, {colour}\n" in said
    assert re.search(f">{re.escape(figure)}<", Path("page.html").read_text("utf-8"))
