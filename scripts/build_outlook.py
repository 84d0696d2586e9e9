"""Make the bundled outlook again, and score the same method on years that it has not seen.

    python scripts/build_outlook.py DATA

DATA is the folder of real files that the tests use. The scores are those of docs/validation.md:
everything is fitted before 2008, and scored from then to the end of 2015. The bundled version is
then fitted on both periods, and keeps the thresholds that were chosen before 2008.
"""

import sys
import tempfile
from dataclasses import replace
from datetime import UTC, date
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from registry import Registry
from registry.catalog.reference import read_growth
from registry.catalog.snapshot import Snapshot
from registry.catalog.tolls import Quake
from registry.cli.views import outlook as view
from registry.db.connection import Database
from registry.db.embedded import EmbeddedServer
from registry.domain.countries import country_code
from registry.domain.outlook import EPICENTRE, SHAKEMAP, Case, Line, Lines
from registry.domain.proximity import Timeline
from registry.domain.records import Exposure
from registry.estimation.outlook import prospects
from registry.evaluation.outlook_backtest import Trial, backtest_outlook
from registry.exposure.options import GridOptions
from registry.formats.files import InputFile
from registry.formats.options import ReadOptions
from registry.formats.outlook_file import OutlookFile, to_json
from registry.inputs.earthquake_lists import read_lists
from registry.inputs.reader import InputReader
from registry.loss.outlook import FIRST_DAY_HOURS
from registry.shaking.aftershocks import main_shocks
from registry.training.outlook import Hindsight, fit_basis
from registry.training.outlook_cases import Gathered, from_records
from registry.versions.outlook_exchange import BUNDLED
from registry.versions.outlooks import active_outlook
from registry.versions.reading import read_model

FIRST_DAY, SPLIT, LAST_DAY = date(1990, 1, 1), date(2008, 1, 1), date(2015, 12, 31)
MMI_COLUMNS = {5.0: "MMI5", 6.0: "MMI6", 7.0: "MMI7", 8.0: "MMI8", 9.0: "MMI9+"}
RELIEF_COLUMNS = {"injured": "injuries", "homes_destroyed": "housesDestroyed"}


def from_epicentres(data, connection):
    growth = partial(read_growth, connection)
    reader = InputReader(growth, ReadOptions(), GridOptions(), to_estimate=True)
    files = [InputFile.read(path) for path in sorted(data.glob("comcat/*.csv"))]
    records = reader.expose_origins(read_lists(reader, files, [], FIRST_DAY, LAST_DAY), None)
    return from_records(Snapshot.at(connection), records, FIRST_DAY, LAST_DAY)


def from_shakemaps(data):
    """The only run of ordinary earthquakes with ShakeMaps of about today's generation."""
    table = pd.read_csv(
        data / "expocat/expocat-1960-2011.csv", keep_default_na=False, na_values=["", "None"]
    )
    times = [time.to_pydatetime() for time in pd.to_datetime(table.Time, utc=True)]
    quakes = list(
        map(Quake, table.EventID.astype(str), times, table.Lat, table.Lon, table.Magnitude)
    )
    cases = []
    for quake, main, (_, row) in zip(quakes, main_shocks(quakes), table.iterrows(), strict=True):
        if quake.time.date() >= FIRST_DAY and isinstance(row.CountryCode, str):
            code, deaths = country_code(row.CountryCode), np.nan_to_num(row.ShakingDeaths)
            people = Exposure(code, tuple(MMI_COLUMNS), tuple(row[list(MMI_COLUMNS.values())]))
            cases.append(
                Case(
                    event_id=quake.id,
                    time=quake.time,
                    magnitude=quake.magnitude,
                    country=code,
                    exposures=(people,),
                    aftershock=main is not None,
                    low=deaths,
                    high=deaths,
                )
            )
    return Gathered(sorted(cases, key=lambda case: case.time), {})


def read_noaa(data):
    table = pd.read_csv(data / "noaa/api-items-2026-05.csv", index_col="id")
    table = table[table.year.between(1980, LAST_DAY.year)].dropna(subset=["hour", "minute"])
    parts = table[["year", "month", "day", "hour", "minute", "second"]].fillna(0)
    return table.assign(time=pd.to_datetime(parts).dt.tz_localize(UTC))


def relief_line(noaa, column):
    """NOAA's blank is unknown, so only rows with both figures count."""
    both = noaa[(noaa.deaths > 0) & (noaa[column] > 0)]
    deaths, figure = np.log(both.deaths + 0.5), np.log(both[column])
    slope, intercept = np.polyfit(deaths, figure, 1)
    return Line(intercept, slope, float(np.std(figure - intercept - slope * deaths, ddof=2)))


def count_line(counts):
    """Least squares on the growth that was still to come, scaled to that of the first day."""
    counted, final = np.log(counts.reported_deaths + 0.5), np.log(counts.noaa_deaths_total + 0.5)
    growth = (final - counted) * np.sqrt(counts.hours_to_end_of_page_day / FIRST_DAY_HOURS)
    slope, intercept = np.polyfit(counted, growth, 1)
    return Line(intercept, slope, float(np.std(growth - intercept - slope * counted, ddof=2)))


def fitted(start, gathered, curves, noaa, counts, before):
    bases = {}
    for name, found in gathered.items():
        cases = [case for case in found.cases if case.time.date() < before]
        bases[name] = fit_basis(Hindsight.of(cases, curves), start.bases[name], 1)
    earlier = noaa[noaa.time.dt.date < before]
    relief = {name: relief_line(earlier, column) for name, column in RELIEF_COLUMNS.items()}
    return replace(start, bases=bases, lines=Lines(**relief, early_count=count_line(counts)))


def predictors_by_row(noaa, past):
    """What was known from the epicentre, for each of NOAA's rows that is on the complete lists."""
    timeline = Timeline(past.cases)
    places = {id(case): at for at, case in enumerate(past.cases)}
    return {
        row.Index: past.known.take(
            np.array([places[id(max(near, key=lambda c: (c.low, c.magnitude)))]])
        )
        for row in noaa.itertuples()
        if (near := timeline.around(row.time))
    }


def score_relief(outlook, noaa, known):
    later = noaa[(noaa.time.dt.date >= SPLIT) & noaa.index.isin(known)]
    for name, column in RELIEF_COLUMNS.items():
        held = []
        for number, figure in later[column].dropna().items():
            found = prospects(outlook.bases[EPICENTRE], outlook.lines, known[number])
            p10, _, p90 = getattr(found, name)[0]
            if found.deaths_likely[0]:
                held.append(np.floor(p10) <= figure <= p90)
        print(f"{name}: the range holds {np.mean(held):.0%} of {len(held)} figures")


def score_counts(outlook, counts, known):
    """Each earthquake is left out of the line in turn."""
    errors, raw_errors, held, widths = [], [], [], []
    for row in counts[counts.noaa_id.isin(known)].itertuples():
        line = count_line(counts[counts.noaa_id != row.noaa_id])
        report = row.reported_deaths, row.hours_to_end_of_page_day
        lines = outlook.lines._replace(early_count=line)
        p10, p50, p90 = prospects(
            outlook.bases[EPICENTRE], lines, known[row.noaa_id], report
        ).deaths[0]
        errors.append(abs(np.log(p50 / (row.noaa_deaths_total + 0.5))))
        raw_errors.append(abs(np.log((row.reported_deaths + 0.5) / (row.noaa_deaths_total + 0.5))))
        held.append(np.floor(p10) <= row.noaa_deaths_total <= p90)
        widths += [p90 / p10] if 60 < row.hours_to_end_of_page_day <= 84 else []
    print(
        f"early counts: {len(held)} of {len(counts)}; off by ×{np.exp(np.mean(errors)):.2f} "
        f"against ×{np.exp(np.mean(raw_errors)):.2f} for the count; "
        f"the range holds {np.mean(held):.0%}, and after three days spans ×{np.median(widths):.1f}"
    )


def main(data, database):
    registry = Registry.connect(database.address.url, warn=lambda text: None)
    registry.init()
    registry.load(data / "noaa/earthquakes-2025-10-29.tsv")
    with database.reading() as connection:
        start, curves = active_outlook(connection), read_model(connection, "fatality:1")
        gathered = {EPICENTRE: from_epicentres(data, connection), SHAKEMAP: from_shakemaps(data)}
    noaa = read_noaa(data)
    counts = pd.read_csv(data / "tolls/reported-tolls.csv").query("first_day == 0")

    early = replace(fitted(start, gathered, curves, noaa, counts, SPLIT), name="before 2008")
    trial = Trial(
        outlooks=[early],
        curves={curves.name: curves},
        active_curves=curves.name,
        refit=False,
        split=SPLIT,
        folds=0,
        list_events=True,
    )
    result = backtest_outlook(trial, gathered, 2)
    print(
        "\n".join(
            view.backtest(
                replace(result, events=[e for e in result.events if e.deaths_low >= 1000])
            )
        )
    )
    known = predictors_by_row(noaa, Hindsight.of(gathered[EPICENTRE].cases, curves))
    score_relief(early, noaa, known)
    score_counts(early, counts, known)

    whole = fitted(start, gathered, curves, noaa, counts, date.max)
    bases = {
        name: replace(basis, threshold=early.bases[name].threshold)
        for name, basis in whole.bases.items()
    }
    hashes = dict.fromkeys(bases, curves.content_hash)
    BUNDLED.write_text(to_json(OutlookFile(replace(whole, bases=bases), hashes), {}), "utf-8")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as home:
        server = EmbeddedServer.at(Path(home))
        try:
            server.start()
            main(Path(sys.argv[1]), Database.of(server))
        finally:
            server.destroy()
