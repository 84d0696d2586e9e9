"""The kinds of column that all building tables share."""

from registry.formats.table.columns import Table

SUM_TOLERANCE = 0.02 + 1e-9
"""Published shares are rounded, often to two decimals, so their sums are a little off."""
LONGEST_NAME = 100


def shares(table: Table, column: str) -> list[float]:
    """A share or rate in every row; NaN in a faulty cell, so that no sum with it is faulted."""
    values: list[float] = table.numbers(column, 0, 1, required=True).tolist()
    return values


def names(table: Table, column: str) -> list[str]:
    return table.labels(column, required=True, longest=LONGEST_NAME)


def check_casualties(
    table: Table, row: int, column: str, deaths: float, injuries: float | None
) -> None:
    if injuries is not None and deaths + injuries > 1 + SUM_TOLERANCE:
        cause = f"deaths and injuries sum to {deaths + injuries:.4g}, more than all the occupants"
        table.report(row, column, cause)
