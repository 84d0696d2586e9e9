"""The curves that an anchor stands for."""

from dataclasses import replace

from registry.db.connection import Connection
from registry.domain.models import Model
from registry.versions.reading import lineage, list_versions, read_model


def anchor_curves(connection: Connection, name: str) -> Model:
    """An import of a few countries inherits the others, perhaps from a fit of ours.

    Those go back to their published or imported curves, or their events would count twice.
    """
    model = read_model(connection, name)
    ancestry = lineage(list_versions(connection, model.kind.name), model.name)
    fits = {version.version for version in ancestry if version.catalog_revision is not None}
    if ancestry[0].version in fits:
        return model
    curves = dict(model.countries)
    for version in ancestry[1:]:
        refitted = [code for code, entry in curves.items() if entry.fitted_in in fits]
        if refitted and version.version not in fits:
            earlier = read_model(connection, version).countries
            curves |= {code: earlier[code] for code in refitted}
    return replace(model, countries=curves)
