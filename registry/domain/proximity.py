"""Find records of one earthquake by time and place, where no id is shared."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from datetime import datetime, time, timedelta
from operator import attrgetter
from typing import Generic, Protocol, TypeVar

SAME_TIME = timedelta(seconds=60)
SAME_PLACE_DEGREES = 2.0


class Placed(Protocol):
    @property
    def latitude(self) -> float | None: ...
    @property
    def longitude(self) -> float | None: ...


class Timed(Placed, Protocol):
    @property
    def time(self) -> datetime: ...


T = TypeVar("T", bound=Timed)
_TIME = attrgetter("time")


def degrees_apart(one: Placed, other: Placed) -> float | None:
    """The great-circle distance, which knows no 180° meridian; None if a position is unknown."""
    if one.latitude is None or one.longitude is None:
        return None
    if other.latitude is None or other.longitude is None:
        return None
    north, other_north = math.radians(one.latitude), math.radians(other.latitude)
    across = math.sin(math.radians(one.longitude - other.longitude) / 2) ** 2
    half = (
        math.sin((north - other_north) / 2) ** 2 + math.cos(north) * math.cos(other_north) * across
    )
    return math.degrees(2 * math.asin(min(1.0, math.sqrt(half))))


def is_near(one: Placed, other: Placed) -> bool:
    distance = degrees_apart(one, other)
    return distance is not None and distance <= SAME_PLACE_DEGREES + 1e-9


class Timeline(Generic[T]):
    def __init__(self, items: Iterable[T]) -> None:
        self._items = sorted(items, key=_TIME)

    def around(self, moment: datetime) -> list[T]:
        start = bisect_left(self._items, moment - SAME_TIME, key=_TIME)
        return self._items[start : bisect_right(self._items, moment + SAME_TIME, start, key=_TIME)]

    def near(self, item: Timed) -> list[T]:
        return [other for other in self.around(item.time) if is_near(item, other)]


def has_clock_time(moment: datetime) -> bool:
    """Exactly midnight is what a bare date reads as."""
    return moment.time() != time()


def is_coarser(given: datetime, known: datetime) -> bool:
    """Whether it is just the day, or the minute, of the known time."""
    if not has_clock_time(given):
        return given.date() == known.date()
    return given == known.replace(second=0, microsecond=0)
