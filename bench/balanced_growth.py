"""How balanced's time grows from 1e5 tasks on 1e3 nodes to 1e6.

Times are processor seconds, and memory is the whole process's. A larger cluster costs more a task,
since its state outgrows the processor's cache; so other programs can push a ratio past its target.
"""

from collections.abc import Iterator

from harness import Bench, Row, measure, scaling

# The job, the shape, and the nodes under 1e6 tasks.
CASES = [
    ("read", "uniform", "1e3"),
    ("read", "uniform", "1e4"),
    ("read", "zipf", "1e4"),
    ("compute", "uniform", "1e4"),
    ("compute", "grown", "1e3"),
    ("join", "uniform", "1e3"),
]


def rows(bench: Bench) -> Iterator[Row]:
    balanced = bench.program("bench/balanced")
    for job, shape, nodes in CASES:
        small = measure([balanced, shape, "1e5", "1e3", job])
        large = measure([balanced, shape, "1e6", nodes, job])
        yield {"Job": job, "Layout": shape, "Nodes": f"1e3, {nodes}", **scaling(small, large, 15)}
