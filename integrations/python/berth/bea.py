"""The bond energy algorithm, as in berth/bea.h."""

from __future__ import annotations

from typing import Any, Protocol, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Indexes, checked, offsets, pointer
from ._native import Pointer, check, ffi, lib, new
from .errors import InvalidError

_MATRIX_RULE = "the matrix must be symmetric, with values from 0 to 1e140"


@runtime_checkable
class SparseMatrix(Protocol):
    """Such as SciPy's."""

    def tocsr(self) -> Any: ...


def _affinity(matrix: ArrayLike | SparseMatrix) -> Pointer:
    sparse = isinstance(matrix, SparseMatrix)
    rows = matrix.tocsr() if isinstance(matrix, SparseMatrix) else np.asarray(matrix)
    if len(rows.shape) != 2 or rows.shape[0] != rows.shape[1]:
        raise InvalidError(f"the matrix must be square, and has the shape {rows.shape}")
    if not sparse:
        values = checked("the matrix", rows.reshape(-1), np.float64)
        return new("berth_affinity", count=len(rows), value=pointer(values))
    start = offsets("indptr", rows.indptr)
    return new(
        "berth_affinity",
        count=len(start) - 1,
        start=pointer(start),
        index=pointer(checked("indices", rows.indices, np.uint32, int(start[-1]))),
        value=pointer(checked("data", rows.data, np.float64, int(start[-1]))),
    )


def bea_order(matrix: ArrayLike | SparseMatrix, *, refine: bool = False) -> Indexes:
    """An order of a symmetric matrix's columns that puts its clusters along the diagonal."""
    affinity, options = _affinity(matrix), new("berth_bea_options", refine=bool(refine))
    order = np.empty(affinity.count, np.uint32)
    check(lib.berth_bea_order(affinity, options, pointer(order)), _MATRIX_RULE)
    return order


def bea_effectiveness(matrix: ArrayLike | SparseMatrix, order: ArrayLike) -> float:
    """The sum of the dot products of the columns that are neighbours in an order."""
    affinity, total = _affinity(matrix), ffi.new("double *")
    columns = pointer(checked("order", order, np.uint32, affinity.count))
    check(
        lib.berth_bea_effectiveness(affinity, columns, ffi.NULL, total),
        f"order must hold each column once, and {_MATRIX_RULE}",
    )
    return float(total[0])
