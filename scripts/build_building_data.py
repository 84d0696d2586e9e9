"""Rebuild registry/data/semi-empirical from USGS's four semi_*.xlsx workbooks.

    python scripts/build_building_data.py USGS_MODELS_FOLDER

The folder is the data folder of the package esi-utils-pager 1.1.19.
"""

import sys
from pathlib import Path

from registry.data import FOLDER
from registry.domain.building_tables import BuildingTables, Occupancy
from registry.formats.buildings import to_sheets
from registry.formats.files import InputFile, write_file
from registry.formats.model_files import ModelFiles
from registry.formats.options import ReadOptions
from registry.formats.table.writing import to_csv

WORKBOOKS = ("inventory", "workforce", "collapse_mmi", "casualty")

# USGS's figures, which no workbook holds: from `semimodel.pop_dist` of the same package.
# The shares are of those not working, and of workers in agriculture, industry and services.
OCCUPANCY = (
    Occupancy("urban", "day", "residential", 0.4, 0.01, 0.01, 0.01),
    Occupancy("urban", "day", "non-residential", 0.25, 0.34, 0.89, 0.89),
    Occupancy("urban", "transit", "residential", 0.75, 0.45, 0.2, 0.25),
    Occupancy("urban", "transit", "non-residential", 0.0, 0.01, 0.25, 0.25),
    Occupancy("urban", "night", "residential", 0.999, 0.998, 0.84, 0.89),
    Occupancy("urban", "night", "non-residential", 0.0, 0.001, 0.15, 0.1),
    Occupancy("rural", "day", "residential", 0.4, 0.01, 0.05, 0.05),
    Occupancy("rural", "day", "non-residential", 0.25, 0.04, 0.85, 0.85),
    Occupancy("rural", "transit", "residential", 0.8, 0.65, 0.1, 0.15),
    Occupancy("rural", "transit", "non-residential", 0.0, 0.01, 0.2, 0.2),
    Occupancy("rural", "night", "residential", 0.999, 0.998, 0.89, 0.89),
    Occupancy("rural", "night", "non-residential", 0.0, 0.001, 0.1, 0.1),
)


def main(models: Path) -> None:
    files = [InputFile.read(models / f"semi_{name}.xlsx") for name in WORKBOOKS]
    warnings: list[str] = []
    model = ModelFiles(files, ReadOptions(), warnings).laid_over(
        BuildingTables(occupancy=OCCUPANCY)
    )
    print(*warnings, sep="\n", file=sys.stderr)
    for sheet in to_sheets(model.tables):
        write_file(FOLDER / "semi-empirical" / f"{sheet.name}.csv", to_csv(sheet.rows))


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
