"""Run benchmarks beside their peers, check the answers, and print a table for each.
Each is also kept as NAME.md in the build directory."""

from __future__ import annotations

import argparse
import importlib
import subprocess
import sys
import tempfile
from pathlib import Path

from harness import HERE, Bench, Failure, Row

# Each is a file here with a function `rows(bench)`.
BENCHMARKS = [
    "matching",
    "python_match",
    "unequal",
    "dispatching",
    "scheduler_quality",
    "scheduler_speed",
    "cache_affinity",
    "balanced_spread",
    "balanced_rivals",
    "balanced_dispatchers",
    "balanced_growth",
    "plan",
    "repair",
    "optimal",
    "bea",
    "placing",
    "placing_swim",
    "placing_large",
    "caching",
    "diffusion",
    "store",
    "datanode",
    "mounting",
    "filtering",
    "parsing",
    "indexing",
    "index_accuracy",
    "index_balance",
    "simgrid",
    "growth",
    "lag",
    "scaling",
    "sampling",
]


def table(rows: list[Row]) -> str:
    headings = list(dict.fromkeys(heading for row in rows for heading in row))
    lines = [headings, *([row.get(heading, "") for heading in headings] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*lines)]
    lines.insert(1, ["-" * width for width in widths])
    return "".join(f"| {' | '.join(map(str.ljust, line, widths))} |\n" for line in lines)


def run(name: str, build: Path, patience: float) -> str:
    rows: list[Row] = []
    with tempfile.TemporaryDirectory() as scratch:
        for row in importlib.import_module(name).rows(Bench(build, Path(scratch), patience)):
            rows.append(row)
            if sys.stderr.isatty():
                print(f"{name}: row {len(rows)} done", file=sys.stderr)
    return table(rows)


def parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="scripts/bench", description=__doc__)
    add = parser.add_argument
    add("names", nargs="*", metavar="NAME", help=f"{', '.join(BENCHMARKS)}; by default, all")
    add("--patience", type=float, default=1, metavar="SECONDS", help="stop no peer sooner (1)")
    add("--build", type=Path, default=HERE.parent / "build-bench", metavar="DIRECTORY")
    options = parser.parse_intermixed_args()
    for name in options.names:
        if name not in BENCHMARKS:
            parser.error(f"there is no benchmark named {name}; choose from {', '.join(BENCHMARKS)}")
    return options


def prepare(build: Path) -> None:
    if subprocess.run(
        [HERE.parent / "scripts" / "setup", "--bench", "--mpi", "--adios", "--hdfs", "--no-build"]
    ).returncode:
        sys.exit(1)
    if not (build / "build.ninja").exists():
        command = [
            "meson",
            "setup",
            "--buildtype=release",
            "-Dbench=true",
            "-Dtests=false",
            build,
            HERE.parent,
        ]
        meson = subprocess.run(list(map(str, command)), capture_output=True, text=True)
        if meson.returncode != 0:
            sys.exit(f"{meson.stdout}{meson.stderr}bench: meson could not configure {build}")


def main() -> int:
    options = parse()
    prepare(options.build)
    status = 0
    for name in options.names or BENCHMARKS:
        try:
            text = run(name, options.build.resolve(), options.patience)
            print(f"{name}\n\n{text}", flush=True)
            (options.build / f"{name}.md").write_text(text)
        except Failure as failure:
            print(f"bench: {name}: {failure}", file=sys.stderr)
            status = 1
    return status


if __name__ == "__main__":
    sys.exit(main())
