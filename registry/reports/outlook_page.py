"""One page for reviewing an outlook version."""

from dataclasses import replace

from registry.db.connection import Database
from registry.domain.kinds import OUTLOOK
from registry.evaluation.outlook_gate import review_outlook
from registry.loss.verification import verify
from registry.reports.pages import render
from registry.training.outlook import Hindsight
from registry.versions.outlooks import read_cases, read_outlook
from registry.versions.reading import find_version, read_model


def outlook_page(database: Database, name: str, *, authors: bool = True) -> str:
    with database.reading() as connection:
        version = find_version(connection, name)
        outlook = read_outlook(connection, version)
        reviews = []
        if version.parent:
            parent = find_version(connection, f"{OUTLOOK.name}:{version.parent}")
            reviews = review_outlook(connection, read_outlook(connection, parent), outlook)
        results = {}
        for basis_name, basis in outlook.bases.items():
            if cases := read_cases(connection, outlook, basis_name):
                past = Hindsight.of(cases, read_model(connection, basis.fatality_model))
                chances, levels = past.forecast(basis.regression, basis.threshold)
                results[basis_name] = verify(chances, levels, past.outcomes)
    version = version if authors else replace(version, created_by="")
    return render(
        "outlook.html", version=version, outlook=outlook, reviews=reviews, results=results
    )
