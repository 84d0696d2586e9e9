"""Small made-up tables, and ways to read them as `model import` does."""

from functools import cache
from pathlib import Path

from registry.data import FOLDER
from registry.domain.building_tables import BuildingTables
from registry.formats.files import InputFile
from registry.formats.model_files import ModelFiles
from registry.formats.options import ReadOptions
from registry.formats.table.sheets import Sheet
from registry.formats.table.writing import to_xlsx

NOTHING = BuildingTables()

MATRICES = {
    "inventory": """\
country,setting,occupancy,building_type,share
IT,urban,residential,A,0.25
IT,urban,residential,B,0.75
IT,urban,non-residential,B,1
IT,rural,residential,A,1
IT,rural,non-residential,B,1
""",
    "workforce": """\
country,working,agriculture,industry,services
IT,0.5,0.1,0.3,0.6
""",
    "damage": """\
country,building_type,grade,mmi_6,mmi_6.5,mmi_7,mmi_7.5,mmi_8,mmi_8.5,mmi_9,a,b,c
IT,A,D4,0.01,0.05,0.1,0.2,0.4,0.35,0.3,,,
IT,A,D5,0,0.01,0.02,0.1,0.2,0.4,0.6,,,
IT,B,D5,,,,,,,,1.125,-2,7
""",
    "casualty": """\
country,building_type,grade,deaths_day,deaths_night,injuries_day,injuries_night
IT,A,D4,0.01,0.02,0.1,0.1
IT,A,D5,0.1,0.2,0.5,0.6
IT,B,D5,0.15,0.3,0.4,0.5
""",
}
OCCUPANCY = (FOLDER / "semi-empirical" / "occupancy.csv").read_text(encoding="utf-8")
EXAMPLE = (FOLDER / "analytical-example.csv").read_text(encoding="utf-8")
COLLAPSE_ONLY = """\
building_type,dy_in,ay_g,du_in,au_g,elastic_damping,kappa_short,kappa_moderate,kappa_long,\
median_collapse_in,beta_collapse,death_rate_collapse
hut,0.2,0.1,2,0.2,0.05,0.5,0.3,0.1,4,0.7,0.1
"""


def load(
    base: BuildingTables = NOTHING, warnings: list[str] | None = None, **files: str | bytes
) -> BuildingTables:
    given = [
        InputFile(name, data.encode() if isinstance(data, str) else data)
        for name, data in files.items()
    ]
    model = ModelFiles(given, ReadOptions(), [] if warnings is None else warnings)
    return model.laid_over(base).tables


def load_paths(*paths: Path, base: BuildingTables = NOTHING) -> BuildingTables:
    return load(base, **{path.name: path.read_bytes() for path in paths})


@cache
def bundled() -> BuildingTables:
    return load_paths(*(FOLDER / "semi-empirical").glob("*.csv"))


def workbook(**sheets: list[list[object]]) -> bytes:
    return to_xlsx(Sheet(name, rows) for name, rows in sheets.items())
