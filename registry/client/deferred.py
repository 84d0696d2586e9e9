"""Modules that are imported on first use, so that an estimate does not wait for the rest."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from registry.client import catalog as catalog
    from registry.client import frames as frames
    from registry.client import models as models
    from registry.client import operations as operations
    from registry.db import backup as backup
    from registry.db import upgrade as upgrade
    from registry.estimation import batch as batch
    from registry.estimation import by_id as by_id
    from registry.estimation import frame as frame
    from registry.estimation import loss_map as loss_map
    from registry.ingest import loading as loading
    from registry.ingest import seeding as seeding
    from registry.ingest.sync import syncing as syncing
    from registry.recalibration import activation as activation
    from registry.recalibration import backtesting as backtesting
    from registry.recalibration import calibrating as calibrating
    from registry.recalibration import reproducing as reproducing
    from registry.recalibration import settings as settings
    from registry.reports import alert_page as alert_page
    from registry.reports import model_page as model_page
    from registry.versions import exchange as exchange
else:
    _PACKAGES = {
        "catalog": "client",
        "frames": "client",
        "models": "client",
        "operations": "client",
        "backup": "db",
        "upgrade": "db",
        "batch": "estimation",
        "by_id": "estimation",
        "frame": "estimation",
        "loss_map": "estimation",
        "loading": "ingest",
        "seeding": "ingest",
        "syncing": "ingest.sync",
        "activation": "recalibration",
        "backtesting": "recalibration",
        "calibrating": "recalibration",
        "reproducing": "recalibration",
        "settings": "recalibration",
        "alert_page": "reports",
        "model_page": "reports",
        "exchange": "versions",
    }

    def __getattr__(name: str) -> object:
        if name not in _PACKAGES:
            raise AttributeError(name)
        return import_module(f"registry.{_PACKAGES[name]}.{name}")
