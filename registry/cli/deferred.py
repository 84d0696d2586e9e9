"""Modules that are imported on first use, so that `--help` waits for no NumPy or psycopg."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from registry.catalog import checks as checks
    from registry.catalog import differences as differences
    from registry.cli.views import estimates as estimates
    from registry.client import context as context
    from registry.client import registry as registry
    from registry.db import connection as connection
    from registry.db import embedded as embedded
    from registry.db import programs as programs
    from registry.estimation import listing as listing
    from registry.estimation import request as request
    from registry.formats.table import columns as columns
    from registry.formats.table import writing as writing
    from registry.ingest.sync import syncing as syncing
    from registry.recalibration import activation as activation
    from registry.recalibration import comparing as comparing
    from registry.reports import scores as scores
else:
    _PACKAGES = {
        "checks": "catalog",
        "differences": "catalog",
        "estimates": "cli.views",
        "context": "client",
        "registry": "client",
        "connection": "db",
        "embedded": "db",
        "programs": "db",
        "listing": "estimation",
        "request": "estimation",
        "syncing": "ingest.sync",
        "columns": "formats.table",
        "writing": "formats.table",
        "activation": "recalibration",
        "comparing": "recalibration",
        "scores": "reports",
    }

    def __getattr__(name: str) -> object:
        if name not in _PACKAGES:
            raise AttributeError(name)
        return import_module(f"registry.{_PACKAGES[name]}.{name}")
