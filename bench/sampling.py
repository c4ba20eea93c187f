"""Large fsck reports on 2,000 nodes, a fifth of them new: reading, memory, and a sample's error."""

import json
import subprocess
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from harness import Bench, Command, Failure, Row, Run, at_least, at_most, measure, rounded

BLOCKS, SAMPLE, NAMESPACE = 2_000_000, 500_000, 100_000_000
PATH = ["--path", "/warehouse/events/day=00007"]


def generator(bench: Bench, blocks: int, path: Path = Path("/dev/stdout")) -> Command:
    return [bench.program("bench/reports"), "write", path, "locations", blocks, 4, 2000, 400]


def piped(source: Command, command: Command) -> tuple[Run, float]:
    """The command's own run, and the seconds that it went on for after its source had ended."""
    writer = subprocess.Popen([str(word) for word in source], stdout=subprocess.PIPE)
    with writer, ThreadPoolExecutor() as pool:
        assert writer.stdout
        ended = pool.submit(lambda: (writer.wait(), time.monotonic()))
        with writer.stdout:
            run = measure(command, whole=True, stdin=writer.stdout.fileno())
        status, when = ended.result()
    if status != 0:
        raise Failure(f"{source[0]} ended with status {status}")
    return run, time.monotonic() - when


def reading(case: str, ours: Run, lines: Run) -> Row:
    speed = lines.seconds / ours.seconds
    row = {"Case": case, "Berth": str(ours), "Figure": f"{speed:.0%} of wc -l's speed"}
    return row | at_least(100 * speed, 25, "%")


def namespace_rows(bench: Bench) -> Iterator[Row]:
    berth, source = bench.program("berth"), generator(bench, NAMESPACE)
    part, _ = piped(source, [berth, "inspect", "-", *PATH])
    yield reading("1e8, piped: inspect --path", part, piped(source, ["wc", "-l"])[0])
    whole, _ = piped(source, [berth, "inspect", "-"])
    each = whole.peak_bytes / NAMESPACE
    row = {"Case": "1e8, piped: inspect", "Berth": str(whole)}
    yield row | {"Figure": f"{rounded(each)} B a block"} | at_most(each, 60, " B")
    whole, after = piped(source, [berth, "simulate", "-"])
    row = {"Case": "1e8, piped: simulate", "Berth": str(whole)}
    yield row | {"Figure": f"{after:.0f} s after reading"} | at_most(after, 60, " s")


def rows(bench: Bench) -> Iterator[Row]:
    yield from namespace_rows(bench)
    berth, report, out = (bench.program("berth"), bench.scratch / "fsck", bench.scratch / "out")
    measure(generator(bench, BLOCKS, report))
    part = measure([berth, "inspect", report, *PATH], whole=True)
    yield reading("2e6, a file: inspect --path", part, measure(["wc", "-l", report], whole=True))
    for tool in "gzip", "zstd":
        measure(["sh", "-c", f'{tool} -1 <"$1" >"$2"', "sh", report, out])
        part, _ = piped(["cat", out], [berth, "inspect", "-", *PATH])
        lines, _ = piped(["cat", out], ["sh", "-c", f"{tool} -d | wc -l"])
        yield reading(f"2e6, {tool}: inspect --path", part, lines)

    def times(*flags: object) -> dict[str, float]:
        measure([berth, "simulate", report, "--json", "-o", out, *flags])
        results = json.loads(out.read_text())["results"]
        return {result["policy"]: result["makespan_seconds"]["mean"] for result in results}

    for workers in 4, 16:
        exact = times("--workers-per-node", workers, "--exact")
        for policy, seconds in times("--workers-per-node", workers, "--sample", SAMPLE).items():
            error = seconds / exact[policy] - 1
            yield {"Case": f"a sample: {policy}, {workers} workers", "Figure": f"{error:+.1%}"}
