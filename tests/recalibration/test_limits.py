"""The gate's limits on single curves."""

import math

import pytest
from scipy.special import ndtri

from registry.domain.curves import Curve
from registry.domain.kinds import ECONOMIC, FATALITY
from registry.domain.models import CountryCurve, Model
from registry.evaluation.comparing import compare
from registry.evaluation.limits import breaches


def rules(anchor, old, new, *, mmi=8, kind=FATALITY, refit=True):
    """Of three curves with these rates at one intensity."""

    def model(rate):
        curve = Curve("HR", "lognormal", theta=mmi * math.exp(-0.2 * ndtri(rate)), beta=0.2)
        return Model("", kind, {"HR": CountryCurve(curve, "country")})

    changes = compare(model(old), model(new)).countries
    return [breach.rule for breach in breaches(changes, model(anchor), refit=refit)]


@pytest.mark.parametrize(
    ("old", "new", "too_large"),
    [
        (17, 1.2, False),
        (17, 0.8, False),
        (0.02, 1, False),
        (17, 0.05, True),
        (2, 30, True),
        (1, 0.05, True),
        (17, 60, False),
    ],
)
def test_only_the_part_of_a_move_that_leads_away_from_the_anchor_counts(old, new, too_large):
    expected = ["rate at intensity 8 moves more than tenfold"] if too_large else []
    assert rules(1e-4, old * 1e-4, new * 1e-4) == expected


@pytest.mark.parametrize(
    ("rates", "how", "objects"),
    [
        ((0.23, 0.23, 0.55), {}, True),
        ((0.23, 0.23, 0.33), {}, False),
        ((0.6, 0.3, 0.55), {}, False),
        ((0.23, 0.55, 0.4), {}, False),
        ((0.23, 0.23, 0.55), {"refit": False}, False),
        ((0.23, 0.23, 0.55), {"kind": ECONOMIC}, False),
    ],
)
def test_a_refit_may_not_raise_a_death_rate_above_a_third(rates, how, objects):
    assert any("above one third" in rule for rule in rules(*rates, mmi=9, **how)) == objects
