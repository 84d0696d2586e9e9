"""single.py TABLE: print the estimate for the one row of a curator's table."""

import csv
import json
import sys
from pathlib import Path

import numpy as np
from estimator import Estimator

(row,) = csv.DictReader(Path(sys.argv[1]).read_text().splitlines())
people = np.array([float(row.get(f"mmi_{step}", 0)) for step in range(1, 11)])
peer = Estimator()
wealth, _ = peer.wealth(row["country"], int(row["time"][:4]))
print(json.dumps(peer.estimate(row["country"], people, wealth)))
