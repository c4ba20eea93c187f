"""Which objects a cache holds, and which it evicts. An object is a number of 64 bits."""

from __future__ import annotations

import threading
from typing import Literal, NamedTuple, get_args

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._arrays import checked, pointer
from ._native import NONE, check, ffi, lib, new, new_buffer, take
from .errors import InvalidError

Eviction = Literal["lru", "fifo", "lfu", "random", "sieve"]
Move = Literal["load", "transfer", "exchange", "evict"]


class Cache:
    """One cache, limited in objects, in bytes or in both. See berth/cache.h."""

    def __init__(
        self, *, objects: int = 0, bytes: int = 0, eviction: Eviction = "lru", seed: int = 0
    ) -> None:
        if eviction not in get_args(Eviction):
            raise InvalidError(f"eviction must be one of {get_args(Eviction)}, not {eviction!r}")
        self._evicted, self._lock = new_buffer(), threading.RLock()
        self._options = new(
            "berth_cache_options",
            objects=objects,
            bytes=bytes,
            eviction=getattr(lib, f"BERTH_EVICT_{eviction.upper()}"),
            seed=seed,
            evicted=lib.berth_python_append_object,
            context=self._evicted,
        )
        cache = ffi.new("berth_cache *")
        check(lib.berth_cache_init(cache, self._options), "a cache needs objects or bytes above 0")
        self._cache = ffi.gc(cache, lib.berth_cache_free)

    def __len__(self) -> int:
        with self._lock:
            return int(lib.berth_cache_count(self._cache))

    def __contains__(self, key: int) -> bool:
        """This is not a use of the object."""
        with self._lock:
            return bool(lib.berth_cache_has(self._cache, key))

    @property
    def bytes(self) -> int:
        with self._lock:
            return int(lib.berth_cache_bytes(self._cache))

    def touch(self, key: int) -> bool:
        """Use the object if it is there. True is a hit."""
        with self._lock:
            return bool(lib.berth_cache_touch(self._cache, key))

    def admit(self, key: int, bytes: int = 1) -> list[int]:
        """Add an object, and give those that were evicted for it."""
        with self._lock:
            self._evicted.length = 0
            status = lib.berth_cache_admit(self._cache, key, bytes)
            check(status, f"there can be no room for {bytes} bytes", lib.BERTH_TOO_LARGE)
            return memoryview(take(self._evicted)).cast("Q").tolist()

    def remove(self, key: int) -> bool:
        with self._lock:
            return bool(lib.berth_cache_remove(self._cache, key))

    def replay(self, keys: ArrayLike, bytes: ArrayLike | None = None) -> NDArray[np.bool_]:
        """Request each object in turn, admitting the misses that fit. Gives which were hits."""
        wanted = checked("keys", keys, np.uint64)
        sizes = np.ones_like(wanted) if bytes is None else bytes
        requests = pointer(wanted), pointer(checked("bytes", sizes, np.uint64, len(wanted)))
        hits = np.zeros(len(wanted), bool)
        with self._lock:
            out = ffi.from_buffer("bool[]", hits)
            check(lib.berth_python_replay(self._cache, self._evicted, *requests, len(wanted), out))
        return hits


class Action(NamedTuple):
    move: Move
    key: int
    source: int | None  # stores
    target: int | None
    other: int | None  # what an exchange sends the opposite way


class TwoMark:
    """Stores of `size` objects each that act as one cache. A load from storage costs
    storage_cost, and a transfer between stores 1. See berth/twomark.h."""

    def __init__(self, stores: int, size: int, *, storage_cost: float = 1) -> None:
        if not storage_cost > 0:
            raise InvalidError("storage_cost must be above 0")
        made = ffi.new("berth_twomark *")
        options = new("berth_twomark_options", storage_cost=storage_cost)
        check(
            lib.berth_twomark_init(made, stores, size, options),
            "stores and size must be above 0, and storage_cost finite",
        )
        self._stores, self._lock = ffi.gc(made, lib.berth_twomark_free), threading.Lock()
        self.cost = 0.0  # of all requests so far

    def find(self, key: int) -> int | None:
        """The store that holds the object."""
        with self._lock:
            return _store(lib.berth_twomark_find(self._stores, key))

    def request(self, store: int, key: int) -> list[Action]:
        """What to do, in order, so that the store has the object: nothing, for a hit."""
        steps = ffi.new("berth_twomark_steps *")
        with self._lock:
            status = lib.berth_twomark_request(self._stores, store, key, steps)
            check(status, f"there is no store {store}")
            self.cost += steps.cost
        return [
            Action(
                get_args(Move)[step.move],
                step.object,
                _store(getattr(step, "from")),
                _store(step.to),
                step.other if step.move == lib.BERTH_TWOMARK_EXCHANGE else None,
            )
            for step in steps.action[0 : steps.count]
        ]


def _store(number: int) -> int | None:
    return None if number == NONE else number
