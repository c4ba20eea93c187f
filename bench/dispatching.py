"""How each dispatcher's time grows from 1e5 tasks to 1e6."""

from collections.abc import Iterator
from itertools import product

from harness import Bench, Command, Row, duration, measure

METHODS = ["fifo", "local", "delay", "slam", "probability", "steal", "datanet"]
CASES = [(shape, "turn") for shape in ("uniform", "zipf", "writer", "grown")] + [
    ("uniform", "random")
]
TARGET = 15
# Under 1e5 tasks, and under 1e6.
NODES = [("100", "100"), ("1e3", "1e3"), ("1e3", "1e4")]


def growth(command: Command) -> str:
    run = measure(command)
    ratio = run.seconds / float(run.figures["small"])
    return f"{duration(run.seconds)}, {ratio:.1f}x{'' if ratio <= TARGET else ' NO'}"


def rows(bench: Bench) -> Iterator[Row]:
    dispatch = bench.program("bench/dispatch")
    for method, (shape, order) in product(METHODS, CASES):
        command = [dispatch, method, shape, order]
        cells = {" to ".join(nodes): growth([*command, *nodes]) for nodes in NODES}
        yield {"Method": method, "Layout": shape, "Order": order, **cells}
