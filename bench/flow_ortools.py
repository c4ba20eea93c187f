"""Time OR-Tools on a saved layout: flow_ortools.py FILE BLOCKS NODES blocks|nodes [INPUTS].

Without INPUTS it is a matching, by maximum flow. With it, each task reads so many blocks in a row,
and it is an assignment, by minimum-cost flow. The fourth argument is where the flow starts.
"""

# mypy: disable-error-code="import-not-found, import-untyped"

import os
import signal
import sys
import time
from collections.abc import Callable
from typing import Any

import numpy
from ortools.graph.python.max_flow import SimpleMaxFlow
from ortools.graph.python.min_cost_flow import SimpleMinCostFlow


def timed(solve: Callable[[], Any]) -> None:
    signal.setitimer(signal.ITIMER_PROF, float(os.environ.get("BENCH_LIMIT", 0)))
    began = time.thread_time()
    solve()
    print("seconds", time.thread_time() - began)
    signal.setitimer(signal.ITIMER_PROF, 0)


def match(block: Any, node: Any, blocks: int, nodes: int, side: str) -> None:
    source, sink = blocks + nodes, blocks + nodes + 1
    tails = numpy.r_[numpy.full(blocks, source), block, blocks:source]
    heads = numpy.r_[0:blocks, blocks + node, numpy.full(nodes, sink)]
    capacity = numpy.where(heads == sink, -(-blocks // nodes), 1)
    if side == "nodes":
        tails, heads, source, sink = heads, tails, sink, source
    flow = SimpleMaxFlow()
    flow.add_arcs_with_capacity(tails, heads, capacity)
    timed(lambda: flow.solve(source, sink))
    print("answer", flow.optimal_flow())


def assign(task: Any, node: Any, size: Any, tasks: int, nodes: int, side: str) -> None:
    """A task may go straight to the sink, as a leftover. Costs are reduced as for LEMON."""
    pairs, place = numpy.unique(task * nodes + node, return_inverse=True)
    local, best = numpy.zeros(len(pairs), numpy.int64), numpy.zeros(tasks, numpy.int64)
    numpy.add.at(local, place, size)
    numpy.maximum.at(best, pairs // nodes, local)
    sink, unit = tasks + nodes, numpy.gcd.reduce(local)
    tails = numpy.r_[pairs // nodes, 0:sink]
    heads = numpy.r_[tasks + pairs % nodes, numpy.full(sink, sink)]
    capacity = numpy.where(tails >= tasks, -(-tasks // nodes), 1)
    cost = numpy.r_[best[pairs // nodes] - local, best, numpy.zeros(nodes, numpy.int64)] // unit
    supply = numpy.r_[numpy.full(tasks, 1), numpy.full(nodes, 0), -tasks]
    if side == "nodes":
        tails, heads, supply = heads, tails, -supply
    flow = SimpleMinCostFlow()
    flow.add_arcs_with_capacity_and_unit_cost(tails, heads, capacity, cost)
    flow.set_nodes_supplies(numpy.arange(sink + 1), supply)
    timed(flow.solve)
    print("answer", best.sum() - flow.optimal_cost() * unit)


def main(path: str, blocks_text: str, nodes_text: str, side: str, inputs_text: str = "") -> None:
    blocks, nodes = int(float(blocks_text)), int(float(nodes_text))
    with open(path, "rb") as file:
        start = numpy.fromfile(file, numpy.uint32, blocks + 1).astype(numpy.int64)
        node = numpy.fromfile(file, numpy.uint32, start[-1]).astype(numpy.int64)
        size = numpy.fromfile(file, numpy.int64)
    block = numpy.repeat(numpy.arange(blocks), numpy.diff(start))
    if inputs_text:
        inputs = int(inputs_text)
        assign(block // inputs, node, size[block], blocks // inputs, nodes, side)
    else:
        match(block, node, blocks, nodes, side)


if __name__ == "__main__":
    main(*sys.argv[1:])
