"""The settings of a fit, which `calibrate` and `backtest` share."""

import click

from registry.cli.options import choice, together

fit_options = together(
    click.option(
        "--country", "countries", multiple=True, metavar="CC", help="Only this country; repeatable."
    ),
    choice(
        "--form",
        ("lognormal", "exponential"),
        "For method l2g, the form of the curve.  [default: lognormal]",
    ),
    choice(
        "--norm",
        ("l1", "l2", "g", "l2g"),
        "The misfit that methods l2g and bias minimise.  [default: l2g]",
    ),
    choice(
        "--bins",
        ("stored", "whole"),
        "Take intensities as they are stored, or round half steps up.  [default: stored]",
    ),
    choice(
        "--level",
        ("event", "area"),
        "Use the losses of whole events, or of their sub-areas.  [default: event]",
    ),
    click.option(
        "--since", metavar="DATE", help="Use events from this day or year on.  [default: 1973]"
    ),
    click.option("--until", metavar="DATE", help="Use events up to this day or year."),
    click.option(
        "--min-events",
        type=int,
        help="For methods l2g and bias, how many losses above zero a curve needs.  [default: 4]",
    ),
    click.option(
        "--anchor",
        metavar="VERSION",
        help="The version that method anchored starts from.  [default: the published or "
        "imported version that the active one descends from]",
    ),
    choice(
        "--other-causes",
        ("drop", "keep"),
        "Whether to use NOAA's death toll where EXPO-CAT blames another cause than shaking, "
        "such as a landslide.  [default: drop]",
    ),
    click.option(
        "--young-days",
        type=int,
        help="Leave out a toll that was entered within so many days of its earthquake, until a "
        "later sync or load confirms it.  [default: 30]",
    ),
    choice(
        "--aftershocks",
        ("drop", "keep"),
        "Whether method anchored fits on aftershocks, whose losses are usually counted with the "
        "main shock's.  [default: drop]",
    ),
    choice(
        "--extrapolation",
        ("limited", "free"),
        "With free, method anchored may raise the rate at intensity 8 on evidence from weak "
        "shaking alone.  [default: limited]",
    ),
)
