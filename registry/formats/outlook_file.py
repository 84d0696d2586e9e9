"""An outlook version as a JSON file. The bundled one is such a file too."""

import json
import math
from collections.abc import Mapping
from dataclasses import asdict
from datetime import date
from typing import Any, NamedTuple

from registry.domain.outlook import BASES, HIGHEST, LOWEST, Basis, Line, Lines, Outlook, Regression
from registry.formats.files import InputFile

_KIND = "outlook"
_LINE = {"intercept": (-20, 20), "slope": (0, 3), "sigma": (0.01, 10)}


class OutlookFile(NamedTuple):
    outlook: Outlook
    curve_hashes: dict[str, str]
    """For each basis, the content hash of its curves. Their number differs among registries."""


def to_json(content: OutlookFile, about: Mapping[str, object]) -> str:
    bases = {
        name: {key: value for key, value in asdict(basis).items() if key != "fitted_in"}
        | {"regression": basis.regression._asdict(), "curves_hash": content.curve_hashes[name]}
        for name, basis in content.outlook.bases.items()
    }
    lines = {name: line._asdict() for name, line in content.outlook.lines._asdict().items()}
    document = {**about, "kind": _KIND, "bases": bases, "lines": lines}
    return json.dumps(document, indent=2, ensure_ascii=False, default=str) + "\n"


def is_outlook(file: InputFile) -> bool:
    try:
        return file.starts_with(b"{") and bool(json.loads(file.data).get("kind") == _KIND)
    except (ValueError, RecursionError):
        return False


def read_outlook_file(file: InputFile) -> OutlookFile:
    document = json.loads(file.data)

    def value(*path: str) -> Any:
        found = document
        for key in path:
            if not isinstance(found, dict) or key not in found:
                raise file.error(f"it lacks {'.'.join(path)}")
            found = found[key]
        return found

    def number(*path: str, within: tuple[float, float] = (1, 1e9)) -> float:
        found = value(*path)
        if type(found) not in (int, float) or not math.isfinite(found):
            raise file.error(f"{'.'.join(path)} must be a number, not {found!r}")
        if not within[0] <= found <= within[1]:
            raise file.error(f"{'.'.join(path)} must be from {within[0]:g} to {within[1]:g}")
        return float(found)

    def day(*path: str) -> date:
        try:
            return date.fromisoformat(str(value(*path)))
        except ValueError:
            raise file.error(f"{'.'.join(path)} must be a date such as 2015-12-31") from None

    def basis(name: str) -> Basis:
        figures = [
            number("bases", name, "regression", field, within=(low, high))
            for field, low, high in zip(Regression._fields, LOWEST, HIGHEST, strict=True)
        ]
        return Basis(
            regression=Regression(*figures),
            threshold=number("bases", name, "threshold", within=(0.01, 0.99)),
            fatality_version=int(number("bases", name, "fatality_version")),
            earthquakes=int(number("bases", name, "earthquakes")),
            first_day=day("bases", name, "first_day"),
            last_day=day("bases", name, "last_day"),
        )

    def line(name: str) -> Line:
        return Line(
            **{field: number("lines", name, field, within=ends) for field, ends in _LINE.items()}
        )

    outlook = Outlook(
        name=file.name,
        bases={name: basis(name) for name in BASES},
        lines=Lines(*map(line, Lines._fields)),
    )
    return OutlookFile(outlook, {name: str(value("bases", name, "curves_hash")) for name in BASES})
