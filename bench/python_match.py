"""berth.match in Python, beside the C call on the same layout."""

import subprocess
import sys
from collections.abc import Iterator

from harness import HERE, Bench, Failure, Row, at_most, measure, rounded

BLOCKS, NODES, ROUNDS = 10**6, 10**4, 5

CALLER = """
import sys, time, numpy, berth
blocks, nodes = map(int, sys.argv[3:])
start, node = numpy.split(numpy.fromfile(sys.argv[1], "uint32").astype(sys.argv[2]), [blocks + 1])
times = []
for _ in range(10):
    began = time.process_time()
    worker = berth.match(start, node, nodes)
    times.append(time.process_time() - began)
print("seconds", min(times))
print("answer", (numpy.repeat(worker, numpy.diff(start)) == node).sum())
"""


def rows(bench: Bench) -> Iterator[Row]:
    python, layout = bench.scratch / "venv/bin/python", bench.scratch / "layout"
    subprocess.run([sys.executable, "-m", "venv", python.parents[1]], check=True)
    subprocess.run([python, "-m", "pip", "install", "--quiet", HERE.parent], check=True)
    in_c = ["env", f"BENCH_LAYOUT={layout}", bench.program("bench/match"), "uniform", BLOCKS, NODES]
    for dtype in ("uint32", "int32", "int64"):
        in_python = [python, "-c", CALLER, layout, dtype, BLOCKS, NODES]
        pairs = [(measure(in_c), measure(in_python)) for _ in range(ROUNDS)]
        c, ours = (min(runs, key=lambda run: run.seconds) for runs in zip(*pairs, strict=True))
        if c.answer != ours.answer:
            raise Failure(f"the answers differ: C has {c.answer}, Python {ours.answer}")
        ratio = ours.seconds / c.seconds
        cells = {"Arrays": dtype, "C": str(c), "Python": str(ours), "Ratio": f"{rounded(ratio)}x"}
        yield cells | at_most(ratio, 1.2)
