"""Not timed: calibrated versions, once exported, give the same losses in the peer."""

import json

import numpy as np
import pandas as pd

from benchmarks.agreement import KINDS, require, require_close, require_truncated
from benchmarks.bench import NOAA, Bench, connect
from benchmarks.results import Report
from benchmarks.timing import process
from registry.domain.countries import countries, stand_ins
from registry.domain.kinds import Kind

GDP = 10_000
# People at intensities 1 to 10: a mix, then so many at each step that truncation hides little.
PEOPLE = np.vstack([[0, 0, 0, 0, 8e6, 3e6, 9e5, 4e5, 5e4, 1e3], 1e9 * np.eye(10)[4:]])


def run(bench: Bench) -> Report:
    peer, noaa = bench.peer("exchange"), bench.data(NOAA)
    codes, cases, findings = (
        sorted(countries().keys() - stand_ins().keys()),
        bench.folder / "cases.json",
        [],
    )
    table = pd.DataFrame(np.tile(PEOPLE, (len(codes), 1)), columns=range(1, 11)).add_prefix("mmi_")
    table["country"] = np.repeat(codes, len(PEOPLE))
    with bench.database(bench.with_expocat()) as url:
        registry = connect(url)
        registry.load(noaa)
        versions = [registry.calibrate(kind.name).model for kind in KINDS]
        ours = registry.estimate_table(table, gdp=GDP, models=versions).set_index(table["country"])
        for kind, version in zip(KINDS, versions, strict=True):
            exposures = (PEOPLE * (GDP if kind.of_wealth else 1)).tolist()
            cases.write_text(json.dumps(dict.fromkeys(codes, exposures)))
            for suffix in (".xlsx", ".xml"):
                path = bench.folder / f"{kind.name}{suffix}"
                registry.models.export(version, path)
                outcome = _compare(kind, path.name, ours, process(*peer, path, cases).json())
                findings.append(f"\n  - `{version}` as {suffix}: {outcome}.")
    return Report(
        [],
        f"Losses for {len(PEOPLE)} exposures in each country, up to the peer's truncation, and ζ."
        + "".join(findings),
    )


def _compare(kind: Kind, file: str, ours: pd.DataFrame, answers: dict[str, dict]) -> str:
    missing = {code for code, answer in answers.items() if not answer["found"]}
    excused = {"NA"} if file.endswith(".xlsx") else set()
    require(missing <= excused, f"{file}: the peer finds no curve for {sorted(missing)}")
    for code in sorted(answers.keys() - missing):
        theirs, what = answers[code], f"{file}, {code}"
        require(theirs["in_dollars"] == kind.of_wealth, f"{what}: read as the other kind")
        require_truncated(what, ours.loc[code, f"{kind.name}_median"], theirs["losses"], 1e-9)
        require_close(
            f"{what}, ζ", ours.loc[code, f"{kind.name}_zeta"].iloc[0], theirs["zeta"], 1e-9
        )
    agreed = f"{len(answers) - len(missing)} of {len(answers)} countries agree"
    if not missing:
        return f"{agreed}, Namibia among them"
    median = ours.loc["NA", f"{kind.name}_median"].iloc[0]
    return (
        f"{agreed}. The peer reads Namibia's `NA` as a missing value and uses its default curve: "
        f"{answers['NA']['losses'][0]:,} for our {median:,.0f}"
    )
