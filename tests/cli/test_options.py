"""No option of any command is dropped without a word.

A new option needs a trial here, or else a place in `ELSEWHERE`.
"""

import re
import shlex
from contextlib import nullcontext
from datetime import UTC, datetime, timedelta
from typing import NamedTuple

import click
import pytest
from click.testing import CliRunner

from registry.cli.main import lossreg as root
from tests import noaa_export, synthetic
from tests.cli.test_commands import COMMANDS
from tests.exposure import rasters
from tests.services.conftest import slept, world  # noqa: F401
from tests.support import SAMPLES, write

ELSEWHERE = {
    "estimate": "test_estimate_options.py tries each option with each type of input",
    "watch": "it runs until it is stopped; see tests/alerts",
    "alerts": "they need the watcher's alerts; see tests/alerts",
    "demo": "its options start the web service; see tests/web",
    "serve": "it runs until it is stopped; see tests/web",
    "--format": "test_commands.py prints every result in every format",
    "db upgrade --lock-timeout": "it shows only while a lock is held; see tests/db",
    "sync --requests-per-minute": "it changes only the pace; see tests/services",
}
"""Commands, groups of commands and options that are not tried here, with the reason."""


class Trial(NamedTuple):
    arguments: str
    options: str
    """Each is added by itself to the arguments. They are parted by bars."""
    log: str | None = None
    """For a command that writes: the one that shows what it wrote."""


CATALOG, VERSIONS, ACTIVATIONS = "catalog log", "model list", "model history"
RASTERS = "--population people.tif --population-year 2000"
SAMPLING = """--country TR | --since 1995 | --until 2005 | --bins whole | --young-days 0
    | --level area | --earthquakes quakes.csv"""
L2G = "--form exponential | --norm l1 | --min-events 11"
ANCHORED = "--anchor fatality:2 | --aftershocks keep | --extrapolation free"
TRIALS = {
    "load": [
        Trial("events.csv", "--dry-run | --message Why", CATALOG),
        Trial(
            "events.csv --dry-run",
            """--replace | --country IT | --match new=s-IT-001 | --decimal comma | --date-order mdy
            | --encoding cp1252 | --population people.tif | --population-year 2000
            | --country-grid countries.tif | --urban-grid urban.tif | --raster-values mmi
            | --time 2001-01-01 | --event-id mine""",
        ),
        Trial(
            f"'{rasters.SHAKEMAP_4}' {RASTERS} --dry-run",
            """--replace | --country GR | --decimal comma | --date-order mdy | --encoding cp1252
            | --time 2001-01-01 | --country-grid countries.tif | --raster-values mmi
            | --event-id mine""",
        ),
    ],
    "sync": [
        Trial("comcat", "--dry-run | --message Why", CATALOG),
        Trial(
            "comcat --dry-run",
            "--since 2021 | --until 2019 | --match us1=s-IT-001 | --population people.tif"
            " | --population-year 2000 | --country-grid countries.tif",
        ),
        Trial(
            "world-bank --dry-run",
            "--since 2021 | --until 2019 | --match us1=s-IT-001 | --population people.tif"
            " | --population-year 2000 | --country-grid countries.tif",
        ),
    ],
    "catalog accept": [
        Trial("held --message Why", "--check likely-duplicate | --figure exposure", CATALOG),
        Trial("held", "--message Why", CATALOG),
    ],
    "catalog check": [
        Trial(
            "",
            "--check likely-duplicate | --event s-IT-001 | --country JP | --since 2010"
            " | --until 1990 | --accepted",
        )
    ],
    "catalog exclude": [Trial("s-IT-001", "--message Why", CATALOG)],
    "catalog include": [Trial("s-JP-001", "--message Why", CATALOG)],
    "catalog export": [Trial("", "--revision 2")],
    "catalog link": [Trial("noaa-19500101100000 s-IT-001", "--message Why", CATALOG)],
    "catalog list": [
        Trial(
            "",
            "--country JP | --since 2000 | --until 2000 | --min-deaths 5 | --name held | --limit 1",
        )
    ],
    "catalog revert": [Trial("3", "--message Why", CATALOG)],
    "calibrate": [
        Trial(
            "fatality --country IT",
            f"""--method pooled | {SAMPLING} | {L2G} | {ANCHORED} | --activate | --unattended
            | --force | --message Why""",
            VERSIONS,
        ),
        Trial("fatality --country JP", "--hold-back", VERSIONS),
        Trial("economic --country IT", "--other-causes keep", VERSIONS),
    ],
    "backtest": [
        Trial("fatality:1 --country IT", f"{SAMPLING} | {L2G} | {ANCHORED} | --folds 3"),
        Trial("fatality:2", "--unseen | --ranges | --by-country | --events | --buildings W1=1"),
        Trial("economic:1", "--other-causes keep | --repeats 2 | --seed 7"),
        Trial("fatality --country IT --folds 2", "--method l2g"),
        Trial(
            "fatality --country IT --folds 2 --method l2g",
            f"--repeats 2 | --seed 7 | --split 2000 | {L2G}",
        ),
    ],
    "model activate": [
        Trial("fatality:2", "--message Why", ACTIVATIONS),
        Trial("fatality:3 --message Why", "--force", ACTIVATIONS),
    ],
    "model import": [
        Trial(
            "curves.csv",
            "--message Why | --decimal comma | --date-order dmy | --encoding utf-16",
            VERSIONS,
        )
    ],
    "model rollback": [Trial("economic", "--message Why", ACTIVATIONS)],
    "model show": [Trial("fatality", "--country IT")],
    "model vulnerability": [
        Trial("analytical:1", "--magnitude 8"),
        Trial("analytical:1 --magnitude 7", "--sa03 0.6 | --sa10 0.3"),
        Trial("analytical:1 --magnitude 7 --sa10 0.3", "--sa03 0.6"),
    ],
}
_VARYING = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d[\d:.]*|\d+(\.\d+)? s\b")


def options_of(command):
    return [option for option in command.params if isinstance(option, click.Option)]


def flag_of(option):
    return next(flag for flag in option.opts if flag.startswith("--"))


@pytest.fixture(scope="module")
def prepared(server, initialised, tmp_path_factory):
    """A registry in which each option has something to change, and a folder of inputs."""
    folder = tmp_path_factory.mktemp("inputs")
    header = "event_id,time,country,lat,lon,mag,mmi_7.5,mmi_8,deaths"
    yesterday = datetime.now(UTC) - timedelta(days=1)
    extras = f"""
        {header}
        held,2004-02-24T02:27,MA,35.1,-4,6.3,200000,90000,631000
        accepted,2005-02-24T02:27,MA,35.1,-4,6.3,200000,90000,532000
        young,{yesterday:%Y-%m-%dT%H:%M},IT,42.3,13.4,6.3,200000,90000,300
        halves,2007-01-01T10:00,IT,42.3,13.4,6.3,200000,90000,250
        vague,2006-01-01T10:00,IT,42.3,13.4,6.3,200000,90000,101 to 1000
    """
    curves = "kind,country,form,theta,beta,zeta,region\nfatality,IT,lognormal,9.5,0.185,1.6,Città"

    def fill(registry):
        far_off = synthetic.CURVES | {"JP": (13.0, 0.2)}  # so that the checks object to it
        # A backtest lists only ten countries unless it is asked for more.
        others = dict.fromkeys(("AL", "CL", "CN", "GR", "ID", "IR", "MX", "PE"), (13.0, 0.18))
        tables = synthetic.catalog(10, far_off), synthetic.catalog(1, others, seed=1)
        registry.load(*(table.drop(columns=["latitude", "longitude"]) for table in tables))
        registry.load(
            noaa_export.write(
                folder / "noaa.tsv", [noaa_export.row("1950-1-1 10:0", 0, 0, deaths=1)]
            )
        )
        registry.load(write(folder / "extras.csv", extras))
        registry.catalog.accept("accepted", message="Confirmed")
        registry.catalog.exclude("s-JP-001", message="Disputed")
        registry.calibrate("fatality", countries="IT")
        registry.models.import_files(write(folder / "curves.csv", curves))
        registry.models.import_files("analytical-example")
        registry.calibrate("economic", countries="IT", activate=True, force=True, message="Test")

    template = server.template(initialised, fill)
    write(
        folder / "events.csv",
        "event_id,time,country,name,mag,mmi_8\n"
        "new,23/04/1991,IT,Città,6.3,21500\nyoung,,IT,Città,6.3,21500",
    )
    write(folder / "curves.csv", curves.replace("9.5", "12.5"))
    write(folder / "quakes.csv", (SAMPLES / "comcat.csv").read_text("utf-8"))
    rasters.italy_population(folder / "people.tif")
    rasters.italy_countries(folder / "countries.tif", east=rasters.SAN_MARINO)
    rasters.italy_urban(folder / "urban.tif")
    yield template, folder
    server.drop(template)


def test_every_option_has_a_trial():
    tried = {
        f"{name} {option.split()[0]}"
        for name, trials in TRIALS.items()
        for trial in trials
        for option in trial.options.split("|")
    }
    offered = {
        f"{name} {flag}"
        for name, command in COMMANDS.items()
        for flag in map(flag_of, options_of(command))
        if not {name, name.split()[0], flag, f"{name} {flag}"} & ELSEWHERE.keys()
    }
    assert tried == offered


@pytest.mark.parametrize(
    ("name", "trial"),
    [(name, trial) for name, trials in TRIALS.items() for trial in trials],
    ids=lambda value: value if isinstance(value, str) else value.arguments[-24:],
)
def test_an_option_changes_the_result_or_is_named(
    server, prepared, request, monkeypatch, name, trial
):
    template, folder = prepared
    monkeypatch.chdir(folder)
    if name == "sync":
        services = request.getfixturevalue("world")
        services.quake("us1")
        services.quake("us2", "2020-05-04T01:30:00", None)
        services.product("us2", "shakemap", {"download/grid.xml": rasters.SHAKEMAP_4.read_bytes()})
        services.income("ITA", 2022, 36_000, "IT")

    def run(option):
        """What a command that succeeds prints and leaves; and its warnings or its refusal."""
        with server.lent(template) if trial.log else nullcontext(template) as database:
            runner = CliRunner(env={"LOSSREG_DATABASE_URL": server.url(database)})
            line = shlex.split(f"{name} {trial.arguments} {option}")
            done = runner.invoke(root, line, catch_exceptions=False)
            if done.exit_code:
                return None, done.stderr
            left = runner.invoke(root, trial.log).stdout if trial.log else ""
            return _VARYING.sub("", done.stdout + left), done.stderr

    usual, usual_remarks = run("")
    dropped = []
    for option in trial.options.split("|"):
        flag = option.split()[0]
        result, remarks = run(option)
        if result == usual and remarks.count(flag) <= usual_remarks.count(flag):
            dropped.append(option.strip())
    assert dropped == []
    assert run("")[0] == usual, "the result varies by itself, so a change would show nothing"


@pytest.mark.parametrize("name", COMMANDS)
def test_a_second_value_is_refused_or_named(name):
    for option in options_of(COMMANDS[name]):
        flag = flag_of(option)
        if option.secondary_opts:
            twice = [flag, *option.secondary_opts]
        elif option.is_flag or option.multiple:
            continue
        else:
            twice = [option.opts[0], "1", f"{option.opts[-1]}=2"]
        said = CliRunner().invoke(root, [*name.split(), "--help", *twice]).stderr
        assert re.search(f"{flag} (takes one value|is given more than once|or --no)", said), flag
