"""How many bytes of a key's records each block holds. See berth/elastic_map.h."""

from __future__ import annotations

import mmap
import os
from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._arrays import checked
from ._native import Pointer, check, ffi, lib, new, new_buffer, take
from .errors import InvalidError

_LEAST_BUDGET = 128

Key = str | bytes
Estimator = Literal["mean", "paper"]


class Sizes(NamedTuple):
    bytes: NDArray[np.uint64]  # 0 only where the key is certainly absent
    exact: NDArray[np.bool_]


class ElasticMap:
    """A stored map, as `build` and `berth index build` make them, read where it lies."""

    def __init__(self, stored: bytes | mmap.mmap) -> None:
        if not isinstance(stored, bytes | mmap.mmap):
            raise TypeError(f"a map is read from bytes, not from {type(stored).__name__}")
        self._stored, self._map = ffi.from_buffer(stored), new("berth_elastic_map")
        status = lib.berth_elastic_view(self._map, self._stored, len(stored))
        check(status, "this is not an ElasticMap")

    @classmethod
    def open(cls, path: str | os.PathLike[str]) -> ElasticMap:
        """Map a file into memory. It must not be changed while in use."""
        with open(path, "rb") as file:
            if not file.seekable() or os.fstat(file.fileno()).st_size == 0:
                return cls(file.read())
            return cls(mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ))

    @classmethod
    def build(
        cls,
        keys: Sequence[Key | None],
        record_bytes: ArrayLike,
        block_bytes: int,
        *,
        name: str = "",
        alpha: float = 0,
        budget: int = 0,
        false_rate: float = 0,
    ) -> ElasticMap:
        """Index one file, given each record's key and size in order. The options are those of
        berth/elastic_build.h."""
        sizes = checked("record_bytes", record_bytes, np.uint64, len(keys)).tolist()
        if 0 in sizes:
            raise InvalidError("record_bytes must be above 0")
        if not isinstance(name, str):
            raise TypeError(f"name is str, not {type(name).__name__}")
        label = ffi.new("char[]", name.encode())
        file = new("berth_elastic_file", name=label, bytes=sum(sizes))
        source = new("berth_elastic_source", block_bytes=block_bytes, files=file, file_count=1)
        options = new("berth_elastic_options", alpha=alpha, budget=budget, false_rate=false_rate)
        stored, writer, write = new_buffer(), new("berth_elastic_writer"), lib.berth_python_append
        status = lib.berth_elastic_writer_open(writer, source, write, stored, ffi.NULL)
        check(status, "block_bytes must be above 0")
        try:
            _append_blocks(writer, source, options, keys, sizes)
        finally:
            status = lib.berth_elastic_writer_close(writer)
        check(status)
        return cls(take(stored))

    def __bytes__(self) -> bytes:
        """The stored form."""
        return bytes(ffi.buffer(self._stored))

    @property
    def block_count(self) -> int:
        return int(self._map.block_count)

    @property
    def block_bytes(self) -> int:
        return int(self._map.block_bytes)

    def sizes(self, key: Key, estimator: Estimator = "mean") -> Sizes:
        """The key's bytes in each block."""
        count, size = self.block_count, ffi.sizeof("berth_elastic_size")
        rows = ffi.new("berth_elastic_size[]", count)
        check(lib.berth_elastic_sizes(self._map, *_text(key), _method(estimator), 0, count, rows))
        table = np.frombuffer(ffi.buffer(rows), np.uint8).reshape(count, size)
        exact = table[:, ffi.offsetof("berth_elastic_size", "exact")]
        return Sizes(table[:, :8].copy().view(np.uint64).ravel(), exact.astype(bool))

    def total(self, key: Key, estimator: Estimator = "mean") -> int:
        """The key's bytes in all blocks, less what false positives are expected to add."""
        total = new("berth_elastic_size")
        check(lib.berth_elastic_total(self._map, *_text(key), _method(estimator), total))
        return int(total.bytes)


def _append_blocks(
    writer: Pointer, source: Pointer, options: Pointer, keys: Sequence[Key | None], sizes: list[int]
) -> None:
    tally = ffi.gc(ffi.new("berth_elastic_tally *"), lib.berth_elastic_tally_free)
    record = offset = 0
    for block in range(writer.block_count):
        while record < len(sizes) and offset < source.block_bytes:
            key = keys[record]
            text = (ffi.NULL, 0) if key is None else _text(key)
            check(lib.berth_elastic_count(tally, *text, offset, sizes[record]))
            offset += sizes[record]
            record += 1
        offset -= source.block_bytes
        status = lib.berth_elastic_seal(tally, source, block, options)
        if status == lib.BERTH_TOO_LARGE and 0 < options.budget < _LEAST_BUDGET:
            raise InvalidError(f"budget is too small; {_LEAST_BUDGET} bytes are always enough")
        check(status, "alpha must be at most 1, and false_rate from 0 to below 1")
        check(lib.berth_elastic_append(writer, tally))


def _text(key: Key) -> tuple[bytes, int]:
    if not isinstance(key, str | bytes):
        raise TypeError(f"a key is str or bytes, not {type(key).__name__}")
    text = key.encode() if isinstance(key, str) else key
    return text, len(text)


def _method(estimator: Estimator) -> int:
    if estimator not in ("mean", "paper"):
        raise InvalidError(f"estimator must be 'mean' or 'paper', not {estimator!r}")
    return int(getattr(lib, f"BERTH_ESTIMATE_{estimator.upper()}"))
