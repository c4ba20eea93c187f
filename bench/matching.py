"""berth_match on equal blocks, beside four general solvers."""

from collections.abc import Iterator

from harness import HERE, Bench, Row, compare, measure

ORTOOLS = "ortools==9.15.6755"
# The shape, blocks, nodes, the target, and the peers with the likely winner first.
CASES = [
    ("uniform", "1e5", "1e4", 3, ["OR-Tools", "LEMON", "igraph", "BTF"]),
    ("uniform", "1e6", "1e4", 25, ["OR-Tools", "LEMON", "igraph", "BTF"]),
    ("uniform", "1e6", "1e5", 25, ["OR-Tools", "LEMON", "igraph", "BTF"]),
    ("uniform", "1e6", "1e6", 3, ["BTF", "OR-Tools", "LEMON", "igraph"]),
    ("grown", "1e6", "1e5", 3, ["BTF", "OR-Tools", "LEMON", "igraph"]),
    ("zipf", "1e6", "1e4", 3, ["OR-Tools", "igraph", "LEMON", "BTF"]),
]
SIDES = {"LEMON": ["nodes", "blocks"], "igraph": ["nodes", "blocks"], "BTF": ["nodes"]}


def rows(bench: Bench) -> Iterator[Row]:
    ours, peers = bench.program("bench/match"), bench.program("bench/match_peers")
    saved = bench.scratch / "layout"
    ortools = [bench.python_for(ORTOOLS), HERE / "flow_ortools.py", saved]
    for shape, blocks, nodes, target, order in CASES:
        case = [shape, blocks, nodes]
        forms = {
            name: [[peers, name.lower(), side, *case] for side in SIDES[name]] for name in SIDES
        }
        forms["OR-Tools"] = [[*ortools, blocks, nodes, side] for side in ("nodes", "blocks")]
        run = measure(["env", f"BENCH_LAYOUT={saved}", ours, *case])
        cells = compare(run, bench.race({name: forms[name] for name in order}), target)
        yield {"Layout": shape, "Blocks": blocks, "Nodes": nodes, **cells}
