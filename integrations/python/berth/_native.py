"""libberth, loaded. cffi releases the GIL for the length of each call."""

from pathlib import Path
from typing import Any

from . import errors
from ._declarations import ffi

__all__ = ["NO_ID", "NONE", "Pointer", "check", "ffi", "lib", "new", "new_buffer", "take"]

Pointer = Any

NONE = 2**32 - 1
NO_ID = 2**64 - 1

lib = ffi.dlopen(str(Path(__file__).with_name("berth-native.so")))

_ERRORS: dict[int, type[errors.Error]] = {
    lib.BERTH_INVALID: errors.InvalidError,
    lib.BERTH_NO_MEMORY: errors.NoMemoryError,
    lib.BERTH_TOO_LARGE: errors.TooLargeError,
    lib.BERTH_UNKNOWN_NODE: errors.UnknownNodeError,
    lib.BERTH_UNKNOWN_BLOCK: errors.UnknownBlockError,
    lib.BERTH_UNKNOWN_JOB: errors.UnknownJobError,
    lib.BERTH_NO_WORKERS: errors.NoWorkersError,
    lib.BERTH_OVER_QUOTA: errors.OverQuotaError,
    lib.BERTH_DAMAGED: errors.DamagedError,
    lib.BERTH_UNKNOWN_VERSION: errors.UnknownVersionError,
}


def check(status: int, cause: str = "", of: int = lib.BERTH_INVALID) -> None:
    """C does not say which argument is at fault, so a caller may name the cause of one status."""
    if status != lib.BERTH_OK:
        usual = ffi.string(lib.berth_status_text(status)).decode()
        raise _ERRORS.get(status, errors.Error)(cause if cause and status == of else usual)


def new(struct: str, **members: object) -> Pointer:
    """A zeroed struct with these members set. The arrays among them live as long as it does."""
    made = ffi.new(f"{struct} *")
    for name, value in members.items():
        try:
            setattr(made, name, value)
        except OverflowError:
            raise errors.InvalidError(f"{name} is out of range: {value!r}") from None
        except TypeError as error:
            raise TypeError(f"{name} cannot be {value!r}: {error}") from None
    return ffi.gc(made, lambda _: members.clear())


def new_buffer() -> Pointer:
    """A context for berth_python_append and berth_python_append_object."""
    return ffi.gc(ffi.new("berth_python_buffer *"), lib.berth_python_buffer_free)


def take(buffer: Pointer) -> bytes:
    """All that has been appended, which leaves it empty."""
    length, failed = buffer.length, buffer.failed
    buffer.length, buffer.failed = 0, False
    check(lib.BERTH_NO_MEMORY if failed else lib.BERTH_OK)
    return bytes(ffi.buffer(buffer.bytes, length)) if length else b""
