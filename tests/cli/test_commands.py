"""What holds for every command."""

import csv
import io
import json
import os
import re
import shlex
import subprocess
import sys

import click
import pytest
from click.testing import CliRunner

import registry
from registry.cli.main import lossreg as root
from tests.support import ROOT, SAMPLES, spawn, write


def commands(group=root, path=()):
    for name in group.list_commands(None):
        command = group.get_command(None, name)
        if isinstance(command, click.Group):
            yield from commands(command, (*path, name))
        else:
            yield " ".join((*path, name)), command


COMMANDS = dict(commands())


@pytest.mark.parametrize("name", COMMANDS)
def test_help_has_examples_that_parse_and_the_reference_lists_the_command(name):
    printed = CliRunner().invoke(root, [*name.split(), "--help"]).stdout
    examples = re.findall(
        rf"lossreg {name}\b([^)\n]*)", re.sub(r"\\\n", "", printed.partition("Example")[2])
    )
    assert examples
    for example in examples:
        COMMANDS[name].make_context(name, shlex.split(example))
    assert f"`{name}" in (ROOT / "docs/commands.md").read_text("utf-8")


@pytest.mark.parametrize("name", sorted(COMMANDS.keys() - {"demo", "db shell", "serve"}))
def test_every_command_with_a_result_takes_format(name):
    assert "format" in [parameter.name for parameter in COMMANDS[name].params]


@pytest.mark.parametrize("format", ["table", "json", "csv"])
def test_every_result_prints_in_every_format(lossreg, format):
    for line in (
        "init",
        "load example --dry-run",
        "load example",
        "load example",
        "catalog status",
        "catalog log",
        "catalog show 197605062000",
        "catalog diff 1 2",
        "catalog check",
        "catalog export",
        "catalog exclude 197605062000 -m Why",
        "catalog revert 3",
        "catalog include 197605062000",
        "calibrate fatality --country ID --level area",
        "backtest fatality:1 fatality:2",
        "model list",
        "model show fatality:2",
        "model diff fatality:1 fatality:2",
        "model activate fatality:2",
        "model history",
        "model reproduce fatality",
        "model rollback fatality",
        "model export fatality m.csv",
        "model import analytical-example",
        "model show analytical:1",
        "estimate example",
        "model vulnerability analytical:1 --magnitude 6",
        "db url",
        "db upgrade",
    ):
        printed = lossreg(line, "--format", format).stdout
        if format == "json":
            assert isinstance(json.loads(printed), list | dict), line
        elif format == "csv":
            (width,) = {len(row) for row in csv.reader(io.StringIO(printed))}
            assert width > 0, line
        else:
            assert printed.strip(), line


def test_a_shortened_list_of_changes_says_how_to_see_it_all(lossreg, tmp_path):
    def table(deaths):
        rows = (f"e{year},{year}-01-01,IT,1000,{deaths}" for year in range(1950, 2010))
        return write(tmp_path / "t.csv", "\n".join(["event_id,time,country,mmi_8,deaths", *rows]))

    lossreg(f"load {table(1)}")
    assert "10 more; --format csv lists" in lossreg(f"load {table(2)} --dry-run").stdout
    assert "45 more; `catalog diff 2 3` lists" in lossreg(f"load {table(2)}").stdout
    assert lossreg("catalog diff 2 3").stdout.count("shaking_deaths") == 60
    assert "45 more; `catalog diff 3 4` lists" in lossreg("catalog revert 3").stdout


def test_users_text_stays_text(lossreg):
    name = "=1+1'; DROP TABLE catalog.event; --"
    path = write("t.csv", f"event_id,time,country,name,mmi_7\n@a,2001-01-01,IT,{name},5")
    lossreg("load -m", f"{name}\x1b[2J", path)
    assert lossreg.json("catalog log")[0]["message"] == f"{name}\x1b[2J"
    assert f"{name}\ufffd[2J" in lossreg("catalog log").stdout
    assert lossreg.csv("estimate t.csv")[0]["name"] == f"'{name}"
    assert name in lossreg("catalog show @a").stdout
    lossreg("catalog export file.csv")
    assert lossreg("catalog export").stdout == path.with_name("file.csv").read_text()


@pytest.mark.parametrize(
    ("words", "offered"),
    [
        ("cat", "catalog"),
        ("model act", "activate"),
        ("calibrate eco", "economic"),
        ("estimate --exp", "--exposure"),
    ],
)
def test_shell_completion(words, offered):
    line = {"COMP_WORDS": f"lossreg {words}", "COMP_CWORD": len(words.split())}
    printed, _ = spawn(_LOSSREG_COMPLETE="bash_complete", **line).communicate()
    assert printed == f"plain,{offered}\n"


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("status", "'catalog status'"),
        ("diff", "'catalog diff' or 'model diff'"),
        ("estimat", "'estimate'"),
    ],
)
def test_an_unknown_command_names_the_one_meant(typed, meant):
    result = CliRunner().invoke(root, [typed])
    assert result.exit_code == 2
    assert f"Did you mean {meant}?" in result.output


@pytest.mark.parametrize("name", ["estimate", "load"])
def test_help_under_headings_has_every_heading_and_option(name):
    command = root.get_command(None, name)
    text = CliRunner().invoke(root, [name, "--help"]).output
    assert all(f"\n{heading}:\n" in text for heading in command.headings.values())
    options = [p.opts[0] for p in command.params if isinstance(p, click.Option)]
    assert all(f"\n  {option}" in text for option in options)


def test_an_estimate_imports_nothing_heavy(url):
    command = [
        sys.executable,
        "-X",
        "importtime",
        "-m",
        "registry",
        "estimate",
        SAMPLES / "curator.csv",
    ]
    environment = os.environ | {"LOSSREG_DATABASE_URL": url}
    done = subprocess.run(command, env=environment, capture_output=True, text=True, check=True)
    imported = set(re.findall(r"\| +(\w+)$", done.stderr, re.MULTILINE))
    assert "numpy" in imported
    assert not imported & {"scipy", "pandas", "sqlalchemy", "matplotlib", "rasterio", "jinja2"}


@pytest.mark.slow
def test_the_demo_runs_twice_and_leaves_the_users_registry_alone(url, sql, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for _ in range(2):
        demo = spawn("demo", LOSSREG_DATABASE_URL=url, LOSSREG_HOME=tmp_path / "home")
        printed, errors = demo.communicate()
        assert demo.returncode == 0, errors
        assert "$ lossreg model activate fatality:2" in printed
        assert re.search(r"fatality \| +2 \| [\d.]+ \|.*\| country", printed)
    assert [path.name for path in tmp_path.rglob("*")] == ["lossreg-demo", "alert.html"]
    assert sql.execute("SELECT max(version) FROM api.versions").fetchone() == (1,)


def test_the_public_names_are_the_registry_and_its_errors():
    errors = [getattr(registry, name) for name in registry.__all__ if name.endswith("Error")]
    assert all(issubclass(error, registry.RegistryError) for error in errors)
    assert len(registry.__all__) == len(errors) + 2
