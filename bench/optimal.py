"""berth_assign_optimal beside minimum-cost flows, and what berth_assign_stable gives up."""

from collections.abc import Iterator

from harness import HERE, Bench, Row, compare, measure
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


def rows(bench: Bench) -> Iterator[Row]:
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
            "Sizes": f"±{spread:.0%}" if spread else "fixed",
            **compare(optimal, peers, target),
            "Stable": f"{int(stable.answer) / int(optimal.answer):.1%} in {stable}",
        }
