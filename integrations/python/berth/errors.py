"""The exceptions, one for each status that the C functions can return."""


class Error(Exception):
    """What every status has in common."""


class InvalidError(Error, ValueError):
    """An argument is missing or out of range."""


class NoMemoryError(Error, MemoryError):
    """Memory ran out."""


class TooLargeError(InvalidError):
    """A count or a total of bytes is too large."""


class UnknownNodeError(InvalidError):
    """A node is not in the layout, or has not joined the scheduler."""


class UnknownBlockError(InvalidError):
    """A block is not in the layout or the map."""


class UnknownJobError(InvalidError):
    """The scheduler has no such job."""


class NoWorkersError(InvalidError):
    """There is work, and nobody to do it."""


class OverQuotaError(InvalidError):
    """The quotas cannot hold the tasks."""


class DamagedError(Error):
    """Stored data is damaged or cut short."""


class UnknownVersionError(Error):
    """Stored data is in a later release's format."""
