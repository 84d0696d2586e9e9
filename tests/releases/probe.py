"""Use one copy of loss-registry as an outside program would, and print its answers as JSON.

Standard input lists the steps. Each starts with a word that says how to take it: see `_TAKE`.
This file runs against every release, so it imports nothing else of today's.
"""

import csv
import inspect
import io
import json
import math
import os
import re
import shlex
import sys
import typing
import warnings
from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from pathlib import Path

import click
import openpyxl
import pandas as pd
import psycopg
import rasterio
from click.testing import CliRunner
from defusedxml import ElementTree
from psycopg.rows import dict_row

import registry
from registry.cli.main import lossreg

_FIGURE = re.compile(r"\d+(?:[,.]\d+)*|\b(?:green|yellow|orange|red)\b", re.IGNORECASE)


def run_command(line):
    """Its exit status, its result (JSON unless the line says otherwise), and the files it wrote."""
    arguments = shlex.split(line, comments=True)
    if "--format" not in arguments:
        arguments += ["--format", "json"]
    written = Path("out")
    written.mkdir(exist_ok=True)
    before = {path: path.stat().st_mtime_ns for path in written.iterdir()}
    result = CliRunner().invoke(lossreg, arguments, catch_exceptions=False)
    read = {"json": json.loads, "csv": _read_csv, "table": _read_figures}
    printed = result.stdout and read[arguments[arguments.index("--format") + 1]](result.stdout)
    files = {
        path.name: _read_file(path)
        for path in written.iterdir()
        if before.get(path) != path.stat().st_mtime_ns
    }
    return {"status": result.exit_code, "result": printed, "files": files, "said": result.stderr}


def run_python(expression):
    """Its value, or the registry's error that it raised."""
    with warnings.catch_warnings(record=True) as issued:
        warnings.simplefilter("always")
        try:
            value = eval(expression, {"registry": registry.Registry.connect(), "pd": pd})
        except registry.RegistryError as error:
            raised = {"error": _class_names(type(error)), "holds": _plain(error)}
            return {"status": 1, **raised, "said": str(error)}
    warned = {
        each.category.__name__ for each in issued if each.category.__name__ in registry.__all__
    }
    return {"status": 0, "result": _plain(value), "warned": sorted(warned)}


def run_sql(query):
    """Its rows or its SQLSTATE, with only a reader's rights."""
    with psycopg.connect(os.environ["LOSSREG_DATABASE_URL"], row_factory=dict_row) as connection:
        connection.read_only = True
        connection.execute("SET LOCAL ROLE lossreg_reader; SET LOCAL timezone = 'UTC'")
        try:
            return {"status": 0, "result": _plain(connection.execute(query).fetchall())}
        except psycopg.Error as error:
            return {"status": 1, "error": [error.sqlstate], "said": str(error)}


def listen_to(line):
    """The notifications that a command sends."""
    with psycopg.connect(os.environ["LOSSREG_DATABASE_URL"], autocommit=True) as connection:
        connection.execute("LISTEN lossreg_activated")
        answer = run_command(line)
        heard = connection.notifies(timeout=30, stop_after=1)
        return answer | {"heard": [json.loads(each.payload) for each in heard]}


def describe(part):
    return {"status": 0, "result": {"commands": _commands, "python": _python_names}[part]()}


def _commands(command=lossreg, name="lossreg"):
    positional = [each for each in command.params if isinstance(each, click.Argument)]
    options = [each for each in command.params if isinstance(each, click.Option)]
    found = {
        name: {
            "arguments": {str(at): _parameter(each) for at, each in enumerate(positional)},
            "options": {
                spelling: _parameter(each)
                for each in options
                for spelling in (*each.opts, *each.secondary_opts)
            },
            "required": sum(each.required for each in command.params),
        }
    }
    if isinstance(command, click.Group):
        for child in command.list_commands(None):
            found |= _commands(command.get_command(None, child), f"{name} {child}")
    return found


def _parameter(parameter):
    facts = parameter.to_info_dict()
    return {
        "values": facts["nargs"],
        "repeats": facts["multiple"],
        "flag": facts.get("is_flag"),
        "default": _plain(facts["default"]),
        "choices": list(facts["type"].get("choices", ())),
    }


def _python_names():
    """The package's names, and the methods of `Registry` and its parts."""
    connected = registry.Registry.connect()
    parts = {name: getattr(connected, name) for name in ("catalog", "models", "db")}
    return {
        "names": {name: _class_names(getattr(registry, name)) for name in registry.__all__},
        "Registry": _methods(connected),
        **{f"Registry.{name}": _methods(part) for name, part in parts.items()},
    }


def _class_names(kind):
    public = {*registry.__all__, "Exception", "UserWarning"}
    return [base.__name__ for base in kind.__mro__ if base.__name__ in public]


def _methods(owner):
    return {
        name: _signature(method)
        for name, method in inspect.getmembers(owner, inspect.ismethod)
        if not name.startswith("_") or name in ("__enter__", "__exit__")
    }


def _signature(method):
    """What a caller can rely on: each argument's place, name and default."""
    found = {"positions": {}, "keywords": {}, "required": 0}
    for at, (name, given) in enumerate(inspect.signature(method).parameters.items()):
        if given.kind is given.VAR_POSITIONAL:
            found["positions"][str(at)] = "any number"
        elif given.kind is given.VAR_KEYWORD:
            (options,) = typing.get_args(given.annotation)
            found["keywords"] |= dict.fromkeys(options.__annotations__)
        else:
            if given.kind is not given.KEYWORD_ONLY:
                found["positions"][str(at)] = name
            if given.kind is not given.POSITIONAL_ONLY:
                found["keywords"][name] = (
                    None if given.default is given.empty else _plain(given.default)
                )
            found["required"] += given.default is given.empty
    return found


def _plain(value):
    """As JSON can hold it. An object gives all its public attributes, properties and methods."""
    if value is None or value is pd.NaT or value is pd.NA:
        return None
    if isinstance(value, str | int):
        return value
    if isinstance(value, float | Decimal):
        return float(value) if math.isfinite(value) else str(value)
    if isinstance(value, date | Path):
        return str(value)
    if isinstance(value, pd.DataFrame):
        return _plain(value.reset_index().to_dict("records"))
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple) and not hasattr(value, "_fields"):
        return [_plain(item) for item in value]
    if hasattr(value, "tolist"):
        return _plain(value.tolist())
    built_in = {*dir(tuple), *dir(Exception)}
    names = [name for name in dir(value) if not name.startswith("_") and name not in built_in]
    found = {name: getattr(value, name) for name in names}
    return {
        name: _signature(item) if inspect.ismethod(item) else _plain(item)
        for name, item in found.items()
    }


def _read_file(path):
    match path.suffix:
        case ".json":
            return json.loads(path.read_text("utf-8"))
        case ".csv":
            return _read_csv(path.read_text("utf-8"))
        case ".xml":
            return [_read_cells(element.attrib) for element in ElementTree.parse(path).iter()]
        case ".xlsx":
            sheets = {sheet.title: list(sheet.values) for sheet in openpyxl.load_workbook(path)}
            return {
                title: [_plain(dict(zip(header, row, strict=True))) for row in rows]
                for title, (header, *rows) in sheets.items()
            }
        case ".tif":
            with rasterio.open(path) as raster:
                sums = raster.read(masked=True).sum(axis=(1, 2))
                return {"bounds": list(raster.bounds), "sums": _plain(sums)}
    return "written"


def _read_csv(text):
    return [_read_cells(row) for row in csv.DictReader(io.StringIO(text))]


def _read_cells(row):
    return {column: _number_or_text(cell) for column, cell in row.items()}


def _number_or_text(cell):
    """Digits alone may be an id, and are held to the letter."""
    return float(cell) if re.fullmatch(r"-?\d+(\.\d+(e[-+]\d+)?|e[-+]\d+)", cell) else cell


def _read_figures(text):
    """Tables are for people, so only their figures and colours are held."""
    return _FIGURE.findall(text)


_TAKE = {
    "lossreg": run_command,
    "python": run_python,
    "sql": run_sql,
    "listen": listen_to,
    "describe": describe,
}


def main(packages):
    assert Path(registry.__file__).parents[1] == Path(packages), registry.__file__
    answers = []
    for step in json.load(sys.stdin):
        how, _, what = step.partition(" ")
        answers.append({"step": step, **_TAKE[how](what)})
    json.dump(answers, sys.stdout)


if __name__ == "__main__":
    main(sys.argv[1])
