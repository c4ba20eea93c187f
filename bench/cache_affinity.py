"""`affinity` beside the four policies of Raicu et al., on that paper's workloads."""

import json
import subprocess
from collections.abc import Iterator

from harness import HERE, Bench, Row, duration

POLICIES = "first-available,max-cache-hit,max-compute-util,good-cache-compute,affinity"
WORKLOADS = {
    "rising, 1 GB caches": "rising.yaml --vary cache=1GB",
    "rising, 2 GB caches": "rising.yaml --vary cache=2GB",
    "rising, 4 GB caches": "rising.yaml --vary cache=4GB",
    "astronomy, 10 tasks a file": "astronomy.yaml --vary locality=10 --vary block-size=2MB",
}


def rows(bench: Bench) -> Iterator[Row]:
    for name, words in WORKLOADS.items():
        scenario, *flags = words.split()
        command = [str(bench.program("berth")), "simulate", "--json", "--runs", "1", *flags]
        command += ["--scenario", str(HERE.parent / "data/scenarios" / scenario)]
        results = json.loads(subprocess.check_output([*command, "--policy", POLICIES]))["results"]
        row = {"Workload": name}
        for result in results:
            seconds, misses = result["makespan_seconds"]["mean"], result["misses"]["mean"]
            row[f"`{result['policy']}`"] = f"{duration(seconds)}, {misses:,.0f}"
        yield row
