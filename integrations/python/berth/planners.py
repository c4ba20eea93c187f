"""Plans for one job, made before it starts.

A layout is given as in berth/layout.h: block b's replicas are on the nodes
replica_node[replica_start[b]:replica_start[b + 1]]. Without block_bytes all blocks are alike, and
without worker_node, worker i is on node i. Task t reads the blocks
input_block[input_start[t]:input_start[t + 1]]; without those, task i reads block i.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Indexes, checked, offsets, optional, pointer, structs
from ._native import Pointer, check, ffi, lib, new
from .errors import InvalidError


def _layout(
    replica_start: ArrayLike,
    replica_node: ArrayLike,
    node_count: int,
    block_bytes: ArrayLike | None,
    node_rack: ArrayLike | None = None,
) -> Pointer:
    start = offsets("replica_start", replica_start)
    return new(
        "berth_layout",
        block_count=len(start) - 1,
        node_count=node_count,
        replica_start=pointer(start),
        replica_node=pointer(checked("replica_node", replica_node, np.uint32, int(start[-1]))),
        block_bytes=optional("block_bytes", block_bytes, np.uint64, len(start) - 1),
        node_rack=optional("node_rack", node_rack, np.uint32, node_count),
    )


def _workers(worker_node: ArrayLike | None) -> Pointer:
    if worker_node is None:
        return ffi.NULL
    node = checked("worker_node", worker_node, np.uint32)
    return new("berth_workers", count=len(node), node=pointer(node))


def _tasks(input_start: ArrayLike | None, input_block: ArrayLike | None) -> Pointer:
    if input_start is None:
        if input_block is None:
            return ffi.NULL
        block = checked("input_block", input_block, np.uint32)
        return new("berth_tasks", count=len(block), input_block=pointer(block))
    start = offsets("input_start", input_start)
    return new(
        "berth_tasks",
        count=len(start) - 1,
        input_start=pointer(start),
        input_block=optional("input_block", input_block, np.uint32, int(start[-1])),
    )


def match(
    replica_start: ArrayLike,
    replica_node: ArrayLike,
    node_count: int,
    *,
    block_bytes: ArrayLike | None = None,
    worker_node: ArrayLike | None = None,
) -> Indexes:
    """Each block's worker: equal shares, with the most data local. See berth/match.h."""
    layout = _layout(replica_start, replica_node, node_count, block_bytes)
    worker = np.empty(layout.block_count, np.uint32)
    check(lib.berth_match(layout, _workers(worker_node), ffi.NULL, pointer(worker), ffi.NULL))
    return worker


def assign(
    replica_start: ArrayLike,
    replica_node: ArrayLike,
    node_count: int,
    *,
    input_start: ArrayLike | None = None,
    input_block: ArrayLike | None = None,
    block_bytes: ArrayLike | None = None,
    worker_node: ArrayLike | None = None,
    quota: ArrayLike | None = None,
    stable: bool = False,
) -> Indexes:
    """Each task's worker, within a quota of tasks for each, so that the most bytes are local.
    See berth/optimal.h; with `stable`, berth/stable.h."""
    layout = _layout(replica_start, replica_node, node_count, block_bytes)
    tasks, workers = _tasks(input_start, input_block), _workers(worker_node)
    options = new(
        "berth_assign_options",
        quota=optional("quota", quota, np.uint32, lib.berth_worker_count(layout, workers)),
    )
    worker = np.empty(lib.berth_task_count(layout, tasks), np.uint32)
    method = lib.berth_assign_stable if stable else lib.berth_assign_optimal
    check(method(layout, tasks, workers, options, pointer(worker), ffi.NULL))
    return worker


class Plan(NamedTuple):
    worker_of_task: Indexes
    replica_of_input: Indexes  # indexes into replica_node; NONE for a block without replicas
    order: Indexes  # the tasks, as they are expected to start
    seconds: float
    local_bytes: int


def balanced(
    replica_start: ArrayLike,
    replica_node: ArrayLike,
    node_count: int,
    *,
    input_start: ArrayLike | None = None,
    input_block: ArrayLike | None = None,
    block_bytes: ArrayLike | None = None,
    worker_node: ArrayLike | None = None,
    node_rack: ArrayLike | None = None,
    replica_disk: ArrayLike | None = None,
    disk_rate: ArrayLike | None = None,
    disk_shared: float = 0,
    link_rate: ArrayLike | None = None,
    uplink_rate: float = 0,
    stream_cap: float = 0,
    latency: float = 0,
    compute: ArrayLike | None = None,
    node_speed: ArrayLike | None = None,
    free_at: ArrayLike | None = None,
) -> Plan:
    """The worker, replica and order of every read, so that the job ends soonest.

    Rates are bytes a second, and times seconds. These are arrays:
        replica_disk, by replica, numbers the disks through the cluster; or each node has one.
        disk_rate, by disk, is 1 if not given.
        node_rack, link_rate and node_speed, which divides compute, are by node.
        compute is by task, and follows its reads. free_at is when each worker can start.
    These are numbers, and 0 leaves each out of the model:
        disk_shared is what a disk gives several streams, as a share of its rate.
        uplink_rate is each rack's, and stream_cap the most that one remote read gets.
        latency comes before each read.
    """
    layout = _layout(replica_start, replica_node, node_count, block_bytes, node_rack)
    tasks, workers = _tasks(input_start, input_block), _workers(worker_node)
    check(lib.berth_tasks_check(layout, tasks))
    task_count = lib.berth_task_count(layout, tasks)
    disk, disk_count = ffi.NULL, node_count
    if replica_disk is not None:
        disks = checked("replica_disk", replica_disk, np.uint32, lib.berth_replica_count(layout))
        disk = pointer(disks)
        disk_count = int(disks.max(initial=0)) + 1 if disk_rate is None else np.size(disk_rate)
    options = new(
        "berth_balanced_options",
        disk_count=disk_count,
        replica_disk=disk,
        disk_rate=optional("disk_rate", disk_rate, np.float64, disk_count),
        disk_shared=disk_shared,
        link_rate=optional("link_rate", link_rate, np.float64, node_count),
        uplink_rate=uplink_rate,
        stream_cap=stream_cap,
        latency=latency,
        compute=optional("compute", compute, np.float64, task_count),
        node_speed=optional("node_speed", node_speed, np.float64, node_count),
        free_at=optional("free_at", free_at, np.float64, lib.berth_worker_count(layout, workers)),
    )
    worker, order = np.empty(task_count, np.uint32), np.empty(task_count, np.uint32)
    replica = np.empty(lib.berth_first_input(tasks, task_count), np.uint32)
    result = new("berth_balanced_result")
    outputs = pointer(worker), pointer(replica), pointer(order), result
    check(
        lib.berth_assign_balanced(layout, tasks, workers, options, *outputs),
        "a rate, speed or time is out of range, or a disk is on two nodes or has no rate",
    )
    return Plan(worker, replica, order, result.seconds, result.local_bytes)


def affinity(
    split_key: ArrayLike,
    node_id: ArrayLike,
    *,
    split_bytes: ArrayLike | None = None,
    node_weight: ArrayLike | None = None,
    bound: float = 1.1,
) -> Indexes:
    """Each split's node, as an index into node_id: the same key goes to the same id, and no node
    gets more than `bound` times its share. See berth/rendezvous.h."""
    keys, ids = checked("split_key", split_key, np.uint64), checked("node_id", node_id, np.uint64)
    sizes = 1 if split_bytes is None else checked("split_bytes", split_bytes, np.uint64, len(keys))
    given = np.ones(len(ids)) if node_weight is None else node_weight
    weights = checked("node_weight", given, float, len(ids))
    if len(np.unique(ids)) < len(ids):
        raise InvalidError("node_id must name no node twice")
    if not (weights > 0).all():
        raise InvalidError("node_weight must be above 0; leave out a node that is to get nothing")
    splits = structs("berth_split", len(keys), key=keys, bytes=sizes)
    nodes = structs("berth_cache_node", len(ids), id=ids, weight=weights)
    options, node = new("berth_rendezvous_options", bound=bound), np.empty(len(keys), np.uint32)
    check(
        lib.berth_rendezvous(splits, len(keys), nodes, len(ids), options, pointer(node)),
        "bound must be 1 or more, and node_weight finite",
    )
    return node
