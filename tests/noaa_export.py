"""Made-up exports of NOAA's database."""

import csv
import re

_TIME = ("Year", "Mo", "Dy", "Hr", "Mn")
_FIGURES = {
    "deaths": "Deaths",
    "death_class": "Death Description",
    "damage": "Damage ($Mil)",
    "damage_class": "Damage Description",
    "total_deaths": "Total Deaths",
}


def row(time, latitude, longitude, **figures):
    """The time may stop at any part, as in 2001-03."""
    when = dict(zip(_TIME, map(int, re.findall(r"\d+", str(time))), strict=False))
    named = {_FIGURES[name]: value for name, value in figures.items()}
    return when | {"Latitude": latitude, "Longitude": longitude} | named


def write(path, rows, search="[]"):
    header = ["Search Parameters", *_TIME, "Latitude", "Longitude", *_FIGURES.values()]
    with path.open("w", newline="") as file:
        writer = csv.DictWriter(file, header, delimiter="\t")
        writer.writeheader()
        writer.writerows([{"Search Parameters": search}, *rows])
    return path
