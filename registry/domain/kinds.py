"""The kinds of model, and the little in which they differ."""

from dataclasses import dataclass

from registry.errors import NotFoundError


@dataclass(frozen=True)
class Kind:
    name: str
    measure: str
    """The recorded loss that it estimates."""
    methods: tuple[str, ...]
    """How it can be calibrated; the first is the default."""
    empirical: bool

    @property
    def in_dollars(self) -> bool:
        return self.measure == "direct_loss"

    @property
    def unit(self) -> float:
        """Fits, ranges and alerts work in deaths or in million USD."""
        return 1e6 if self.in_dollars else 1.0


FATALITY = Kind("fatality", "shaking_deaths", ("l2g", "pooled", "anchored"), empirical=True)
ECONOMIC = Kind("economic", "direct_loss", ("l2g", "pooled", "anchored"), empirical=True)
SEMI_EMPIRICAL = Kind("semi-empirical", "shaking_deaths", ("bias",), empirical=False)
ANALYTICAL = Kind("analytical", "shaking_deaths", (), empirical=False)
KINDS = {kind.name: kind for kind in (FATALITY, ECONOMIC, SEMI_EMPIRICAL, ANALYTICAL)}
METHODS = tuple(dict.fromkeys(method for kind in KINDS.values() for method in kind.methods))


def kind_named(name: str) -> Kind:
    try:
        return KINDS[name.strip().lower()]
    except KeyError:
        hint = f"; a version is written fatality:{name}" if name.isdigit() else ""
        raise NotFoundError(
            f"unknown kind {name!r}; the kinds are {', '.join(KINDS)}{hint}"
        ) from None


def kind_of(version: str) -> Kind:
    """From a name such as fatality:2, or just fatality."""
    return kind_named(version.partition(":")[0])
