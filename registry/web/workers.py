"""Run heavy work in another process, one piece at a time, so that the alerts stay quick."""

import asyncio
import os
from collections.abc import Callable, Hashable
from contextlib import ExitStack
from functools import cache
from typing import Any, TypeVar

import anyio
from anyio import to_process

from registry.db.address import Address
from registry.db.connection import Database

_T = TypeVar("_T")

_MOST_REMEMBERED = 16
_PATIENCE_SECONDS = 10
_NICENESS = 5
_pools = ExitStack()


class BusyError(Exception):
    """The work was not done, and may be asked for again."""


class Queue:
    """It has so many `places`, and stops a job after so many `seconds`."""

    def __init__(self, *, places: int, seconds: float) -> None:
        self._free, self._seconds = places, seconds
        self._turn = asyncio.Lock()
        self._remembered: dict[Hashable, asyncio.Task[Any]] = {}

    def run(self, job: Callable[..., _T], database: Database, *arguments: Any) -> asyncio.Task[_T]:
        """Start `job(database, *arguments)`, or refuse at once if no place is free."""
        if not self._free:
            raise BusyError("too much work is waiting; try again in a few seconds")
        self._free -= 1
        return asyncio.create_task(self._in_turn(job, database.address, arguments))

    async def remembered(
        self, state: Hashable, job: Callable[..., _T], database: Database, *arguments: Any
    ) -> _T | None:
        """Like `run`, but once for each `state`, which names all that the result rests on.

        It gives None if the job is not done within a few seconds. The job goes on, so ask again.
        """
        key = job, state
        task = self._remembered.pop(key, None)
        if task is None:
            task = self.run(job, database, *arguments)
        self._remembered[key] = task
        if len(self._remembered) > _MOST_REMEMBERED:
            del self._remembered[next(iter(self._remembered))]
        await asyncio.wait([task], timeout=_PATIENCE_SECONDS)
        if task.done() and task.exception():
            self._remembered.pop(key, None)
        return task.result() if task.done() else None

    async def _in_turn(
        self, job: Callable[..., _T], address: Address, arguments: tuple[Any, ...]
    ) -> _T:
        try:
            async with self._turn:
                with anyio.fail_after(self._seconds):
                    return await to_process.run_sync(
                        _work,
                        job,
                        address.conninfo,
                        arguments,
                        cancellable=True,
                        limiter=anyio.CapacityLimiter(1),  # the default is shared among queues
                    )
        except TimeoutError:
            raise BusyError(f"the work was stopped after {self._seconds:g} seconds") from None
        except anyio.BrokenWorkerProcess:
            raise BusyError("the process that did the work has died; try again") from None
        finally:
            self._free += 1


def _work(job: Callable[..., _T], conninfo: str, arguments: tuple[Any, ...]) -> _T:
    return job(_settle_in(conninfo), *arguments)


@cache
def _settle_in(conninfo: str) -> Database:
    os.nice(_NICENESS)
    return _pools.enter_context(Database(Address.parse(conninfo)).pooled(2))
