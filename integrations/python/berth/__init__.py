"""Data-locality algorithms. This package checks arguments and calls libberth."""

from importlib.metadata import version

from ._native import NONE
from .bea import bea_effectiveness, bea_order
from .caches import Action, Cache, TwoMark
from .elastic_map import ElasticMap, Sizes
from .errors import (
    DamagedError,
    Error,
    InvalidError,
    NoMemoryError,
    NoWorkersError,
    OverQuotaError,
    TooLargeError,
    UnknownBlockError,
    UnknownJobError,
    UnknownNodeError,
    UnknownVersionError,
)
from .planners import Plan, affinity, assign, balanced, match
from .scheduler import Assignment, Input, Outcome, Progress, Replica, Scheduler, Task, Wait

__version__ = version("berth")

__all__ = [
    "NONE",
    "Action",
    "Assignment",
    "Cache",
    "DamagedError",
    "ElasticMap",
    "Error",
    "Input",
    "InvalidError",
    "NoMemoryError",
    "NoWorkersError",
    "Outcome",
    "OverQuotaError",
    "Plan",
    "Progress",
    "Replica",
    "Scheduler",
    "Sizes",
    "Task",
    "TooLargeError",
    "TwoMark",
    "UnknownBlockError",
    "UnknownJobError",
    "UnknownNodeError",
    "UnknownVersionError",
    "Wait",
    "affinity",
    "assign",
    "balanced",
    "bea_effectiveness",
    "bea_order",
    "match",
]
