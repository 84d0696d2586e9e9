"""The table of calibration methods."""

from collections.abc import Callable
from dataclasses import dataclass
from pkgutil import resolve_name

from registry.domain.kinds import ECONOMIC, FATALITY, SEMI_EMPIRICAL, Kind
from registry.errors import InputError
from registry.fitting.sample import Calibration


@dataclass(frozen=True, kw_only=True)
class Method:
    name: str
    kinds: tuple[Kind, ...]
    function: str
    """Takes a `Problem`, its jobs, a `Progress` and the `settings`, and gives a `Calibration` for
    each job. It is named, not imported, so that listing the methods does not load SciPy."""
    settings: tuple[str, ...] = ()
    """Those that its function takes."""
    sampling: tuple[str, ...] = ()
    """Those that select its sample, beside the ones that all methods have."""
    ranges: bool = False
    """Whether it is also fitted on censored losses, and on tolls of several countries."""
    anchored: bool = False
    """Whether it starts from the curves of an earlier version."""

    @property
    def fit(self) -> Callable[..., list[Calibration]]:
        function: Callable[..., list[Calibration]] = resolve_name(self.function)
        return function


L2G = Method(
    name="l2g",
    kinds=(FATALITY, ECONOMIC),
    function="registry.fitting.l2g.method:calibrate",
    settings=("form", "norm", "min_events"),
)
POOLED = Method(
    name="pooled", kinds=(FATALITY, ECONOMIC), function="registry.fitting.pooled.method:calibrate"
)
ANCHORED = Method(
    name="anchored",
    kinds=(FATALITY, ECONOMIC),
    function="registry.fitting.anchored.method:calibrate",
    settings=("extrapolation",),
    sampling=("aftershocks",),
    ranges=True,
    anchored=True,
)
BIAS = Method(
    name="bias",
    kinds=(SEMI_EMPIRICAL,),
    function="registry.fitting.bias.method:calibrate",
    settings=("norm", "min_events"),
)

METHODS = {method.name: method for method in (L2G, POOLED, ANCHORED, BIAS)}


def methods_of(kind: Kind) -> list[str]:
    """The names of those that can calibrate it. The first is its default."""
    return [name for name, method in METHODS.items() if kind in method.kinds]


def method_named(name: str) -> Method:
    if name not in METHODS:
        raise InputError(f"unknown method {name!r}; the methods are {', '.join(METHODS)}")
    return METHODS[name]
