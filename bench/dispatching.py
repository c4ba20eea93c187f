"""How each dispatcher's time grows from 1e5 tasks to 1e6."""

from collections.abc import Iterator
from itertools import product

from harness import Bench, Row, duration, measure

METHODS = ["fifo", "local", "delay", "slam", "probability", "steal", "datanet"]
CASES = [(shape, "turn") for shape in ("uniform", "zipf", "writer", "grown")] + [
    ("uniform", "random")
]
TARGET = 15
# Under 1e5 tasks, and under 1e6.
NODES = [("100", "100"), ("1e3", "1e3"), ("1e3", "1e4")]


def growth(bench: Bench, method: str, shape: str, order: str, nodes: tuple[str, str]) -> str:
    run = measure([bench.program("bench/dispatch"), method, shape, order, *nodes])
    ratio = run.seconds / float(run.figures["small"])
    return f"{duration(run.seconds)}, {ratio:.1f}x{'' if ratio <= TARGET else ' NO'}"


def rows(bench: Bench) -> Iterator[Row]:
    for method, (shape, order) in product(METHODS, CASES):
        cells = {" to ".join(nodes): growth(bench, method, shape, order, nodes) for nodes in NODES}
        yield {"Method": method, "Layout": shape, "Order": order, **cells}
