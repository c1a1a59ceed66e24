"""Compiled loops, and the threads that share them.

The loops are serial and release the interpreter's lock; a pool runs slices of them side by side. Unlike numba's own
parallel loops these compile in seconds, never spin against a BLAS, and survive a fork.
"""

import contextlib
import logging
import os
import pickle
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import Any, NamedTuple, TypeVar

import numba
from numba.core import caching, event, serialize

from ..inputs.caches import is_whole, sealed

T = TypeVar("T")
MAX_THREADS = 8
"""The loops are bound by memory beyond this."""
# Not the whole of fast-math: infinities and NaNs must still reach the checks.
_FAST = {"contract", "reassoc", "arcp", "nsz"}
_WORTH_SHARING = 500
"""Fewer items than this are not worth waking a thread for."""


class _Announcer(event.Listener):
    """Says that a loop is being compiled, which happens only where the cache on disk lacks it."""

    def on_start(self, compiling: Any) -> None:
        if compiling.data["dispatcher"].__module__.startswith("solderlife."):
            logging.getLogger("solderlife.stage").info("compiling the solver, which only the first run has to do")

    def on_end(self, compiling: Any) -> None:
        """There is nothing more to say."""


event.register("numba:compile", _Announcer())


class _CheckedFiles(caching.IndexDataCacheFile):
    """numba's files for one loop, in which whatever is damaged is a miss and whatever cannot be written is not kept.

    An entry repeats its source's stamp and its key. numba writes the index first, so after a failed write that can
    point to the code of another signature or an older source.
    """

    def __init__(self, cache_path: str, name: str, stamp: Any) -> None:
        super().__init__(cache_path, f"{name}.sealed", stamp)
        self.stamp = stamp

    def load(self, key: Any) -> Any:
        with contextlib.suppress(Exception):  # A damaged pickle can raise anything.
            if is_whole(entry := super().load(key) or b""):
                stamp, its_key, code = pickle.loads(entry)
                return code if (stamp, its_key) == (self.stamp, key) else None
        return None

    def save(self, key: Any, code: Any) -> None:
        entry = sealed(serialize.dumps((self.stamp, key, code)))
        try:
            super().save(key, entry)
        except Exception:
            with contextlib.suppress(OSError):
                self.flush()
                super().save(key, entry)


def compiled(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile on first use, and keep the machine code on disk where some cache folder can be written."""
    options: dict[str, Any] = {"nogil": True, "fastmath": _FAST, "error_model": "numpy", "no_cfunc_wrapper": True}
    try:
        loop: Any = numba.njit(cache=True, **options)(function)
        # numba has no public hook for this. If its insides change, the loop goes without a cache.
        kept = loop._cache._impl
        stamp = kept.locator.get_source_stamp()
        loop._cache._cache_file = _CheckedFiles(loop._cache.cache_path, kept.filename_base, stamp)
    except (RuntimeError, AttributeError):
        loop = numba.njit(**options)(function)
    return loop


def inlined(function: Callable[..., Any]) -> Callable[..., Any]:
    """For whatever a `compiled` loop calls. It becomes part of that loop, and its arithmetic keeps its order.

    A compiled function that another calls would exist twice, optimised differently. Which copy ran would depend on
    whether the cache had it, and so would the last bits of a result.
    """
    options: dict[str, Any] = {"fastmath": {"contract"}, "error_model": "numpy", "no_cpython_wrapper": True}
    return numba.njit(forceinline=True, **options)(function)


def loops_folder() -> str | None:
    """Where the compiled loops of this package are kept. None if numba finds no folder that it can write."""
    loop: Any = compiled(thread_count)
    return loop.stats.cache_path


def thread_count() -> int:
    """SOLDERLIFE_THREADS if it is set, or else the cores that this process may use."""
    asked = os.environ.get("SOLDERLIFE_THREADS", "")
    if asked.isdecimal() and int(asked) > 0:
        return int(asked)
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(cores, MAX_THREADS)


@cache
def _pool(process: int, threads: int) -> ThreadPoolExecutor:
    return ThreadPoolExecutor(threads)


class Share(NamedTuple):
    """One thread's share of a job."""

    number: int
    threads: int

    def of(self, count: int) -> slice:
        """Its slice of that many items."""
        return slice(count * self.number // self.threads, count * (self.number + 1) // self.threads)


def shared_out(job: Callable[[Share], T], count: int) -> list[T]:
    """Call the job once in each thread, and give what each returns. `count` is about the number of its items."""
    threads = thread_count() if count >= _WORTH_SHARING else 1
    return side_by_side(job, [(Share(number, threads),) for number in range(threads)])


def in_threads(loop: Callable[..., T], count: int, *arguments: Any) -> list[T]:
    """Call `loop(start, stop, *arguments)` on slices of `range(count)` side by side, and give what each returns."""
    return shared_out(lambda share: loop(share.of(count).start, share.of(count).stop, *arguments), count)


def side_by_side(loop: Callable[..., T], calls: Sequence[tuple[Any, ...]]) -> list[T]:
    """Call the loop with each tuple of arguments, all at once."""
    others = [_pool(os.getpid(), len(calls) - 1).submit(loop, *arguments) for arguments in calls[1:]]
    return [loop(*calls[0]), *(other.result() for other in others)]
