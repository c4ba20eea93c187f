"""What the benchmarks of the engine share: plans, and `berth replay` as a whole process."""

from __future__ import annotations

import random
from dataclasses import dataclass
from pathlib import Path

from harness import Command, Run, measure

DISK, NIC, UPLINK = 72_000_000, 117_000_000, 1_250_000_000
BLOCK_BYTES, READS_A_WORKER = 64 * 2**20, 10
MOST_RUNS = 7


@dataclass
class Case:
    nodes: int
    workers: int = 1  # on each node
    rack_size: int = 0  # 0 for a flat network

    def __str__(self) -> str:
        network = f"racks of {self.rack_size}" if self.rack_size else "flat"
        return f"{network}, {self.workers} worker{'s' if self.workers > 1 else ''} a node"

    def write_plan(self, path: Path) -> None:
        """As in rank order: a block has three random holders, and a reader takes the nearest."""
        rng, size = random.Random(1), self.rack_size or self.nodes
        with path.open("w") as file:
            file.write(f"worker,node,source,bytes{',rack,source_rack' if self.rack_size else ''}\n")
            for worker in range(self.nodes * self.workers):
                node = worker // self.workers
                for _ in range(READS_A_WORKER):
                    holders = rng.sample(range(self.nodes), 3)
                    near = [holder for holder in holders if holder // size == node // size]
                    source = node if node in holders else (near or holders)[0]
                    racks = f",{node // size},{source // size}" if self.rack_size else ""
                    file.write(f"{worker},{node},{source},{BLOCK_BYTES}{racks}\n")


def whole_process(command: Command, limit: float | None = None) -> Run:
    """The processor time from start to exit. Quick runs are repeated, and the best counts."""
    runs: list[Run] = []
    while len(runs) < MOST_RUNS and sum(run.seconds for run in runs) < 1:
        runs.append(measure(command, limit, whole=True))
    return min(runs, key=lambda run: run.seconds)


def replay(berth: Path, plan: Path, times: Path, exact: bool = True) -> Run:
    rates = ["--disk", f"{DISK}B/s", "--nic", f"{NIC}B/s", "--uplink", f"{UPLINK}B/s"]
    flags = ["--reads", times, *(["--exact"] if exact else [])]
    return whole_process([berth, "replay", plan, "--hardware", "ideal", *rates, *flags])
