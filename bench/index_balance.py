"""The busiest node's true load of a clustered key, when plans are made from an index.

A cell is that load over the bound: the mean of ten layouts, and in brackets the worst. The best
plan may itself be above the bound.
"""

import csv
import json
import statistics
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from harness import Bench, Row, at_most
from index_accuracy import Data, datasets
from indexing import output

POLICIES = ["local", "opass", "datanet", "balanced"]
# The keys, and the nodes.
CASES = {"MovieLens": [("2571", 16), ("79132", 8)], "generated": [("1", 16), ("1", 32)]}
LAYOUTS = 10


def true_bytes(berth: Path, data: Data, key: str) -> dict[str, int]:
    answer = json.loads(output([berth, "index", "query", data.index(berth, 1), key, "--json"]))
    return {str(b["offset"] // data.block_bytes): b["bytes"] for b in answer["keys"][0]["blocks"]}


def write_layout(berth: Path, data: Data, nodes: int, seed: int, path: Path) -> None:
    """The file as HDFS would place it. A block's name is its number."""
    size = data.path.stat().st_size
    flags = ["--nodes", nodes, "--blocks", -(-size // data.block_bytes), "--seed", seed]
    numbers: dict[str, int] = {}
    lines = ["block,bytes,node,file\n"]
    for row in csv.DictReader(output([berth, "generate", *flags]).splitlines()):
        if row["block"]:
            block = numbers.setdefault(row["block"], len(numbers))
            length = min(data.block_bytes, size - block * data.block_bytes)
            lines.append(f"{block},{length},{row['node']},{data.path.name}\n")
    path.write_text("".join(lines))


def busiest(plan: str, truth: dict[str, int]) -> int:
    loads: Counter[str] = Counter()
    for row in csv.DictReader(plan.splitlines()):
        loads[row["node"]] += truth.get(row["block"], 0)
    return max(loads.values())


def rows(bench: Bench) -> Iterator[Row]:
    berth, layout = bench.program("berth"), bench.scratch / "layout.csv"
    for data in datasets(bench):
        index = data.index(berth, 0.3)
        for key, nodes in CASES[data.name]:
            truth = true_bytes(berth, data, key)
            bound = max(sum(truth.values()) / nodes, *truth.values())
            flags = ["--index", index, "--key", key, "--hardware", "marmot", "--compute", "10s"]
            ratios: dict[str, list[float]] = {policy: [] for policy in POLICIES}
            for seed in range(1, LAYOUTS + 1):
                write_layout(berth, data, nodes, seed, layout)
                for policy in POLICIES:
                    plan = output(
                        [berth, "plan", layout, *flags, "--seed", seed, "--policy", policy]
                    )
                    ratios[policy].append(busiest(plan, truth) / bound)
            yield {
                "Data": data.name,
                "Key": key,
                "Blocks": f"{len(truth)} of {-(-data.path.stat().st_size // data.block_bytes)}",
                "Nodes": str(nodes),
                "Bound": f"{bound:,.0f} B",
                **{p: f"{statistics.mean(r):.2f} ({max(r):.2f})" for p, r in ratios.items()},
                **at_most(max(ratios["balanced"]), 1.1),
            }
