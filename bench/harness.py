"""What the benchmarks share: building a program, measuring a child process, and making rows.

A measured program prints `NAME VALUE` lines, among them `seconds` and `answer`. With BENCH_LIMIT
in its environment, it ends by SIGPROF once its timed part has taken that many seconds.
support.h does both for C and C++.
"""

from __future__ import annotations

import os
import shlex
import signal
import subprocess
import sys
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

HERE = Path(__file__).resolve().parent
FIRST_PEER_LIMIT = 60.0

Command = Sequence[object]
Row = dict[str, str]  # the text under each heading


class Failure(Exception):
    """A program failed, or two answers differ."""


@dataclass
class Run:
    seconds: float  # the limit, if it was stopped
    peak_bytes: int
    stopped: bool
    figures: dict[str, str]

    @property
    def answer(self) -> str:
        return self.figures["answer"]

    def __str__(self) -> str:
        if self.stopped:
            return f"stopped at {duration(self.seconds)}"
        return f"{duration(self.seconds)}, {self.peak_bytes / 1e6:.0f} MB"


def rounded(value: float) -> str:
    return f"{value:.0f}" if value >= 100 else f"{value:.3g}"


def duration(seconds: float) -> str:
    return f"{rounded(seconds)} s" if seconds >= 1 else f"{rounded(seconds * 1e3)} ms"


def at_least(value: float, target: float, unit: str = "x") -> Row:
    return {"Target": f"at least {target:g}{unit}", "Met": "yes" if value >= target else "NO"}


def at_most(value: float, target: float, unit: str = "x") -> Row:
    return {"Target": f"at most {target:g}{unit}", "Met": "yes" if value <= target else "NO"}


def measure(
    command: Command, limit: float | None = None, whole: bool = False, stdin: int | None = None
) -> Run:
    """Run one child process, and read its figures from both of its outputs. With `whole`, its time
    is that of the whole process."""
    words = [str(word) for word in command]
    environment = {**os.environ, "BENCH_LIMIT": str(limit or 0)}
    with tempfile.TemporaryFile("w+") as output:
        child = subprocess.Popen(words, stdin=stdin, stdout=output, stderr=output, env=environment)
        _, status, usage = os.wait4(child.pid, 0)
        child.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        text = output.read()
    peak_bytes = usage.ru_maxrss * 1024
    if limit and child.returncode == -signal.SIGPROF:
        return Run(limit, peak_bytes, True, {})
    if child.returncode != 0:
        raise Failure(f"{shlex.join(words)} ended with status {child.returncode}\n{text}")
    figures = {line[0]: line[1] for line in map(str.split, text.splitlines()) if len(line) > 1}
    seconds = usage.ru_utime + usage.ru_stime if whole else float(figures.get("seconds", "nan"))
    return Run(seconds, peak_bytes, False, figures)


def compare(ours: Run, peers: Mapping[str, Run], target: float) -> Row:
    """The cells for our run beside its peers. The ratio is to the fastest of them."""
    finished = {name: run for name, run in peers.items() if not run.stopped}
    for name, run in finished.items():
        if run.answer != ours.answer:
            raise Failure(f"the answers differ: Berth has {ours.answer}, {name} {run.answer}")
    ratio = min(run.seconds for run in peers.values()) / ours.seconds
    shown = f"{rounded(ratio)}x" if finished else f"over {rounded(ratio)}x, answer unchecked"
    cells = {name: str(peers[name]) for name in sorted(peers)}
    return {"Berth": str(ours), **cells, "Ratio": shown, **at_least(ratio, target)}


def scaling(small: Run, large: Run, target: float) -> Row:
    """The cells for one job at two sizes."""
    ratio = large.seconds / small.seconds
    cells = {"Small": str(small), "Large": str(large), "Ratio": f"{rounded(ratio)}x"}
    return {**cells, **at_most(ratio, target)}


def tenfold(time: float, memory: float) -> Row:
    """The verdict on how time and memory grew, for a job ten times as large."""
    met = time <= 15 and memory <= 12
    return {"Target": "at most 15x and 12x", "Met": "yes" if met else "NO"}


def python_with(module: str) -> str:
    """An interpreter that has a module. The distribution's may not be the first on the path."""
    for python in (sys.executable, "/usr/bin/python3"):
        probe = [python, "-c", f"import {module}"]
        if Path(python).exists() and subprocess.run(probe, capture_output=True).returncode == 0:
            return python
    raise Failure(f"Python lacks {module}; run scripts/setup --bench")


@dataclass
class Bench:
    build: Path
    scratch: Path  # an empty directory, removed afterwards
    patience: float  # no peer is stopped sooner than this

    def program(self, target: str) -> Path:
        """Build a target, such as `bench/match` or `berth`."""
        ninja = subprocess.run(
            ["ninja", "--quiet", "-C", self.build, target], capture_output=True, text=True
        )
        if ninja.returncode != 0:
            raise Failure(f"{target} did not build\n{ninja.stdout}{ninja.stderr}")
        return self.build / target

    def python_for(self, package: str) -> Path:
        """For a peer that no distribution has, as NAME==VERSION: an environment in the build."""
        name = package.partition("=")[0]
        python = self.build / name / "bin" / "python"
        probe = [str(python), "-c", f"import {name}"]
        if not python.exists() or subprocess.run(probe, capture_output=True).returncode != 0:
            measure([sys.executable, "-m", "venv", self.build / name])
            measure([python, "-m", "pip", "install", "--quiet", package])
        return python

    def race(self, peers: Mapping[str, Sequence[Command]]) -> dict[str, Run]:
        """Each peer's run in the best of its forms. List the likely winners first, since a run is
        stopped once it has lost to another."""
        best: dict[str, Run] = {}
        limit = FIRST_PEER_LIMIT
        for name, forms in peers.items():
            runs = []
            for form in forms:
                runs.append(measure(form, max(limit, self.patience)))
                limit = min(limit, runs[-1].seconds)
            best[name] = min(runs, key=lambda run: (run.seconds, run.stopped))
        return best
