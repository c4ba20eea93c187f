"""Large fsck reports on 2,000 nodes, a fifth of them new: reading, memory, and a sample's error."""

import json
from collections.abc import Iterator

from harness import Bench, Row, at_least, at_most, measure, rounded

BLOCKS, SAMPLE = 2_000_000, 500_000


def rows(bench: Bench) -> Iterator[Row]:
    berth, report, out = (bench.program("berth"), bench.scratch / "fsck", bench.scratch / "out")
    measure([bench.program("bench/reports"), "write", report, "locations", BLOCKS, 4, 2000, 400])
    lines = measure(["wc", "-l", report], whole=True)
    part = measure([berth, "inspect", report, "--path", "/warehouse/events/day=00007"], whole=True)
    speed = lines.seconds / part.seconds
    case = {"Case": "inspect --path", "Berth": str(part), "Figure": f"{speed:.0%} of wc -l's speed"}
    yield case | at_least(100 * speed, 25, "%")
    whole = measure([berth, "inspect", report], whole=True)
    each = whole.peak_bytes / BLOCKS
    case = {"Case": "inspect", "Berth": str(whole), "Figure": f"{rounded(each)} B a block"}
    yield case | at_most(each, 60, " B")

    def times(*flags: object) -> dict[str, float]:
        measure([berth, "simulate", report, "--json", "-o", out, *flags])
        results = json.loads(out.read_text())["results"]
        return {result["policy"]: result["makespan_seconds"]["mean"] for result in results}

    for workers in 4, 16:
        exact = times("--workers-per-node", workers, "--exact")
        for policy, seconds in times("--workers-per-node", workers, "--sample", SAMPLE).items():
            error = seconds / exact[policy] - 1
            yield {"Case": f"a sample: {policy}, {workers} workers", "Figure": f"{error:+.1%}"}
