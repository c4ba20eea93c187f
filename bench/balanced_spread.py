"""balanced's time on ideal hardware without compute, over the best spread of whole blocks.

A cell is the worst of three layouts of 32 nodes. The bound is simulate's or, where that is over 2%
away, that of an integer program.
"""

from collections.abc import Iterator
from itertools import product
from pathlib import Path

from balanced_rivals import means
from harness import HERE, Bench, Row, at_most, measure, python_with

NODES = 32
SEEDS = range(1, 4)
DISK_RATE = 200e6


def ratio(berth: Path, python: str, layout: Path) -> float:
    times = means(berth, f"{layout} --hardware ideal --policy balanced --runs 1")
    if times["balanced"] <= 1.02 * times["bound"]:
        return times["balanced"] / times["bound"]
    best = measure([python, HERE / "balanced_milp.py", layout])
    return times["balanced"] / max(times["bound"], float(best.answer) / DISK_RATE)


def rows(bench: Bench) -> Iterator[Row]:
    berth, python = bench.program("berth"), python_with("scipy")
    layout = bench.scratch / "layout.csv"
    for placement, spread, each in product(["uniform", "skewed", "grown"], [0, 0.5], [2, 40]):
        row = {"Layout": placement, "Sizes": f"±{spread:.0%}", "Blocks a node": str(each)}
        worst = 0.0
        for replicas in (1, 2, 3):
            recipe = f"--nodes {NODES} --blocks {NODES * each} --replicas {replicas}"
            recipe += f" --placement {placement} --size-spread {spread}"
            ratios = []
            for seed in SEEDS:
                measure([berth, "generate", *recipe.split(), "--seed", seed, "-o", layout])
                ratios.append(ratio(berth, python, layout))
            row[f"r = {replicas}"] = f"{max(ratios):.3f}"
            worst = max(worst, *ratios)
        yield {**row, **at_most(worst, 1.1)}
