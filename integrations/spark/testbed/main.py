"""Time real Spark jobs on real HDFS with and without Berth's jar, beside the simulator's times."""

from __future__ import annotations

import argparse
import contextlib
import json
import math
import statistics
import sys
import tempfile
import threading
from dataclasses import dataclass, field
from pathlib import Path

import advice
from rig import (
    DISKS,
    JAR_POLICY,
    PLUGIN,
    ROOT,
    SLOTS,
    VERSIONS,
    Application,
    Failure,
    Rig,
    Run,
    build_jar,
    call,
    columns,
    fetch_spark,
)

NODES, FILES, FILE_BYTES, RATE = 6, 144, 512 * 1024, 512 * 1024
WAITS = ["0", "3s", "1000s"]
LATENCY = "40ms"  # from a slot's coming free to the first byte of its next task
KILL_AFTER_SECONDS = 3
# Student's t for a 95% interval, by the number of runs.
STUDENT = {2: 12.71, 3: 4.30, 4: 3.18, 5: 2.78, 6: 2.57, 7: 2.45, 8: 2.36, 9: 2.31}


@dataclass
class Case:
    name: str
    job: str  # as Jobs.java takes it
    disks: str = f"rate={RATE}"  # as `scripts/hdfs DIR throttle` takes it
    model: str | None = ""  # flags for berth simulate; None where it has no such job
    kills: str = ""
    quick: bool = False
    by_default: bool = True
    partly_stock: bool = False  # Spark schedules some stages, so its wait counts with the jar too
    waits: list[str] = field(default_factory=lambda: WAITS)
    runs: dict[str, list[Run]] = field(default_factory=dict)  # by wait, and by "berth WAIT"

    @property
    def path(self) -> str:
        return self.job.split()[1]

    @property
    def jar_waits(self) -> list[str]:
        return self.waits if self.partly_stock else ["3s"]

    @property
    def has_both_sides(self) -> bool:
        return f"berth {self.jar_waits[-1]}" in self.runs


def all_cases() -> list[Case]:
    disks, one_node = f"rate={RATE}", "127.0.0.2"
    busy = ",".join(f"{one_node}/{disk}" for disk in range(DISKS))
    return [
        Case("uniform", "text /uniform"),
        Case("mixed", "text /mixed"),
        Case("grown", "text /grown"),
        Case(
            "sharing costs 30%",
            "text /mixed",
            f"{disks} keeps=0.7",
            "--disk-shared 0.7",
            quick=True,
        ),
        Case(
            "slow disk", "text /uniform", f"{disks} slow={one_node}", f"--slow-disks {one_node}/0"
        ),
        Case("packed files", "packed /uniform", model="--pack 128MiB"),
        Case("parquet", "parquet /uniform", model=None),
        Case(
            "another client",
            "text /uniform",
            f"{disks} busy={one_node}",
            f"--slow-disks {busy} --slow-to 0.5",
        ),
        Case("two jobs", "two /uniform"),
        Case(
            "one disk",
            "text /uniform",
            f"rate={DISKS * RATE} one-disk",
            f"--disks 1 --disk {DISKS * RATE}B/s",
            quick=True,
        ),
        Case("compute", "compute /uniform", "", "--disk 1GB/s --compute 1.07s"),
        Case("shuffle", "shuffle /uniform", "", None, partly_stock=True),
        Case("cached", "cached /uniform", "", None, partly_stock=True),
        Case("executor killed", "text /uniform", model=None, kills="executor"),
        Case("DataNode killed", "text /uniform", model=None, kills="127.0.0.3"),
        Case("100,000 empty tasks", "empty /uniform", "", None, waits=["0"], by_default=False),
    ]


def say(text: str) -> None:
    if sys.stderr.isatty():
        print(text, file=sys.stderr)


def write_data(rig: Rig) -> dict[str, int]:
    """Half the nodes come late. Gives each directory's right result."""
    rig.start_hdfs(NODES // 2)
    sums = {"/grown": rig.write("/grown/part", FILES * 2 // 3, FILE_BYTES)}
    sums["/mixed"] = rig.write("/mixed/old", FILES // 2, FILE_BYTES)
    rig.add_nodes(NODES // 2)
    sums["/mixed"] += rig.write("/mixed/new", FILES // 2, FILE_BYTES)
    sums["/uniform"] = rig.write("/uniform/part", FILES, FILE_BYTES)
    (rig.state / "fsck.txt").write_text(rig.hdfs("fsck", "/", "-files", "-blocks", "-locations"))
    (rig.state / "report.txt").write_text(rig.hdfs("dfsadmin", "-report"))
    return sums


def measure(rig: Rig, application: Application, case: Case, wait: str) -> Run:
    rig.hdfs("throttle", *case.disks.split())
    killer = threading.Timer(
        KILL_AFTER_SECONDS,
        rig.kill_an_executor if case.kills == "executor" else lambda: rig.hdfs("crash", case.kills),
    )
    if case.kills:
        killer.start()
    run = application.run(f"{case.job} spark.locality.wait={wait}")
    if case.kills:
        killer.join()
        rig.hdfs(*(["throttle"] if case.kills == "executor" else ["revive", case.kills]))
        warm_up(rig, application, [case])
    return run


def warm_up(rig: Rig, application: Application, cases: list[Case]) -> None:
    """Each kind of job once at full speed, so that no timed run loads classes or fills a cache."""
    rig.hdfs("throttle")
    application.run(f"await {NODES}")
    for kind in dict.fromkeys(["text", *(case.job.split()[0] for case in cases)]):
        if kind not in ("compute", "empty"):
            application.run(f"{kind} /uniform spark.locality.wait=3s")


def run_cases(rig: Rig, cases: list[Case], rounds: int) -> None:
    sums = write_data(rig)
    rig.start_spark()
    for turn in range(2 * rounds):
        with_jar = turn % 2 == 1
        with rig.application(*(PLUGIN if with_jar else [])) as application:
            if turn == 0 and any(case.job.startswith("parquet") for case in cases):
                application.run("convert /uniform")
            warm_up(rig, application, cases)
            for case in cases:
                for wait in case.jar_waits if with_jar else case.waits:
                    run = measure(rig, application, case, wait)
                    name = f"berth {wait}" if with_jar else wait
                    say(f"{case.name}, {name}: {run.seconds} s")
                    if run.result != (0 if case.job.startswith("empty") else sums[case.path]):
                        raise Failure(f"{case.name} under {name} gave a wrong result")
                    if "Berth is off" in run.log or "Berth leaves" in run.log:
                        raise Failure(f"{case.name} did not run under Berth:\n{run.log}")
                    case.runs.setdefault(name, []).append(run)


def predict(rig: Rig, case: Case, policy: str, wait: str) -> float | None:
    if case.model is None:
        return None
    flags = f"--hardware ideal --disks {DISKS} --disk {RATE}B/s --workers-per-node {SLOTS}"
    flags += f" --latency {LATENCY} --path {case.path} --json --policy {policy}"
    if policy == "spark":
        flags += f" --node-wait {wait} --rack-wait 0"
    given = dict(zip(*[iter(flags.replace("--json", "").split())] * 2, strict=True))
    words = case.model.split()
    kept = [word for flag in given if flag not in words for word in (flag, given[flag])]
    layout = [f"{rig.state}/fsck.txt", "--topology", f"{rig.state}/report.txt"]
    report = json.loads(call(ROOT / "build/berth", "simulate", "--json", *layout, *kept, *words))
    return float(report["results"][0]["makespan_seconds"]["mean"])


def mean_seconds(runs: list[Run]) -> float:
    return statistics.mean(run.seconds for run in runs)


def summarise(rig: Rig, case: Case) -> dict[str, object]:
    wait = min(case.waits, key=lambda wait: mean_seconds(case.runs[wait]))
    with_jar = case.runs[f"berth {wait if case.partly_stock else '3s'}"]
    summary: dict[str, object] = {"name": case.name, "stock_wait": wait}
    for side, runs, policy in [
        ("stock", case.runs[wait], "spark"),
        ("berth", with_jar, JAR_POLICY),
    ]:
        seconds = [run.seconds for run in runs]
        shares = [run.local_share for run in runs if run.local_share is not None]
        error = statistics.stdev(seconds) / math.sqrt(len(runs)) if len(runs) > 1 else None
        summary[f"{side}_seconds"] = mean_seconds(runs)
        summary[f"{side}_interval_seconds"] = error and STUDENT.get(len(runs), 2.26) * error
        summary[f"{side}_runs_seconds"] = seconds
        summary[f"{side}_driver_seconds"] = statistics.mean(run.driver_seconds for run in runs)
        summary[f"{side}_local_share"] = statistics.mean(shares) if shares else None
        summary[f"predicted_{side}_seconds"] = predict(rig, case, policy, wait)
    summary["gain"] = mean_seconds(case.runs[wait]) / mean_seconds(with_jar)
    return summary


def table(summaries: list[dict[str, object]]) -> str:
    def shown(value: object, form: str) -> str:
        return "-" if value is None else format(value, form)

    lines = [["case", "best wait"] + ["stock", "predicted", "local"]]
    lines[0] += ["berth", "predicted", "local", "gain"]
    for row in summaries:
        lines.append([str(row["name"]), str(row["stock_wait"])])
        for side in "stock", "berth":
            interval = shown(row[f"{side}_interval_seconds"], ".1f")
            lines[-1].append(f"{shown(row[f'{side}_seconds'], '.1f')} +/- {interval} s")
            lines[-1].append(shown(row[f"predicted_{side}_seconds"], ".1f"))
            lines[-1].append(shown(row[f"{side}_local_share"], ".0%"))
        lines[-1].append(shown(row["gain"], ".2f"))
    return columns(lines)


def main() -> None:
    if sys.argv[1:2] == ["advice"]:
        advice.main(sys.argv[2:])
        return
    cases = all_cases()
    parser = argparse.ArgumentParser(prog="scripts/testbed", description=__doc__)
    parser.epilog = "scripts/testbed advice DIR holds berth explain to real runs instead."
    add = parser.add_argument
    add("--quick", action="store_true", help="one case that gains and one that cannot, twice")
    add("--json", action="store_true", help="write JSON in place of the table")
    add("--case", action="append", choices=[case.name for case in cases], help="only this one")
    add("--rounds", type=int, help="runs of each (3, or 2 with --quick)")
    add("--spark", choices=VERSIONS, default="3.5", help="its version (3.5)")
    add("--fetch", action="store_true", help="only fetch Spark and build the jar")
    options = parser.parse_args()
    if options.rounds is not None and options.rounds < 1:
        parser.error("give at least one round")
    names = options.case or [c.name for c in cases if (c.quick if options.quick else c.by_default)]
    cases = [case for case in cases if case.name in names]
    build_jar()
    if options.fetch:
        fetch_spark(VERSIONS[options.spark])
        return
    is_whole = False
    with tempfile.TemporaryDirectory() as state:
        rig = Rig(Path(state), VERSIONS[options.spark])
        try:
            with contextlib.suppress(KeyboardInterrupt):
                run_cases(rig, cases, options.rounds or (2 if options.quick else 3))
                is_whole = True
            cases = [case for case in cases if case.has_both_sides]
            summaries = [summarise(rig, case) for case in cases]
        finally:
            rig.close()
    report = {"spark": VERSIONS[options.spark], "cases": summaries}
    print(json.dumps(report, indent=2) if options.json else table(summaries))
    if not is_whole:
        print("testbed: interrupted; these are the runs that had ended", file=sys.stderr)
        raise KeyboardInterrupt


if __name__ == "__main__":
    try:
        main()
    except Failure as failure:
        sys.exit(f"testbed: {failure}")
    except KeyboardInterrupt:
        sys.exit(130)
