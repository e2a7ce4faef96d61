"""The threads of a sparse solver: one for BLAS, and a second for half of each large product.

NumPy and SciPy each bring their own BLAS, whose threads spin while they wait. A solver that calls
both in turn, on single vectors, makes them compete for the cores, and can take 30 times as long.
"""

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from typing import Any, TypeVar

_Part = TypeVar("_Part")

_second: ContextVar[Any] = ContextVar("second", default=None)


@cache
def _libraries() -> Any:
    import scipy.linalg.blas  # noqa: F401  # only a library that is loaded can be found
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def solver_threads() -> Iterator[None]:
    """Afterwards the caller's own setting of BLAS holds again, and no thread is left."""
    from concurrent.futures import ThreadPoolExecutor

    with _libraries().limit(limits=1, user_api="blas"), ThreadPoolExecutor(1) as second:
        token = _second.set(second if _cores() > 1 else None)
        try:
            yield
        finally:
            _second.reset(token)


def for_each(work: Callable[[_Part], object], parts: Sequence[_Part]) -> None:
    """Two parts are done at the same time if that is possible, so they must be independent."""
    if len(parts) == 2 and (second := _second.get()):
        other = second.submit(work, parts[1])
        work(parts[0])
        other.result()
    else:
        for part in parts:
            work(part)
