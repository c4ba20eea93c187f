"""Hold berth explain to real Spark: fit on one stock run, then really take each action.

The runs are kept in DIR, a folder a case. Cases that it has already are not run again, so the
work can be done in parts, and judged again without a cluster."""

from __future__ import annotations

import argparse
import json
import os
import re
import statistics
import tempfile
import time
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from rig import (
    JAR_POLICY,
    PLUGIN,
    ROOT,
    VERSIONS,
    Application,
    Failure,
    Rig,
    build_jar,
    call,
    columns,
)

NODES, FILES, FILE_BYTES, RATE = 6, 96, 512 * 1024, 384 * 1024
DISKS, ONE_DISK, FAST = f"rate={RATE}", f"rate={4 * RATE} one-disk", f"rate={16 * RATE}"
BERTH = os.environ.get("BERTH") or ROOT / "build/berth"
HDFS = ["--disk-bytes=48000000", "--set=dfs.balancer.getBlocks.min-block-size=1"]
WAITS = ["0s", "10s"]
LASTING_EVENTS = "LogStart", "EnvironmentUpdate", "ApplicationStart", "ExecutorAdded"


@dataclass
class Case:
    name: str
    old_files: int  # written before half of the nodes came
    disks: str = DISKS  # as `scripts/hdfs DIR throttle` takes it
    job: str = "text"
    work_ms: int = 0

    def folder(self, records: Path) -> Path:
        return records / re.sub(r"\W+", "-", self.name)


CASES = [
    Case("even", 0),
    Case("even, slow disk", 0, f"{DISKS} slow=127.0.0.2"),
    Case("even, some CPU", 0, job="work", work_ms=800),
    Case("even, CPU-bound", 0, FAST, "work", 1500),
    Case("half old, sharing costs", FILES // 2, f"{DISKS} keeps=0.7"),
    Case("half old, packed", FILES // 2, job="packed"),
    Case("half old, one disk", FILES // 2, ONE_DISK),
    Case("all old", FILES),
    Case("all old, one disk", FILES, ONE_DISK),
    Case("all old, CPU-bound", FILES, FAST, "work", 1500),
]


def count_sleep_as_cpu(event: dict[str, Any]) -> None:
    """The tasks sleep for their computing, since the slots of all nodes share a few real cores."""
    for counter in event.get("Task Info", {}).get("Accumulables", []):
        if counter["Name"] == "slept":
            event["Task Metrics"]["Executor CPU Time"] += int(counter["Update"])


def holders(rig: Rig) -> dict[str, set[str]]:
    report = rig.hdfs("fsck", "/data", "-files", "-blocks", "-locations")
    lines = re.findall(r":(blk_\d+)_\d+ (.*)", report)
    return {block: set(re.findall(r"Storage\[([\d.:]+),", rest)) for block, rest in lines}


class Recorder:
    """Runs the cases of one layout."""

    def __init__(self, rig: Rig, cases: list[Case], records: Path, rounds: int) -> None:
        self.rig, self.cases, self.records, self.rounds = rig, cases, records, rounds
        self.seconds: dict[str, dict[str, list[float]]] = {c.name: defaultdict(list) for c in cases}
        self.loads: list[float] = []
        old = cases[0].old_files
        rig.start_hdfs(NODES // 2, *HDFS)
        self.sums = {"/data": rig.write("/data/old", old, FILE_BYTES)}
        rig.add_nodes(NODES // 2)
        self.sums["/data"] += rig.write("/data/new", FILES - old, FILE_BYTES)
        self.original = holders(rig)
        self.info = json.loads(rig.hdfs("info"))
        rig.hdfs("settle")
        self.save("fsck.txt", rig.hdfs("fsck", "/data", "-files", "-blocks", "-locations"))
        self.save("report.txt", rig.hdfs("dfsadmin", "-report"))

    def save(self, name: str, text: str) -> None:
        for case in self.cases:
            case.folder(self.records).mkdir(parents=True, exist_ok=True)
            (case.folder(self.records) / name).write_text(text)

    def run(self, app: Application, case: Case, wait: str = "3s", path: str = "/data") -> float:
        run = app.run(f"{case.job} {path} spark.locality.wait={wait} work={case.work_ms}")
        if run.result != self.sums[path] or "Berth is off" in run.log:
            raise Failure(f"{case.name} gave a wrong result, or lost the jar:\n{run.log}")
        self.loads.append(os.getloadavg()[0])
        return run.seconds

    def measure(self, app: Application, name: str, rounds: int, **how: str) -> None:
        for case in self.cases:
            self.rig.hdfs("throttle", *case.disks.split())
            self.seconds[case.name][name] += [self.run(app, case, **how) for _ in range(rounds)]
        self.rig.hdfs("throttle")

    def warm_up(self, app: Application) -> None:
        app.run(f"await {NODES}")
        for job in ["text", *dict.fromkeys(case.job for case in self.cases)]:
            app.run(f"{job} /data spark.locality.wait=0 work=0")

    def log_stock_run(self, app: Application, case: Case) -> None:
        """Its log has the events that describe the application, and those of this run."""
        (log,) = (self.rig.state / "events").iterdir()
        audit = self.rig.state / "hdfs/audit.log"
        start, audit_start = log.stat().st_size, audit.stat().st_size
        self.rig.hdfs("throttle", *case.disks.split())
        self.seconds[case.name]["none"].append(self.run(app, case))
        text = log.read_bytes()
        events = [json.loads(line) for line in text[:start].splitlines()[:-1]]
        events = [event for event in events if event["Event"].endswith(LASTING_EVENTS)]
        events += map(json.loads, text[text.rfind(b"\n", 0, start) + 1 :].split(b"\n")[:-1])
        for event in events:
            count_sleep_as_cpu(event)
        folder = case.folder(self.records)
        (folder / "events").write_text("".join(f"{json.dumps(event)}\n" for event in events))
        (folder / "audit.log").write_bytes(audit.read_bytes()[audit_start:])

    def apply(self, moves: Path) -> None:
        call(BERTH, "apply", moves, f"{self.info['url']}/data", "--execute", "--at-once", "16")

    def restore(self) -> None:
        """Each replica goes back to its node, though perhaps to another of its disks."""
        while (now := holders(self.rig)) != self.original:
            rows = [
                f"{block},{min(now[block] - nodes)},{min(nodes - now[block])}\n"
                for block, nodes in self.original.items()
                if now[block] != nodes
            ]
            (self.rig.state / "back.csv").write_text("block,from,to\n" + "".join(rows))
            self.apply(self.rig.state / "back.csv")

    def await_replicas(self, count: int) -> None:
        deadline = time.monotonic() + 300
        while any(len(nodes) != count for nodes in holders(self.rig).values()):
            if time.monotonic() > deadline:
                raise Failure(f"the blocks did not come to have {count} replicas")
            time.sleep(1)

    def change_the_data(self, app: Application) -> None:
        rig, moves = self.rig, self.rig.state / "moves.csv"
        for case in self.cases:  # the moves follow from the layout, which these cases share
            if not moves.exists() or len(moves.read_text().splitlines()) < 2:
                explain(case, self.records, "--moves", str(moves))
        if len(moves.read_text().splitlines()) > 1:
            self.apply(moves)
            self.measure(app, "moves", self.rounds)
            self.restore()
        rig.hdfs("settle")
        rig.hdfs("balancer", "-Ddfs.replication=2", "-threshold", "1")
        self.await_replicas(2)
        self.save("rebalanced.txt", rig.hdfs("fsck", "/data", "-files", "-blocks", "-locations"))
        self.measure(app, "rebalance", self.rounds)
        self.restore()
        rig.hdfs("dfs", "-setrep", "3", "/data")
        self.await_replicas(3)
        self.measure(app, "replicas", self.rounds)

    def try_another_layout(self, app: Application) -> None:
        """Two nodes hold a third of it, besides their share of the rest."""
        two = ",".join(sorted(set().union(*holders(self.rig).values()))[-2:])
        self.sums["/other"] = self.rig.write("/other/a", FILES // 4, FILE_BYTES, 2, f"on={two}")
        self.sums["/other"] += self.rig.write("/other/b", FILES // 2, FILE_BYTES)
        self.save("other.txt", self.rig.hdfs("fsck", "/other", "-files", "-blocks", "-locations"))
        self.measure(app, "other", 1, path="/other")

    def record(self) -> None:
        rig = self.rig
        rig.start_spark()
        with rig.application(*PLUGIN) as app:
            self.warm_up(app)
            self.measure(app, "scheduler", self.rounds)
        with rig.application(*rig.event_log_flags()) as app:
            self.warm_up(app)
            for case in self.cases:
                self.log_stock_run(app, case)
                if "slow=" in case.disks:
                    rig.hdfs("throttle", DISKS)
                    runs = [self.run(app, case) for _ in range(self.rounds)]
                    self.seconds[case.name]["slow-disk"] = runs
            for wait in WAITS:
                self.measure(app, wait, self.rounds, wait=wait)
            self.change_the_data(app)
            self.try_another_layout(app)
        for case in self.cases:
            times = {"load": statistics.mean(self.loads), "seconds": self.seconds[case.name]}
            (case.folder(self.records) / "times.json").write_text(json.dumps(times))


def explain(case: Case, records: Path, *flags: str) -> Any:
    """It is told nothing of the hardware, but that a node's disks are one where they are."""
    folder = case.folder(records)
    given: list[str | Path] = ["--layout", folder / "fsck.txt", "--topology", folder / "report.txt"]
    given += ["--audit", folder / "audit.log", *(["--disks", "1"] * (case.disks == ONE_DISK))]
    return json.loads(call(BERTH, "explain", folder / "events", *given, "--json", *flags))


def predict(folder: Path, layout: str, *flags: str) -> float:
    given: list[str | Path] = [folder / layout, "--topology", folder / "report.txt"]
    given += ["--scenario", folder / "fit.yaml", *flags]
    report = json.loads(call(BERTH, "simulate", *given, "--json"))
    return float(report["results"][0]["makespan_seconds"]["mean"])


def judge(case: Case, records: Path) -> dict[str, Any]:
    folder = case.folder(records)
    times = json.loads((folder / "times.json").read_text())
    measured = {name: statistics.mean(runs) for name, runs in times["seconds"].items()}
    first = explain(case, records, "--save-scenario", str(folder / "fit.yaml"))["advice"][0]
    advised = first["how"].split("=")[-1] if first["action"] == "locality-wait" else first["action"]
    stock = ["--policy", "spark"]
    predicted = {
        "scheduler": predict(folder, "fsck.txt", "--policy", JAR_POLICY),
        **{wait: predict(folder, "fsck.txt", *stock, "--node-wait", wait) for wait in WAITS},
        "rebalance": predict(folder, "rebalanced.txt", *stock),
        "other": predict(folder, "other.txt", *stock),
    }
    best = min((name for name in measured if name != "other"), key=measured.__getitem__)
    loss = measured[advised] / measured[best] - 1 if advised in measured else None
    return {
        "name": case.name,
        "load": times["load"],
        "measured_seconds": measured,
        "predicted_seconds": predicted,
        "errors": [abs(predicted[name] / measured[name] - 1) for name in predicted],
        "advised": advised,
        "best": best,
        "loss": loss,
        "is_right": loss is not None and loss <= 0.05,
    }


def table(verdicts: list[dict[str, Any]]) -> str:
    lines = [["case", "stock", "jar", *(f"wait {wait}" for wait in WAITS), "rebalanced"]]
    lines[0] += ["other layout", "advised", "best", "loss", "load"]
    for row in verdicts:
        measured, predicted = row["measured_seconds"], row["predicted_seconds"]
        lines.append([row["name"], f"{measured['none']:.1f}"])
        lines[-1] += [f"{measured[name]:.1f} ({predicted[name]:.1f})" for name in predicted]
        loss = "not run" if row["loss"] is None else f"{row['loss']:.0%}"
        lines[-1] += [row["advised"], row["best"], loss, f"{row['load']:.1f}"]
    errors = [error for row in verdicts for error in row["errors"]]
    return (
        f"{columns(lines)}\n\nSeconds as measured (and as predicted). The error is "
        f"{statistics.median(errors):.1%} in the median, and {max(errors):.0%} at worst.\n"
        f"The first advice is within 5% of the best action in "
        f"{sum(row['is_right'] for row in verdicts)} of {len(verdicts)} cases."
    )


def main(words: list[str]) -> None:
    parser = argparse.ArgumentParser(prog="scripts/testbed advice", description=__doc__)
    add = parser.add_argument
    add("records", type=Path, metavar="DIR")
    add("--case", action="append", choices=[case.name for case in CASES], help="only this one")
    add(
        "--rounds",
        type=int,
        choices=range(1, 10),
        default=2,
        help="runs of each action (2)",
    )
    add("--spark", choices=VERSIONS, default="3.5", help="its version (3.5)")
    add("--json", action="store_true", help="write JSON in place of the table")
    options = parser.parse_args(words)
    records = options.records.resolve()
    cases = [case for case in CASES if not options.case or case.name in options.case]
    missing = [case for case in cases if not (case.folder(records) / "times.json").exists()]
    if missing:
        build_jar()
    for old_files in dict.fromkeys(case.old_files for case in missing):
        with tempfile.TemporaryDirectory() as state:
            rig = Rig(Path(state), VERSIONS[options.spark])
            try:
                alike = [case for case in missing if case.old_files == old_files]
                Recorder(rig, alike, records, options.rounds).record()
            finally:
                rig.close()
    verdicts = [judge(case, records) for case in cases]
    print(json.dumps({"cases": verdicts}, indent=2) if options.json else table(verdicts))
