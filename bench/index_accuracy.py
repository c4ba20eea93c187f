"""The dissertation's Table 6.2, with the error per key, on MovieLens and on a generated log.

MovieLens is GroupLens's ml-latest-small of 2016, sorted by time. Figures are for `mean`, and in
brackets for `paper`. The dissertation's ratios are far higher, since its blocks were 64 MB and it
added text to the ratings.
"""

import json
import os
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from harness import Bench, Row
from indexing import output

ALPHAS = [0.51, 0.40, 0.31, 0.25, 0.21]


@dataclass
class Data:
    name: str
    path: Path
    column: str
    block_bytes: int

    def index(self, berth: Path, alpha: float) -> Path:
        index = self.path.with_suffix(f".{alpha}.idx")
        flags = ["--key", self.column, "--block-size", self.block_bytes, "--alpha", alpha]
        output([berth, "index", "build", self.path, *flags, "-o", index])
        return index


def datasets(bench: Bench) -> Iterator[Data]:
    """MovieLens only if BERTH_CORPUS has it."""
    ratings = Path(os.environ.get("BERTH_CORPUS", "")) / "traces/movielens-ratings.csv"
    if ratings.exists():
        header, *lines = ratings.read_text().splitlines(keepends=True)
        lines.sort(key=lambda line: int(line.split(",")[3]))
        (bench.scratch / "ratings.csv").write_text(header + "".join(lines))
        yield Data("MovieLens", bench.scratch / "ratings.csv", "movieId", 16 << 10)
    output([bench.program("bench/reviews"), bench.scratch / "reviews.csv", "csv", 2e9, 2e4, 100])
    yield Data("generated", bench.scratch / "reviews.csv", "film", 8 << 20)


def rows(bench: Bench) -> Iterator[Row]:
    berth = bench.program("berth")
    for data in datasets(bench):
        for alpha in ALPHAS:
            stats = json.loads(
                output([berth, "index", "stats", data.index(berth, alpha), "--json"])
            )
            errors = ["key_error", "block_error"]
            accuracy, per_key, per_block = (
                f"{stats[name]:.1%} ({stats['paper_' + name]:.1%})"
                for name in ["accuracy", *errors]
            )
            yield {
                "Data": data.name,
                "Alpha": f"{alpha:.0%}",
                "Ratio": f"{stats['ratio']:.3g}"
                if stats["ratio"] < 100
                else f"{stats['ratio']:.0f}",
                "Accuracy": accuracy,
                "Error per key": per_key,
                "Per key and block": per_block,
                "Ours lower": "yes"
                if all(stats[e] < stats["paper_" + e] for e in errors)
                else "NO",
            }
