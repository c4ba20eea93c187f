"""`berth replay` beside SimGrid, both as whole processes, with exact finish times compared."""

import csv
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from harness import Bench, Failure, Row, Run, at_least, rounded
from replaying import DISK, NIC, UPLINK, Case, replay, whole_process

TOLERANCE = 1e-9
LONG = 10  # seconds; past this, SimGrid's other mode must first win on half the nodes

# Each case, its target, and SimGrid's modes with the likely winner first.
CASES = [
    (Case(16_384), 3, ("Lazy", "Full")),
    (Case(1_024, 1, 40), 200, ("Full", "Lazy")),
    (Case(1_024, 4, 40), 200, ("Full", "Lazy")),
    (Case(1_024, 4), 300, ("Full", "Lazy")),
]


def finishes(path: Path) -> list[float]:
    with path.open(newline="") as file:
        return [float(read["finish"]) for read in csv.DictReader(file)]


def difference(ours: Path, theirs: Path) -> float:
    """The largest relative difference between two finish times of one read."""
    pairs = zip(finishes(ours), finishes(theirs), strict=True)
    worst = max(abs(our - their) / our for our, their in pairs)
    if not worst <= TOLERANCE:
        raise Failure(f"the finish times differ from SimGrid's by up to {worst:.1e}")
    return worst


def race(bench: Bench, case: Case, modes: tuple[str, str]) -> tuple[str, Run]:
    """SimGrid's faster mode and its run, which leaves its finish times in a file of that name."""

    def run(trial: Case, mode: str, limit: float | None = None) -> Run:
        plan = bench.scratch / "peer.csv"
        trial.write_plan(plan)
        finished = bench.scratch / (mode if trial == case else "trial")
        words = [plan, finished, DISK, NIC, UPLINK, trial.rack_size, mode]
        return whole_process([bench.program("bench/replay_simgrid"), *words], limit)

    likely, other = modes
    first = run(case, likely)
    if first.seconds > max(LONG, bench.patience):
        half = replace(case, nodes=case.nodes // 2)
        limit = run(half, likely).seconds
        if run(half, other, limit).stopped:
            return likely, first
    second = run(case, other, max(first.seconds, bench.patience))
    return (other, second) if second.seconds < first.seconds else (likely, first)


def rows(bench: Bench) -> Iterator[Row]:
    berth = bench.program("berth")
    plan, times = bench.scratch / "plan.csv", bench.scratch / "times.csv"
    for case, target, modes in CASES:
        case.write_plan(plan)
        ours = replay(berth, plan, times, exact=False)
        exact = replay(berth, plan, times)
        mode, peer = race(bench, case, modes)
        ratio = peer.seconds / ours.seconds
        yield {
            "Nodes": f"{case.nodes:,}",
            "Cluster": str(case),
            "Berth": str(ours),
            "With --exact": str(exact),
            "SimGrid": f"{peer} ({mode.lower()})",
            "Difference": f"{difference(times, bench.scratch / mode):.0e}",
            "Ratio": f"{rounded(ratio)}x",
            **at_least(ratio, target),
        }
