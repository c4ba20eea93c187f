"""balanced's time beside that of delay and spark, on random clusters and jobs.

Disks are known and no time is drawn. A ratio is to the faster of the two, in the mean of 2 runs.
"""

from collections.abc import Iterator
from random import Random
from statistics import median

from balanced_rivals import means
from harness import Bench, Row, at_most

CASES = 200
PLACEMENTS = ["hdfs", "skewed", "grown", "writer"]


def draw(rng: Random) -> str:
    nodes, workers = rng.choice([8, 16, 32, 64]), rng.choice([1, 2, 4, 8, 24])
    rounds = min(rng.choice([1, 2, 4, 8, 12, 20]), 20000 // (nodes * workers))
    tasks = nodes * workers * rounds + rng.choice([0, nodes * workers // 3])
    choices = {
        "racks": "0 2 4 4",
        "disks": "1 2 4 12",
        "replicas": "1 2 3 3 3",
        "size-spread": "0 0.5",
        "disk-shared": "0.7 0.7 1",
        "nic": "1Gb/s 10Gb/s 25Gb/s",
        "uplink": "2Gb/s 10Gb/s 40Gb/s",
        "compute": "0 0 2ms/MB 5ms/MB 20ms/MB 60ms/MB",
        "disk-choice": "turn random",
    }
    drawn = " ".join(f"--{name} {rng.choice(values.split())}" for name, values in choices.items())
    return f"--nodes {nodes} --workers-per-node {workers} --blocks {tasks} {drawn}"


def rows(bench: Bench) -> Iterator[Row]:
    berth, rng = bench.program("berth"), Random(1)
    for placement in PLACEMENTS:
        ratios = []
        for _ in range(CASES):
            flags = f"--runs 2 --policy balanced,delay,spark --placement {placement} {draw(rng)}"
            times = means(berth, flags)
            ratios.append(times["balanced"] / min(times["delay"], times["spark"]))
        yield {
            "Placement": placement,
            "Best": f"{min(ratios):.2f}",
            "Median": f"{median(ratios):.2f}",
            "Worst": f"{max(ratios):.2f}",
            "Over 1.02": f"{sum(ratio > 1.02 for ratio in ratios)} of {CASES}",
            "Met": at_most(max(ratios), 1.02)["Met"],
        }
