"""What a repair costs beside matching from scratch, as the job grows and the change does not.

The target is for the slowest of twenty changes. Matching from scratch does not count its moves.
"""

from collections.abc import Iterator
from itertools import product

from harness import Bench, Failure, Row, at_most, duration, measure, rounded

CHANGES = {"lose": "lose a node", "join": "an empty node joins", "add": "add 100 tasks"}
SIZES = [("1e5", "1e3"), ("1e6", "1e4")]


def rows(bench: Bench) -> Iterator[Row]:
    program = bench.program("bench/repair")
    for shape, change, (tasks, nodes) in product(("uniform", "grown", "zipf"), CHANGES, SIZES):
        command = [program, shape, tasks, nodes, change]
        ours, scratch = measure(command), measure([*command, "scratch"])
        if ours.answer != scratch.answer:
            raise Failure(f"repair keeps {ours.answer} tasks local, and matching {scratch.answer}")
        times = {name: float(ours.figures[name]) for name in ("median", "mean", "worst")}
        worst = times["worst"] / scratch.seconds
        yield {
            "Layout": shape,
            "Change": CHANGES[change],
            "Tasks": tasks,
            "Moves": rounded(float(ours.figures["moves"])),
            "Setup": duration(ours.seconds),
            **{name.title(): duration(seconds) for name, seconds in times.items()},
            "From scratch": duration(scratch.seconds),
            "Mean gain": f"{rounded(scratch.seconds / times['mean'])}x",
            "Worst over scratch": f"{rounded(worst)}x",
            **at_most(worst, 2),
        }
