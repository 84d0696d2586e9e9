"""A PostgreSQL registry of earthquake loss models after the USGS PAGER method."""

from importlib import import_module
from typing import TYPE_CHECKING

from registry.errors import (
    DatabaseError,
    FileError,
    InputError,
    NotFoundError,
    RefusedError,
    RegistryError,
    RegistryWarning,
    ServiceError,
)

if TYPE_CHECKING:
    from registry.client.registry import Registry
    from registry.estimation.results import BatchError
    from registry.ingest.sync.results import SyncError
    from registry.recalibration.activation import GateError

__all__ = [
    "BatchError",
    "DatabaseError",
    "FileError",
    "GateError",
    "InputError",
    "NotFoundError",
    "RefusedError",
    "Registry",
    "RegistryError",
    "RegistryWarning",
    "ServiceError",
    "SyncError",
]

# Imported on first use, so that `lossreg --help` need not wait for NumPy and psycopg.
_MODULES = {
    "Registry": "client.registry",
    "BatchError": "estimation.results",
    "GateError": "recalibration.activation",
    "SyncError": "ingest.sync.results",
}


def __getattr__(name: str) -> object:
    if name not in _MODULES:
        raise AttributeError(f"module 'registry' has no attribute {name!r}")
    return getattr(import_module(f"registry.{_MODULES[name]}"), name)
