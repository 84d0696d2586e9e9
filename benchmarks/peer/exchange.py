"""exchange.py MODEL CASES: print what an exported model gives for each country's exposures."""

import json
import sys
from pathlib import Path

import numpy as np
from esi_utils_pager.emploss import EmpiricalLoss

path, cases = map(Path, sys.argv[1:])
model = EmpiricalLoss.fromXML(path) if path.suffix == ".xml" else EmpiricalLoss.fromExcel(path)
answers = {}
for country, exposures in json.loads(cases.read_text()).items():
    curve = model.getModel(country)
    losses = [model.getLosses({country: np.array(row) * curve.alpha}) for row in exposures]
    answers[country] = {
        "found": curve.name == country,
        "zeta": curve.l2g,
        "losses": [loss[country] for loss in losses],
        "in_dollars": "TotalDollars" in losses[0],
    }
print(json.dumps(answers))
