"""Where today's answers are not a release's. Additions are no difference."""

import math
import re
from collections import Counter
from dataclasses import dataclass

GONE = "<gone>"
"""A key, name, option or column that is no longer there."""
NO_ROW = "<no such row>"

# The fields that tell one row from another, so that rows can be paired up after some are added.
_IDENTIFYING = (
    *("model", "kind", "version", "revision", "id", "event_id", "event", "area", "country"),
    *("ccode", "figure", "place", "table", "row", "curve", "building_type", "code_level"),
    *("setting", "occupancy", "grade", "period", "year", "from_year", "check", "name"),
    "subject",
)
_COUNTRY_OR_INTENSITY = re.compile(r"[A-Z]{2}|([1-9]|1[0-2])(\.\d+)?")
# Here a key that is a number is the position of an argument.
_BY_POSITION = (".arguments", ".positions")
# These come of refits and may be near 0, so the optimiser's noise may be any share of them.
_OF_REFITS = (".influence", ".largest_difference", ".scores(")
_OPTIMISER_NOISE = 1e-6


@dataclass(frozen=True)
class Difference:
    step: str
    path: str
    old: object
    new: object

    @property
    def place(self):
        """The path as a pattern that stands for every row."""
        path = re.sub(r"\((?!order\)).*?\)(?=$|[.(])", "(*)", self.path)
        return re.sub(rf"\.({_COUNTRY_OR_INTENSITY.pattern})(?=$|[.(])", ".*", path)

    def __str__(self):
        return f"{self.path}: {self.old!r:.160} is now {self.new!r:.160}"


@dataclass(frozen=True)
class Comparison:
    tolerance: float = 1e-9
    unsteady: frozenset[str] = frozenset()
    """Keys whose values differ from run to run. They must still be there."""

    def of_steps(self, old_answers, new_answers):
        for old, new in zip(old_answers, new_answers, strict=True):
            if old["status"] and not new["status"]:
                continue  # a refusal became an answer
            if new["status"] != old["status"]:
                said = f"{new['status']}: {new.get('said')}"
                yield Difference(old["step"], "status", old["status"], said)
                continue
            for part in sorted(old.keys() - {"step", "said"}):
                for found in self.of_values(old[part], new[part], part):
                    yield Difference(old["step"], *found)

    def of_values(self, old, new, path):
        if isinstance(old, dict) and isinstance(new, dict):
            yield from self._of_keys(old, new, path)
        elif isinstance(old, list) and isinstance(new, list):
            yield from self._of_lists(old, new, path)
        elif not self._same(old, new, path):
            yield path, old, new

    def _same(self, old, new, path):
        if {type(old), type(new)} in ({float}, {float, int}):
            if old != new and any(part in path for part in _OF_REFITS):
                return math.isclose(old, new, rel_tol=_OPTIMISER_NOISE, abs_tol=_OPTIMISER_NOISE)
            return math.isclose(old, new, rel_tol=self.tolerance, abs_tol=self.tolerance**2)
        return type(old) is type(new) and old == new

    def _of_keys(self, old, new, path):
        for key, value in old.items():
            if key not in new:
                yield f"{path}.{key}", value, NO_ROW if _names_a_row(key, path) else GONE
            elif key not in self.unsteady or type(value) is not type(new[key]):
                yield from self.of_values(value, new[key], f"{path}.{key}")

    def _of_lists(self, old, new, path):
        if all(isinstance(item, str) for item in old):
            for text in (Counter(old) - Counter(map(str, new))).elements():
                yield path, text, [item for item in new if item not in old] or NO_ROW
        elif all(isinstance(item, dict) for item in (*old, *new)):
            yield from self._of_rows(old, new, path)
        elif len(old) != len(new):
            yield path, old, new
        else:
            for at, (before, after) in enumerate(zip(old, new, strict=True)):
                yield from self.of_values(before, after, f"{path}({at})")

    def _of_rows(self, old, new, path):
        fields = [key for key in _IDENTIFYING if all(key in row for row in (*old, *new))]
        before, after = _labelled(old, fields), _labelled(new, fields)
        for label, row in before.items():
            if label not in after:
                yield f"{path}({label})", row, NO_ROW
            else:
                yield from self.of_values(row, after[label], f"{path}({label})")
        old_order = [label for label in before if label in after]
        new_order = [label for label in after if label in before]
        if old_order != new_order:
            yield f"{path}(order)", old_order, new_order


def _names_a_row(key, path):
    if path.endswith(".counts"):  # it lists only the tables that a load touched
        return True
    return _COUNTRY_OR_INTENSITY.fullmatch(key) and not path.endswith(_BY_POSITION)


def _labelled(rows, fields):
    seen, labelled = Counter(), {}
    for row in rows:
        label = " ".join(str(row[field]) for field in fields if row[field] not in (None, ""))
        seen[label] += 1
        labelled[label if seen[label] == 1 else f"{label} #{seen[label]}"] = row
    return labelled
