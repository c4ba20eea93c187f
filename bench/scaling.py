"""Whole commands at one size and at ten times that, on nodes with 12 disks and 16 workers."""

import math
import random
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from harness import Bench, Command, Row, Run, at_most, rounded, tenfold
from replaying import whole_process

HARDWARE = ["--disks", 12, "--workers-per-node", 16]
ONCE = ["--runs", 1, "--threads", 1]
POLICIES = (
    "delay rank random opass stable optimal balanced fifo local spark slam probability steal "
    "datanet berth impala affinity"
).split()
MOST_OVER_DELAY = 3


def cluster(nodes: int) -> Command:
    return ["--nodes", nodes, "--racks", max(nodes // 40, 2), *HARDWARE]


def scan(policy: str, size: int) -> Command:
    return ["simulate", *cluster(500 * size), "--blocks", 50_000 * size, *ONCE, "--policy", policy]


def writing(size: int) -> Command:
    job = ["--blocks", 10_000 * size, "--write", "50%"]
    return ["simulate", *cluster(100 * size), *job, *ONCE, "--policy", "delay"]


def small_files(scratch: Path, size: int) -> Command:
    """Log-normal sizes with a median of 440 kB."""
    rng, path = random.Random(1), scratch / f"files-{size}.csv"
    with path.open("w") as file:
        file.write("block,bytes,node\n")
        for block in range(100_000 * size):
            length = min(1 + int(rng.lognormvariate(math.log(440e3), 2)), 2**27)
            for node in rng.sample(range(100 * size), 3):
                file.write(f"b{block},{length},n{node}\n")
    return ["plan", path, *HARDWARE, "--output", scratch / "plan.csv"]


def jobs(scratch: Path, policy: str, gap: int, nodes: int, size: int) -> Command:
    """A SWIM trace whose jobs read from one to seven blocks."""
    count = 1000 * size
    rng, path = random.Random(1), scratch / f"jobs-{count}-{gap}.tsv"
    lines = (
        f"job{job}\t{job * gap}\t{gap}\t{rng.randrange(1, 8) * 2**27}\t0\t0\n"
        for job in range(count)
    )
    path.write_text("".join(lines))
    return ["simulate", path, *cluster(nodes * size), *ONCE, "--policy", policy]


def unequal(size: int) -> Command:
    job = ["--nodes", 8, "--blocks", 100_000 * size, "--size-spread", "50%"]
    return ["simulate", *job, *ONCE, "--policy", "slam"]


def stores(scratch: Path, size: int) -> Command:
    (scratch / "requests").write_text("a\nb\nc\na\nb\n")
    return ["cache", scratch / "requests", "--stores", 100_000 * size, "--threads", 1]


def cases(scratch: Path) -> Iterator[tuple[str, Callable[[int], Command]]]:
    """Each case's command, for a size of 1 or 10."""
    for name in POLICIES:
        yield f"500 nodes, 5e4 blocks, {name}", partial(scan, name)
    yield "100 nodes, 1e4 blocks, writes", writing
    yield "plan, 100 nodes, 1e5 small files", lambda size: small_files(scratch, size)
    for name in POLICIES:
        yield (f"500 nodes, 1,000 jobs in turn, {name}", partial(jobs, scratch, name, 1, 500))
    for name in POLICIES:
        yield (f"100 nodes, 1,000 jobs at once, {name}", partial(jobs, scratch, name, 0, 100))
    yield "8 nodes, 1e5 unequal blocks, slam", unequal
    yield "cache, 1e5 stores", lambda size: stores(scratch, size)


def row(case: str, small: Run, large: Run) -> Row:
    time, memory = large.seconds / small.seconds, large.peak_bytes / small.peak_bytes
    return {
        "Small case": case,
        "Small": str(small),
        "Ten times": str(large),
        "Time": f"{rounded(time)}x",
        "Memory": f"{rounded(memory)}x",
        **tenfold(time, memory),
    }


def rows(bench: Bench) -> Iterator[Row]:
    berth = bench.program("berth")
    scans = {}
    for case, command in cases(bench.scratch):
        small, large = (whole_process([berth, *command(size)]) for size in (1, 10))
        if "5e4" in case:
            scans[case.split()[-1]] = large.seconds
        yield row(case, small, large)
    for name in POLICIES[1:]:
        ratio = scans[name] / scans["delay"]
        cells = {
            "Small case": f"{name} over delay, on the large scan",
            "Time": f"{rounded(ratio)}x",
        }
        yield cells | at_most(ratio, MOST_OVER_DELAY)
