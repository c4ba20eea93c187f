"""The experiments of Li, HadioFS, 2013, on real DataNodes with the chunk store, beside stock ones.

The sizes are the thesis's over 32: 37.5 MiB for each writer, in blocks of 16 MiB, with a buffer of
two chunks of 1 MiB. All DataNodes share one process, and take turns in shuffled rounds after one
that warms Java up. A gain is the time saved against the stock DataNode of the same round, with its
95% interval. The last columns are the time in the store's calls, summed over all threads.

A slowed volume writes at 25 MB/s behind a page cache of 4 MiB (slow_disk.c), and reads at that
rate through the testbed's throttle. `Model` is berth simulate's time for such a write.

BENCH_DATANODE=plain or slowed runs that half alone.
"""

import json
import math
import os
import random
import shutil
import statistics
import subprocess
import sys
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from harness import HERE, Bench, Failure, Row, duration

SOURCES = HERE.parent / "integrations/datanode"
MIB = 1 << 20
BYTES, BLOCK, RATE, CACHE = 75 * MIB // 2, 16 * MIB, 25_000_000, 4 * MIB
ROUNDS, STUDENT = 5, 2.776
BERTH = "dfs.datanode.berth."
STOCK = "dfs.datanode.fsdataset.factory=org.apache.hadoop.hdfs.server.datanode.fsdataset.impl.FsDatasetFactory"  # noqa: E501
STORE = f"{BERTH}buffer-size=2m {BERTH}chunk-size="
EARLY = f"{BERTH}early-close=true {STORE}"
# Each group's nodes and settings. The chunk store is on unless they say otherwise.
GROUPS = {
    "stock": (4, STOCK),
    "stock,synconclose": (1, f"{STOCK} dfs.datanode.synconclose=true"),
    "store": (4, f"{STORE}1m"),
    "early": (4, f"{EARLY}1m"),
    **{f"early,{size}": (1, EARLY + size) for size in ("64k", "8m")},
    **{f"store,{size}": (1, STORE + size) for size in ("64k", "8m")},
    "early,mpi-io": (1, f"{EARLY}1m {BERTH}method=mpi-io"),
    "early,null": (1, f"{EARLY}1m {BERTH}method=null {BERTH}discard-data=true"),
}
CALLS = ("OPEN", "WRITE", "SYNC", "CLOSE", "STORE", "READ", "LOAD")
Times = dict[str, float]


@dataclass(frozen=True)
class Case:
    group: str
    writers: int = 1
    replicas: int = 1


CASES = [
    Case(group, writers, replicas)
    for writers in (1, 4)
    for replicas in (1, 3)
    for group, (nodes, _) in GROUPS.items()
    if nodes == 4 or writers == replicas == 1
]


def output(*command: object) -> str:
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True)
    if done.returncode:
        raise Failure(done.stdout + done.stderr)
    return done.stdout.strip()


def run(bench: Bench, slowed: bool) -> dict[tuple[str, Case], list[Times]]:
    """The rounds' answers for each kind of work and case."""
    hdfs, folder = HERE.parent / "scripts/hdfs", bench.build / "datanode-scratch"
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    path = f"{folder}:{SOURCES}/tests:{output(hdfs, 'jar', '--mpi')}:{output(hdfs, 'classpath')}"
    output("javac", "-proc:none", "-cp", path, "-d", folder, SOURCES / "bench/Experiment.java")
    output("cc", "-O2", "-shared", "-fPIC", "-o", folder / "slow.so", SOURCES / "bench/slow_disk.c")
    (folder / "hosts").write_text(f"127.0.0.1 localhost {os.uname().nodename}\n")
    slow = {"LD_PRELOAD": folder / "slow.so", "SLOW_DISK_RATE": RATE, "SLOW_DISK_CACHE": CACHE}
    java = "java -Xmx2g -XX:+UseSerialGC -Djdk.net.hosts.file=hosts -Djava.net.preferIPv4Stack=true"
    java += " --add-opens=java.base/java.lang=ALL-UNNAMED"
    with open(folder / "log", "w") as log:
        cluster = subprocess.Popen(
            [*java.split(), "-cp", path, "Experiment"],
            cwd=folder,
            env=os.environ | {key: str(value) for key, value in slow.items() if slowed},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=log,
            text=True,
        )

    def ask(command: str) -> Times:
        assert cluster.stdin and cluster.stdout
        print(command, file=cluster.stdin, flush=True)
        if not (line := cluster.stdout.readline()):
            raise Failure(f"the cluster ended during `{command}`; see {folder / 'log'}")
        return {name: float(value) for name, value in (word.split("=") for word in line.split())}

    answers: dict[tuple[str, Case], list[Times]] = defaultdict(list)
    with cluster:
        for name, (nodes, settings) in GROUPS.items():
            ask(f"group {name} {nodes} {settings}")
        ask(f"throttle rate={RATE}" if slowed else "throttle")
        for turn in range(1 + ROUNDS):
            print(f"datanode: round {turn} of {ROUNDS}", file=sys.stderr)
            for case in random.Random(turn).sample(CASES, len(CASES)):
                if turn == 0 and slowed and case != Case(case.group):
                    continue
                shape = f"{case.writers} {case.replicas} {BYTES} {BLOCK}"
                got = {"write": ask(f"write {case.group} {shape}")}
                if case == Case(case.group) and is_read(case.group, slowed):
                    for cache in ["warm"] if slowed else ["warm", "cold"]:
                        got["read" if slowed else f"{cache} read"] = ask(f"read {cache}")
                ask("delete")
                for work, times in got.items() if turn else ():
                    answers[work, case].append(times)
    shutil.rmtree(folder)
    return answers


def is_read(group: str, slowed: bool) -> bool:
    return group in ("stock", "store") or (not slowed and group.startswith(("store", "early,mpi")))


def mean(rounds: list[Times], name: str) -> float:
    return statistics.fmean(times[name] for times in rounds)


def gain(ours: list[Times], stock: list[Times]) -> str:
    logs = [math.log(one["seconds"] / other["seconds"]) for one, other in zip(ours, stock)]
    middle, half = statistics.fmean(logs), STUDENT * statistics.stdev(logs) / math.sqrt(len(logs))
    best, high, low = (1 - math.exp(value) for value in (middle, middle - half, middle + half))
    return f"{best:+.1%} ({low:+.1%} to {high:+.1%})"


def model(bench: Bench, case: Case) -> str:
    """Each of three nodes is as loaded as each of the four, whose pipelines form a ring."""
    cache = CACHE // min(case.writers, case.replicas)  # a disk's streams share it
    left = {"stock": cache, "early": cache + 2 * MIB, "store": 0, "stock,synconclose": 0}
    if case.group not in left:
        return ""
    flags = f"--hardware ideal --nodes 3 --blocks {min(case.writers, 3)} --disk {RATE}B/s --runs 1"
    flags += f" --write-only --write {BYTES} --write-replicas {case.replicas} --policy rank --json"
    flags += f" --write-buffer {left[case.group]}" if left[case.group] else ""
    report = json.loads(output(bench.program("berth"), "simulate", *flags.split()))
    return duration(report["results"][0]["makespan_seconds"]["mean"])


def rows(bench: Bench) -> Iterator[Row]:
    for disks in os.environ.get("BENCH_DATANODE", "plain slowed").split():
        answers = run(bench, disks == "slowed")
        for work, case in sorted(answers, key=lambda key: (key[0], CASES.index(key[1]))):
            rounds = answers[work, case]
            stock = answers[work, Case("stock", case.writers, case.replicas)]
            calls = {name: mean(rounds, name) for name in CALLS}
            yield {
                "Disks": disks,
                "Work": work,
                "Writers": str(case.writers),
                "Replicas": str(case.replicas),
                "DataNode": case.group,
                "Time": duration(mean(rounds, "seconds")),
                "Gain": "" if rounds is stock else gain(rounds, stock),
                "Model": model(bench, case) if (disks, work) == ("slowed", "write") else "",
                "Durable": duration(mean(rounds, "durable")) if work == "write" else "",
                "Processor": duration(mean(rounds, "processor")),
                **{f"{name.title()} ms": f"{time * 1e3:.0f}" for name, time in calls.items()},
            }
