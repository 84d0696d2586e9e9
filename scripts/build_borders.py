"""Rebuild the bundled borders from Natural Earth, as the npm package world-atlas 2.0.2 has it.

npm pack world-atlas@2.0.2 && tar xf world-atlas-2.0.2.tgz
python scripts/build_borders.py package
"""

import json
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from registry.arrays import Floats
from registry.atlas.borders import STEPS_PER_DEGREE
from registry.data import FOLDER
from registry.domain.countries import countries

# Areas that Natural Earth draws by themselves and ISO 3166 does not list. The other such
# areas, a glacier and some reefs, are land in no country.
BY_NAME = {
    "Akrotiri": "CY",
    "Baikonur": "KZ",
    "Clipperton I.": "FR",
    "Coral Sea Is.": "AU",
    "Cyprus U.N. Buffer Zone": "CY",
    "Dhekelia": "CY",
    "Indian Ocean Ter.": "CX",
    "Kosovo": "XK",
    "N. Cyprus": "CY",
    "Somaliland": "SO",
    "USNB Guantanamo Bay": "CU",
}
# Areas that ISO 3166 lists under another code: west, south, east and north of their middles.
BY_PLACE = [
    ("CX", "CC", (96, -13, 98, -11)),
    ("FR", "GF", (-55, 2, -51, 6)),
    ("FR", "GP", (-62, 15.5, -60, 17)),
    ("FR", "MQ", (-62, 14, -60, 15.5)),
    ("FR", "RE", (55, -22, 56, -20)),
    ("FR", "YT", (44, -14, 46, -12)),
    ("NL", "BQ", (-69, 11, -62, 18)),
    ("NO", "BV", (3, -55, 4, -54)),
    ("NO", "SJ", (-10, 70, -7, 72)),
    ("NO", "SJ", (10, 74, 35, 81)),
    ("NZ", "TK", (-173, -10, -171, -8)),
    ("RU", "UA", (32, 44, 36, 46.5)),
]
NO_COUNTRY = "XX"


class Polygon(NamedTuple):
    code: str
    rings: list[list[int]]
    """The outline, then its holes, as numbers of arcs; ~n is arc n backwards."""


class Topology:
    """A TopoJSON file, laid flat: land that crosses 180° goes on to the east of it."""

    def __init__(self, path: Path) -> None:
        content = json.loads(path.read_text(encoding="utf-8"))
        scale, shift = content["transform"]["scale"], content["transform"]["translate"]
        self.arcs = [np.cumsum(arc, axis=0) * scale + shift for arc in content["arcs"]]
        self.polygons = list(self._polygons(content["objects"]["countries"]["geometries"]))
        for polygon in self.polygons:
            self._lay_flat(polygon)

    def points(self, ring: list[int]) -> Floats:
        return np.vstack([self.arcs[n] if n >= 0 else self.arcs[~n][::-1] for n in ring])

    def _polygons(self, geometries: list[dict]) -> Iterator[Polygon]:
        by_number = {country.numeric_code: code for code, country in countries().items()}
        for geometry in geometries:
            name, number = geometry["properties"]["name"], int(geometry.get("id", -1))
            code = BY_NAME.get(name) or by_number.get(number, NO_COUNTRY)
            parts = [geometry["arcs"]] if geometry["type"] == "Polygon" else geometry["arcs"]
            for rings in parts:
                yield Polygon(recoded(code, self.points(rings[0])), rings)

    def _lay_flat(self, polygon: Polygon) -> None:
        for ring in polygon.rings:
            jumps = np.count_nonzero(np.abs(np.diff(self.points(ring)[:, 0])) > 180)
            if jumps == 1:
                self._close_at_pole(ring)
            elif jumps:
                for number in ring:
                    arc = self.arcs[max(number, ~number)]
                    arc[arc[:, 0] < 0, 0] += 360

    def _close_at_pole(self, ring: list[int]) -> None:
        (number,) = (max(n, ~n) for n in ring)
        arc = self.arcs[number]
        after = np.abs(np.diff(arc[:, 0])).argmax() + 1
        edge, latitude = np.copysign(180, arc[after - 1, 0]), arc[after, 1]
        detour = [(edge, latitude), (edge, -90), (-edge, -90), (-edge, latitude)]
        self.arcs[number] = np.insert(arc, after, detour, axis=0)


def recoded(code: str, outline: Floats) -> str:
    longitude, latitude = outline.mean(axis=0)
    for drawn_as, listed_as, (west, south, east, north) in BY_PLACE:
        if code == drawn_as and west <= longitude <= east and south <= latitude <= north:
            return listed_as
    return code


def clockwise_area(points: Floats) -> float:
    x, y = (points - points[0]).T
    return float(x[1:] @ y[:-1] - x[:-1] @ y[1:]) / 2


def write_borders(topology: Topology, path: Path) -> None:
    """Each arc once, with the country on its left and on its right; 0 is the sea."""
    codes = ["", *sorted({polygon.code for polygon in topology.polygons})]
    sides = np.zeros((len(topology.arcs), 2), dtype=np.int16)
    for polygon in topology.polygons:
        areas = [clockwise_area(topology.points(ring)) for ring in polygon.rings]
        outline = np.abs(areas).argmax()
        for place, ring in enumerate(polygon.rings):
            on_right = (areas[place] >= 0) == (place == outline)
            for n in ring:
                sides[max(n, ~n), int(on_right == (n >= 0))] = codes.index(polygon.code)
    kept = np.flatnonzero(sides[:, 0] != sides[:, 1])
    points = np.rint(np.vstack([topology.arcs[n] for n in kept]) * STEPS_PER_DEGREE)
    np.savez_compressed(
        path,
        codes=codes,
        sides=sides[kept],
        lengths=np.array([len(topology.arcs[n]) for n in kept], dtype=np.int32),
        steps=np.diff(points, axis=0, prepend=0).T.astype(np.int32, order="C"),
    )


def write_outlines(coarse: Topology, fine: Topology, path: Path) -> None:
    """Rings for a map of the world; a country too small for one gets a single point."""
    rings: dict[str, list[list[list[float]]]] = {}
    for polygon in coarse.polygons:
        for ring in polygon.rings:
            points = coarse.points(ring).round(1)
            moved = np.diff(points, axis=0, prepend=np.nan).any(axis=1)
            rings.setdefault(polygon.code, []).append(points[moved].tolist())
    outlines = [(polygon.code, fine.points(polygon.rings[0])) for polygon in fine.polygons]
    for code, outline in sorted(outlines, key=lambda pair: -abs(clockwise_area(pair[1]))):
        rings.setdefault(code, [[outline.mean(axis=0).round(1).tolist()]])
    del rings[NO_COUNTRY]
    lines = [f'"{code}":{json.dumps(rings[code], separators=(",", ":"))}' for code in sorted(rings)]
    path.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")


def main(package: Path) -> None:
    fine = Topology(package / "countries-10m.json")
    write_borders(fine, FOLDER / "borders.npz")
    write_outlines(Topology(package / "countries-110m.json"), fine, FOLDER / "outlines.json")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
