"""balanced's mean time beside that of the best other static policy.

A cell has three replicas and then one: 10 runs of 320 tasks on 32 nodes, with --foresight.
"""

import json
import subprocess
from collections.abc import Iterator
from itertools import product
from pathlib import Path

from harness import Bench, Failure, Row, at_most

RIVALS = ["rank", "random", "opass", "stable", "optimal"]
HARDWARE = ["hdd", "nvme", "ideal", "marmot", "hdd --mix nvme", "ideal --mix marmot"]
PLACEMENTS = ["hdfs", "skewed", "grown", "writer"]
JOBS = {
    "reading only": "",
    "compute 2 s": "--compute 2s",
    "random compute and sizes": "--compute exponential:2s --size-spread 0.5",
    "unequal speeds": "--compute 2s --speed uniform:0.5:2",
    "tight uplinks": "--compute 2s --racks 4 --uplink 100MB/s",
    "three inputs": "--compute 0.1s --inputs 30MB,20MB,10MB",
}


def means(berth: Path, flags: str) -> dict[str, float]:
    """Each policy's mean time, and the mean lower bound."""
    done = subprocess.run([berth, "simulate", "--json", *flags.split()], capture_output=True)
    if done.returncode != 0:
        raise Failure(f"berth simulate {flags} failed\n{done.stderr.decode()}")
    results = json.loads(done.stdout)["results"]
    times = {result["policy"]: result["makespan_seconds"]["mean"] for result in results}
    return {**times, "bound": results[0]["lower_bound_seconds"]["mean"]}


def rows(bench: Bench) -> Iterator[Row]:
    berth = bench.program("berth")
    for hardware, (job, flags) in product(HARDWARE, JOBS.items()):
        row, worst = {"Hardware": hardware, "Job": job}, 0.0
        for placement in PLACEMENTS:
            ratios = []
            for replicas in (3, 1):
                case = f"--hardware {hardware} --placement {placement} --replicas {replicas}"
                policies = f"--policy balanced,{','.join(RIVALS)}"
                times = means(berth, f"--nodes 32 --runs 10 --foresight {policies} {case} {flags}")
                ratios.append(times["balanced"] / min(times[rival] for rival in RIVALS))
            row[placement] = ", ".join(f"{ratio:.2f}" for ratio in ratios)
            worst = max(worst, *ratios)
        yield {**row, "Met": at_most(worst, 1.02)["Met"]}
