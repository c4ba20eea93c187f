"""`berth` beside `spark` at its best wait, `impala` and `balanced --foresight`, on cases drawn from
a matrix of layouts, hardware and jobs."""

import json
import random
import subprocess
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from statistics import geometric_mean

from harness import Bench, Failure, Row, at_least

WAITS = ["0", "3s", "1000s"]
CASES_OF_A_KIND = 40
LAYOUTS = ["hdfs", "grown --new-nodes 25%", "grown --new-nodes 50%", "skewed", "writer"]
COMPUTE = ["0", "1ms/MB", "5ms/MB", "exponential:2s", "lognormal:20s:5s"]
DISK_BOUND = "several disks are the limit"
REAL_TASKS = "--task-start 30ms --overlap 1 --page-cache 16GB --page-cache-warm 0.1"
KINDS = {
    DISK_BOUND: "",
    "any disks, slots and compute": "",
    "nvme": "--hardware nvme",
    "thin uplinks": "--uplink 2Gb/s",
    "slow disks": "--slow-disks 3",
    "unequal sizes": "--size-spread 0.9",
    "small blocks": "--block-size 4MB",
    "several inputs": "--inputs 60MB,40MB,20MB",
    "fewer tasks than slots": "",
    "tasks take time to start": "--task-start 100ms",
    "tasks stream": "--overlap 1",
    "warm page caches": "--page-cache 16GB --page-cache-warm 0.3",
    "all three": REAL_TASKS,
    f"{DISK_BOUND}, and all three": REAL_TASKS,
    "many jobs, first come": "--job-order fifo",
    "many jobs, fair": "--job-order fair",
}


@dataclass
class Outcome:
    flags: str
    gain: float  # over spark
    gain_without_reads: float
    over_impala: float
    to_foresight: float


def write_jobs(path: Path, rng: random.Random, blocks: int, seconds: float) -> None:
    """Jobs of one block to a tenth of them all, which arrive at random within so many seconds."""
    lines = ["job,task,block,arrival"]
    for job in range(40):
        size, arrival = int((blocks / 10) ** rng.random()) + 1, rng.uniform(0, seconds)
        first = rng.randrange(blocks - size)
        lines += [f"j{job},j{job}t{t},blk_{first + t},{arrival:.3f}" for t in range(size)]
    path.write_text("\n".join(lines) + "\n")


def draw(berth: Path, scratch: Path, kind: str, rng: random.Random) -> str:
    nodes, disks = rng.choice([8, 24, 48]), rng.choice([1, 2, 4, 12])
    slots, compute = rng.choice([1, 4, 8, 32]), rng.choice(COMPUTE)
    if kind.startswith(DISK_BOUND):
        disks, compute = rng.choice([4, 6, 12]), rng.choice(COMPUTE[:2])
        slots = rng.choice([disks, 2 * disks, 32])
    blocks = nodes * max(disks, slots // 2) * rng.choice([3, 9, 21])
    if kind == "fewer tasks than slots":
        blocks = max(1, int(nodes * slots * rng.uniform(0.1, 0.9)))
    layout = f"--nodes {nodes} --racks {nodes // 8 + 1} --blocks {blocks}"
    layout += f" --placement {rng.choice(LAYOUTS)} --seed {rng.randrange(1000)}"
    if kind.startswith("many jobs"):
        data, tasks = (scratch / f"{name}{rng.random()}.csv" for name in ("layout", "tasks"))
        subprocess.run([berth, "generate", *layout.split(), "-o", data], check=True)
        write_jobs(tasks, rng, max(blocks, 10), rng.choice([2, 10, 60]))
        layout = f"{data} --tasks {tasks}"
    nic = " --nic 25Gb/s" if disks > 4 else ""
    hardware = f"--disks {disks} --workers-per-node {slots}{nic}"
    return f"{layout} {hardware} --compute {compute} {KINDS[kind]}"


def times(berth: Path, flags: str, policies: str) -> list[float]:
    """Each policy's time: the job's, or the mean over many jobs."""
    runs = 20 if ":" in flags else 3  # drawn compute times make a job's end a matter of luck
    command = f"simulate --json --runs {runs} {flags} --policy {policies}".split()
    done = subprocess.run([berth, *command], capture_output=True, text=True)
    if done.returncode != 0:
        raise Failure(f"berth {' '.join(command)} failed\n{done.stderr}")
    results = json.loads(done.stdout)["results"]
    return [r.get("mean_job_seconds", r["makespan_seconds"])["mean"] for r in results]


def compare(berth: Path, flags: str) -> Outcome:
    spark = min(times(berth, f"{flags} --node-wait {w} --rack-wait {w}", "spark")[0] for w in WAITS)
    ours, deaf, impala = times(berth, flags, "berth,berth:read-events=no,impala")
    (foreseen,) = times(berth, f"{flags} --foresight", "balanced")
    return Outcome(flags, spark / ours, spark / deaf, impala / ours, ours / foreseen)


def spread(values: list[float]) -> str:
    return f"{geometric_mean(values):.2f} ({min(values):.2f} to {max(values):.2f})"


def rows(bench: Bench) -> Iterator[Row]:
    berth = bench.program("berth")
    for kind in KINDS:
        rng = random.Random(kind)
        cases = [draw(berth, bench.scratch, kind, rng) for _ in range(CASES_OF_A_KIND)]
        outcomes = [compare(berth, flags) for flags in cases]
        gains = [outcome.gain for outcome in outcomes]
        met = at_least(min(gains), 1 / 1.03)["Met"]
        if kind.startswith(DISK_BOUND) and met == "yes":
            met = at_least(geometric_mean(gains), 1.6)["Met"]
        yield {
            "Cases": kind,
            "Gain over `spark`": spread(gains),
            "Without read events": spread([outcome.gain_without_reads for outcome in outcomes]),
            "Gain over `impala`": spread([outcome.over_impala for outcome in outcomes]),
            "Time over foresight's": spread([outcome.to_foresight for outcome in outcomes]),
            "Met": met,
        }
