"""What the scheduler's decisions cost beside slam's, and how adding and small jobs scale."""

from collections.abc import Iterator

from harness import Bench, Command, Row, Run, at_most, measure, rounded


def row(what: str, ours: float, beside: str, theirs: float, target: float) -> Row:
    ratio = ours / theirs
    cells = {"Measured": what, "Time": f"{rounded(ours * 1e6)} us"}
    cells |= {"Beside": f"{beside}: {rounded(theirs * 1e6)} us", "Ratio": f"{rounded(ratio)}x"}
    return cells | at_most(ratio, target)


def best_of_three(command: Command) -> Run:
    return min((measure(command) for _ in range(3)), key=lambda run: run.seconds)


def rows(bench: Bench) -> Iterator[Row]:
    scheduler = bench.program("bench/scheduler")
    large, tenth = (
        best_of_three([scheduler, "1e6", "1e4"]),
        best_of_three([scheduler, "1e5", "1e3"]),
    )
    dispatch = bench.program("bench/dispatch")
    slam = best_of_three([dispatch, "slam", "uniform", "turn", "1e3", "1e4"])
    yield row("a decision and its end", large.seconds / 1e6, "`slam`", slam.seconds / 1e6, 1.5)
    adding, adding_tenth = (float(run.figures["adding"]) for run in (large, tenth))
    yield row("adding a task", adding / 1e6, "a tenth the size", adding_tenth / 1e5, 2)
    small, small_tenth = (float(run.figures["small"]) for run in (large, tenth))
    yield row("a whole job of 10 tasks", small, "a tenth the nodes", small_tenth, 2)
