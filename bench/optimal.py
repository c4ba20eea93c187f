"""berth_assign_optimal beside minimum-cost flows, and what berth_assign_stable gives up. Then how
its time and its scratch memory grow from 1e4 tasks to 1e5."""

from collections.abc import Iterator
from itertools import product

from harness import HERE, Bench, Row, compare, duration, measure, rounded, tenfold
from matching import ORTOOLS

# The forms that were ever near the best, of all that assign_lemon.cpp offers.
FORMS = {
    "Network simplex": [("candidate", "nodes"), ("block", "nodes"), ("block", "tasks")],
    "Cost scaling": [("push", "nodes"), ("partial", "tasks")],
}
# The shape, how much sizes vary, the target, and the likely winner.
CASES = [
    ("uniform", 0, 20, "OR-Tools"),
    ("uniform", 0.5, 20, "OR-Tools"),
    ("zipf", 0, 3, "Network simplex"),
    ("grown", 0.5, 3, "OR-Tools"),
    ("half", 0.5, 3, "OR-Tools"),
]
# The shape, and the nodes under the small job and under the large one.
GROWTH = [
    ("grown", "10", "10"),
    ("grown", "100", "100"),
    ("ring", "100", "100"),
    ("ring", "100", "1e3"),
    ("ring", "1e3", "1e4"),
]


def sizes(spread: float) -> str:
    return f"±{spread:.0%}" if spread else "fixed"


def races(bench: Bench) -> Iterator[Row]:
    ours, lemon = bench.program("bench/assign"), bench.program("bench/assign_lemon")
    saved = bench.scratch / "layout"
    ortools = [bench.python_for(ORTOOLS), HERE / "flow_ortools.py", saved, "3e5", "1e4"]
    for shape, spread, target, favourite in CASES:
        case = [shape, "1e5", "1e4", spread]
        optimal = measure(["env", f"BENCH_LAYOUT={saved}", ours, "optimal", *case])
        stable = measure([ours, "stable", *case])
        forms = {name: [[lemon, *form, *case] for form in FORMS[name]] for name in FORMS}
        forms["OR-Tools"] = [[*ortools, side, 3] for side in ("nodes", "blocks")]
        peers = bench.race({favourite: forms[favourite]} | forms)
        yield {
            "Layout": shape,
            "Sizes": sizes(spread),
            "Nodes": "1e4",
            **compare(optimal, peers, target),
            "Stable": f"{int(stable.answer) / int(optimal.answer):.1%} in {stable}",
        }


def growth(bench: Bench) -> Iterator[Row]:
    ours = bench.program("bench/assign")
    for (shape, few, many), spread in product(GROWTH, (0, 0.5)):
        small = measure([ours, "optimal", shape, "1e4", few, spread])
        large = measure([ours, "optimal", shape, "1e5", many, spread])
        time = large.seconds / small.seconds
        memory = float(large.figures["scratch_bytes"]) / float(small.figures["scratch_bytes"])
        yield {
            "Layout": shape,
            "Sizes": sizes(spread),
            "Nodes": f"{few}, {many}",
            "Berth": f"{duration(small.seconds)}, {duration(large.seconds)}",
            "Ratio": f"{rounded(time)}x time, {rounded(memory)}x memory",
            **tenfold(time, memory),
        }


def rows(bench: Bench) -> Iterator[Row]:
    yield from races(bench)
    yield from growth(bench)
