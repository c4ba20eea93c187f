"""What rates that lag cost in accuracy and save in time, beside --exact."""

import json
from collections.abc import Iterator

from harness import Bench, Row, at_most, measure
from scaling import ONCE, cluster

# A dispatcher's choices follow the order of events, so any small change moves its time. The last
# column shows by how much, with exact rates and a latency that is a hundredth longer.
PLANS = ["rank", "random --size-spread 50%", "opass --placement skewed", "opass --write 50%"]
DISPATCHERS = ["fifo", "delay --write 50%"]


def rows(bench: Bench) -> Iterator[Row]:
    path = bench.scratch / "result.json"
    command = [bench.program("berth"), "simulate", *cluster(400), "--blocks", 40_000, *ONCE]

    def simulate(flags: str) -> tuple[str, float]:
        run = measure([*command, "--json", "-o", path, "--policy", *flags.split()], whole=True)
        return str(run), json.loads(path.read_text())["results"][0]["makespan_seconds"]["mean"]

    for job in PLANS + DISPATCHERS:
        (quick, lagged), (slow, exact) = simulate(job), simulate(f"{job} --exact")
        error = lagged / exact - 1
        row = {"Job": job, "Lagging": quick, "Exact": slow, "Error": f"{error:+.3%}"}
        if job in PLANS:
            yield row | at_most(100 * abs(error), 0.1, "%")
        else:
            nudged = simulate(f"{job} --exact --latency 10.1ms")[1]
            yield row | {"A nudge": f"{nudged / exact - 1:+.3%}"}
