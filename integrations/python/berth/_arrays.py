"""NumPy arrays for C: checked, and copied only where their type or spacing does not fit."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from ._native import Pointer, ffi
from .errors import InvalidError

Indexes = NDArray[np.uint32]

_C_TYPES = {"uint32": "uint32_t[]", "uint64": "uint64_t[]", "float64": "double[]"}


def checked(
    name: str, values: ArrayLike, dtype: DTypeLike, length: int | None = None
) -> NDArray[Any]:
    array, wanted = np.asarray(values), np.dtype(dtype)
    if array.ndim != 1:
        raise InvalidError(f"{name} must have one dimension, and has {array.ndim}")
    if length is not None and len(array) != length:
        raise InvalidError(f"{name} must have {length} values, and has {len(array)}")
    if array.dtype != wanted and len(array) > 0:
        if wanted.kind == "u":
            array = _unsigned(name, values, array, wanted)
        elif array.dtype.kind not in "iuf":
            raise TypeError(f"{name} must hold numbers, not {array.dtype}")
    return np.require(array, wanted, ["C_CONTIGUOUS", "ALIGNED"])


def _unsigned(
    name: str, values: ArrayLike, array: NDArray[Any], wanted: np.dtype[Any]
) -> NDArray[Any]:
    if isinstance(values, list | tuple) and array.dtype.kind in "fO":
        # NumPy makes floats of a list with integers on both sides of 2^63.
        if all(isinstance(value, int | np.integer) for value in values):
            array = np.array(values, object)
        else:
            raise TypeError(f"{name} must hold only integers")
    elif array.dtype.kind not in "iu":
        raise TypeError(f"{name} must hold integers, not {array.dtype}")
    most = np.iinfo(wanted).max
    if array.dtype == np.int64:  # in one pass: as unsigned, negative values are the largest
        fits = int(array.view(np.uint64).max()) <= min(most, 2**63 - 1)
    else:
        fits = array.min() >= 0 and int(array.max()) <= most
    if not fits:
        raise InvalidError(f"{name} must hold values from 0 to {most}")
    same_bits = array.dtype == np.dtype(f"i{wanted.itemsize}")
    return array.view(wanted) if same_bits else array


def offsets(name: str, values: ArrayLike) -> Indexes:
    """Where each of several runs starts in another array, and where the last one ends."""
    array = checked(name, values, np.uint32)
    if len(array) == 0 or array[0] != 0 or (array[1:] < array[:-1]).any():
        raise InvalidError(f"{name} must start with 0 and never fall")
    return array


def pointer(array: NDArray[Any]) -> Pointer:
    """It keeps the array alive."""
    return ffi.from_buffer(_C_TYPES[array.dtype.name], array)


def optional(name: str, values: ArrayLike | None, dtype: DTypeLike, length: int) -> Pointer:
    return ffi.NULL if values is None else pointer(checked(name, values, dtype, length))


def structs(struct: str, count: int, **columns: object) -> Pointer:
    """An array of zeroed C structs, filled in a member at a time. A pointer is its address."""
    members = dict(ffi.typeof(struct).fields)
    rows = ffi.new(f"{struct}[]", count)
    for name, values in columns.items():
        member = members[name]
        dtype = "f8" if member.type.cname == "double" else f"u{ffi.sizeof(member.type)}"
        if count > 0:
            place = ffi.buffer(rows), member.offset, [ffi.sizeof(struct)]
            np.ndarray([count], dtype, *place)[:] = values
    return rows


def addresses(rows: Pointer, indexes: Indexes) -> NDArray[np.uint64]:
    size: int = ffi.sizeof(ffi.typeof(rows).item)
    first = np.uint64(int(ffi.cast("uintptr_t", rows)))
    return first + indexes.astype(np.uint64) * np.uint64(size)
