"""Keep the linear algebra library to one thread while any fit runs.

The matrices are small, and on a busy machine its threads make a fit many times slower.
"""

import threading
from contextlib import ExitStack

from threadpoolctl import threadpool_limits


class _SingleThreaded:
    """The limit is the whole process's, so the first fit sets it and the last one lifts it."""

    def __init__(self) -> None:
        self._lock, self._limit, self._fits = threading.Lock(), ExitStack(), 0

    def __enter__(self) -> None:
        with self._lock:
            if not self._fits:
                self._limit.enter_context(threadpool_limits(1))
            self._fits += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._fits -= 1
            if not self._fits:
                self._limit.close()


single_threaded_blas = _SingleThreaded()
