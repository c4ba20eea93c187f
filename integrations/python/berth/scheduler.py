"""The long-lived scheduler. berth/scheduler.h says what each call does; ids are the caller's."""

from __future__ import annotations

import enum
import math
import threading
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import addresses, checked, offsets, structs
from ._native import NO_ID, NONE, Pointer, check, ffi, lib, new

_AMOUNTS = "finite and not negative"


class Replica(NamedTuple):
    node: int
    disk: int | None = None


class Input(NamedTuple):
    bytes: int
    replicas: Sequence[tuple[int, int | None]] = ()  # none for data in object storage
    cache_key: int = 0


class Task(NamedTuple):
    id: int
    inputs: Sequence[Input] = ()
    node: int | None = None  # the only one that may run it
    compute_seconds: float = 0


class Assignment(NamedTuple):
    attempt: int
    job: int
    task: int
    node: int
    sources: tuple[Replica | None, ...]  # for each input; None if no present node holds it


class Wait(NamedTuple):
    until: float


class Progress(NamedTuple):
    waiting: int
    running: int
    finished: int
    given_up: int


class Outcome(enum.Enum):
    IGNORED = int(lib.BERTH_IGNORED)
    DONE = int(lib.BERTH_TASK_DONE)
    WAITS = int(lib.BERTH_TASK_WAITS)
    GOES_ON = int(lib.BERTH_TASK_GOES_ON)
    GIVEN_UP = int(lib.BERTH_TASK_GIVEN_UP)


class Scheduler:
    """Threads may share one. `clock` gives seconds, and must not run backwards.

    When a request gives None, ask again after any other call, or at `retry_at` if that is sooner.
    """

    def __init__(
        self,
        *,
        fair: bool = False,
        read_events: bool = False,
        computes_while_reading: bool = False,
        reads_can_wait: bool = False,
        max_failures: int = 4,
        patience: float = 3,
        clock: Callable[[], float] = time.monotonic,
    ) -> None:
        options = new(
            "berth_scheduler_options",
            fair=fair,
            read_events=read_events,
            computes_while_reading=computes_while_reading,
            reads_can_wait=reads_can_wait,
            max_failures=max_failures,
            patience=patience,
        )
        made = ffi.new("berth_scheduler **")
        check(lib.berth_scheduler_new(options, made), f"patience must be {_AMOUNTS}")
        self._scheduler = ffi.gc(made[0], lib.berth_scheduler_free)
        self._lock, self._clock = threading.RLock(), clock
        self.retry_at = math.inf

    def _tell(self, function: Callable[..., Any], *arguments: object) -> Any:
        with self._lock:
            return function(self._scheduler, *arguments, self._clock())

    def _request(self, function: Callable[..., int], *arguments: object) -> Assignment | None:
        given = ffi.new("berth_assignment *")
        with self._lock:
            status = function(self._scheduler, *arguments, self._clock(), given)
            check(status, "that node has not joined, or has left", lib.BERTH_UNKNOWN_NODE)
            if not given.attempt:
                self.retry_at = given.retry_at
                return None
            sources = tuple(_source(given.sources[at]) for at in range(given.source_count))
        return Assignment(given.attempt, given.job, given.task, given.node, sources)

    def join(
        self,
        node: int,
        slots: int = 1,
        *,
        rack: int = 0,
        disk_rates: Mapping[int, float] | None = None,
        link_rate: float = 0,
        uplink_rate: float = 0,
        cache_key: int = 0,
    ) -> None:
        """A node joins, returns, or changes its slots."""
        disks = [{"id": disk, "rate": rate} for disk, rate in dict(disk_rates or {}).items()]
        spec = new(
            "berth_node_spec",
            id=node,
            rack=rack,
            slots=slots,
            disk_count=len(disks),
            disks=ffi.new("berth_disk_spec[]", disks),
            link_rate=link_rate,
            uplink_rate=uplink_rate,
            cache_key=cache_key,
        )
        status = self._tell(lib.berth_scheduler_join, spec)
        check(status, f"ids must be below 2**64 - 1, and rates {_AMOUNTS}")

    def leave(self, node: int) -> None:
        """The node's attempts end, and their tasks wait again."""
        self._tell(lib.berth_scheduler_leave, node)

    def add_job(
        self,
        job: int,
        *,
        weight: float = 1,
        keeps_outputs: bool = False,
        strict_affinity: bool = False,
    ) -> None:
        spec = new(
            "berth_job_spec",
            id=job,
            weight=weight,
            keeps_outputs=keeps_outputs,
            strict_affinity=strict_affinity,
        )
        with self._lock:
            status = lib.berth_scheduler_add_job(self._scheduler, spec)
        in_range = job != NO_ID and 0 <= weight < math.inf
        rule = f"a job must be below 2**64 - 1, and its weight {_AMOUNTS}"
        check(status, f"there is a job {job} already" if in_range else rule)

    def add_tasks(self, job: int, tasks: Iterable[Task]) -> None:
        """All or none."""
        alive = [_task_spec(task) for task in tasks]
        self._add(job, ffi.new("berth_task_spec[]", [spec[0] for spec in alive]))

    def add_blocks(
        self,
        job: int,
        replica_start: ArrayLike,
        replica_node: ArrayLike,
        block_bytes: ArrayLike,
        *,
        replica_disk: ArrayLike | None = None,
        first_task: int = 0,
    ) -> None:
        """A task for each block of a layout, numbered from first_task on."""
        start = offsets("replica_start", replica_start)
        count, total = len(start) - 1, int(start[-1])
        disks: object = NO_ID
        if replica_disk is not None:
            disks = checked("replica_disk", replica_disk, np.uint64, total)
        nodes = checked("replica_node", replica_node, np.uint64, total)
        replicas = structs("berth_replica", total, node=nodes, disk=disks)
        inputs = structs(
            "berth_input",
            count,
            bytes=checked("block_bytes", block_bytes, np.uint64, count),
            replicas=addresses(replicas, start[:-1]),
            replica_count=np.diff(start),
        )
        block = np.arange(count, dtype=np.uint32)
        ids = checked("first_task", [first_task], np.uint64) + block
        self._add(
            job,
            structs(
                "berth_task_spec", count, id=ids, inputs=addresses(inputs, block), input_count=1
            ),
        )

    def _add(self, job: int, specs: Pointer) -> None:
        status = self._tell(lib.berth_scheduler_add_tasks, job, specs, len(specs))
        check(status, f"nodes must be below 2**64 - 1, and compute_seconds {_AMOUNTS}")

    def end_job(self, job: int) -> None:
        """Forget a job, done or cancelled."""
        self._tell(lib.berth_scheduler_end_job, job)

    def progress(self, job: int) -> Progress:
        counts = ffi.new("berth_job_progress *")
        with self._lock:
            check(lib.berth_scheduler_progress(self._scheduler, job, counts))
        return Progress(counts.waiting, counts.running, counts.finished, counts.given_up)

    def next(self) -> Assignment | None:
        """The next assignment to make now, on whichever node."""
        return self._request(lib.berth_scheduler_next)

    def ask(self, node: int, job: int | None = None) -> Assignment | None:
        """A free slot asks for a task."""
        return self._request(lib.berth_scheduler_ask, node, NO_ID if job is None else job)

    def read_done(self, attempt: int, input: int) -> Replica | Wait | None:
        """Under read_events: this input has been read. Gives the source of the next, or under
        reads_can_wait the time at which to repeat the call."""
        with self._lock:
            source = self._tell(lib.berth_scheduler_read_done, attempt, input)
            if source and source.retry_at > 0:
                return Wait(source.retry_at)
            return _source(source) if source else None

    def finished(self, attempt: int) -> Outcome:
        return Outcome(self._tell(lib.berth_scheduler_finished, attempt))

    def failed(self, attempt: int) -> Outcome:
        return Outcome(self._tell(lib.berth_scheduler_failed, attempt))

    def output_lost(self, attempt: int) -> Outcome:
        return Outcome(self._tell(lib.berth_scheduler_output_lost, attempt))

    def stragglers(self, most: int = 100) -> list[int]:
        """The running attempts that are worth a second copy."""
        attempts = ffi.new("uint64_t[]", [0] * most)
        with self._lock:
            count = lib.berth_scheduler_stragglers(self._scheduler, self._clock(), attempts, most)
        return list(attempts[0:count])

    def copy(self, attempt: int, node: int) -> Assignment | None:
        """Start a second copy of a running attempt on another node."""
        return self._request(lib.berth_scheduler_copy, attempt, node)


def _source(source: Pointer) -> Replica | None:
    if source.replica == NONE:
        return None
    return Replica(source.node, None if source.disk == NO_ID else source.disk)


def _require(value: object, kind: type) -> None:
    if not isinstance(value, kind):
        raise TypeError(f"a berth.{kind.__name__} is needed in a sequence of them, not {value!r}")


def _input_spec(given: Input) -> Pointer:
    _require(given, Input)
    replicas = [(node, NO_ID if disk is None else disk) for node, disk in given.replicas]
    return new(
        "berth_input",
        bytes=given.bytes,
        replicas=ffi.new("berth_replica[]", replicas),
        replica_count=len(replicas),
        cache_key=given.cache_key,
    )


def _task_spec(task: Task) -> Pointer:
    _require(task, Task)
    inputs = [_input_spec(given) for given in task.inputs]
    copies = ffi.new("berth_input[]", [given[0] for given in inputs])
    return new(
        "berth_task_spec",
        id=task.id,
        inputs=ffi.gc(copies, lambda _: inputs.clear()),
        input_count=len(inputs),
        tied=task.node is not None,
        node=0 if task.node is None else task.node,
        compute_seconds=task.compute_seconds,
    )
