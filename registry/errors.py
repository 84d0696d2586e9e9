"""Every refusal that the registry can give. Each message is written for the user."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

_PROBLEMS_SHOWN = 20
# A user's quoted text and a command to type are matched too, so that they are passed over whole.
_OPTION = re.compile(
    r"(?<!\w)'.*?'(?!\w)|`.*?`|lossreg .*|(?<![\w/-])--(?P<option>[a-z]+(?:-[a-z0-9]+)*)"
)


def respelled(text: str, spell: Callable[[str], str]) -> str:
    """Messages name an option by its flag; this puts `spell(name)` in each flag's place.

    >>> respelled("--population-year has no use with '--x'", "{}=".format)
    "population_year= has no use with '--x'"
    """

    def replacement(match: re.Match[str]) -> str:
        return spell(match["option"].replace("-", "_")) if match["option"] else match[0]

    return _OPTION.sub(replacement, text)


class RegistryError(Exception):
    """Base of all errors that the registry raises on purpose."""

    @property
    def options(self) -> tuple[str, ...]:
        """The options that the message names, as `population_year` for --population-year."""
        flags = [match["option"] for match in _OPTION.finditer(str(self)) if match["option"]]
        return tuple(dict.fromkeys(flag.replace("-", "_") for flag in flags))

    def spelled(self, spell: Callable[[str], str]) -> str:
        """The message, with each of `options` written as `spell` gives it."""
        return respelled(str(self), spell)


class InputError(RegistryError):
    """A value, option or file cannot be used as given."""


class NotFoundError(RegistryError):
    """A country, event, revision or version that does not exist was named."""


class RefusedError(RegistryError):
    """The request is understood, but carrying it out would be unsafe or meaningless."""


class DatabaseError(RegistryError):
    """The database cannot be reached, has the wrong schema, or denies a right."""


class ServiceError(RegistryError):
    """A public service cannot be reached, or its reply cannot be used."""


@dataclass(frozen=True)
class Problem:
    """One fault in a file. Rows count from 1, as a spreadsheet shows them."""

    file: str
    cause: str
    row: int | None = None
    column: str | None = None

    def __str__(self) -> str:
        row = "" if self.row is None else f", row {self.row}"
        column = "" if self.column is None else f", column {self.column}"
        return f"{self.file}{row}{column}: {self.cause}"


class FileError(InputError):
    """Files have faults. `problems` holds all of them; the message, the first twenty."""

    def __init__(self, problems: Problem | Sequence[Problem]) -> None:
        self.problems = (problems,) if isinstance(problems, Problem) else tuple(problems)
        super().__init__(self.problems)

    def __str__(self) -> str:
        if len(self.problems) == 1:
            return str(self.problems[0])
        lines = [f"{len(self.problems):,} problems:"]
        lines += [f"  {problem}" for problem in self.problems[:_PROBLEMS_SHOWN]]
        if len(self.problems) > _PROBLEMS_SHOWN:
            lines.append(f"  ... and {len(self.problems) - _PROBLEMS_SHOWN:,} more")
        return "\n".join(lines)


class RegistryWarning(UserWarning):
    """Something in the input was passed over or assumed."""
