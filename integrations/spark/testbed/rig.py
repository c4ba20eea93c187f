"""Real DataNodes and Spark executors on loopback addresses of their own, and the jar."""

from __future__ import annotations

import fcntl
import os
import random
import re
import shutil
import signal
import subprocess
import sys
import time
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[2]
CACHE = Path(os.environ.get("BERTH_HADOOP") or ROOT / "build-hadoop").resolve()
JAR = HERE.parent / "target/berth-spark.jar"
PLUGIN = ["--jars", str(JAR), "--conf", "spark.plugins=berth.spark.BerthPlugin"]
JAR_POLICY = "berth:read-events=mixed:estimates=no"  # what the jar hears and knows
VERSIONS = {"3.5": "3.5.10", "4": "4.3.0"}
SLOTS, DISKS = 4, 4
JVM = "-XX:+UseSerialGC -XX:TieredStopAtLevel=1 -XX:-UsePerfData -Djava.net.preferIPv4Stack=true"
READ = re.compile(
    r"src: /([\d.]+):\d+, dest: /([\d.]+):\d+, (?:volume: \S*, )?bytes: (\d+), op: HDFS_READ"
    r".* blockid: \S+:(blk_\d+)"
)


class Failure(Exception):
    """Something did not start, or gave a wrong result."""


@dataclass
class Read:
    """One line of a DataNode's own log."""

    source: str
    reader: str
    bytes: int
    block: str


@dataclass
class Run:
    seconds: float
    result: int
    driver_seconds: float
    reads: list[Read]
    log: str  # the driver's

    @property
    def local_share(self) -> float | None:
        total = sum(read.bytes for read in self.reads)
        return sum(r.bytes for r in self.reads if r.source == r.reader) / total if total else None


def call(*command: str | Path) -> str:
    done = subprocess.run(command, capture_output=True, text=True)
    if done.returncode:
        raise Failure(f"{' '.join(map(str, command))} failed:\n{done.stdout}{done.stderr}")
    return done.stdout


def columns(lines: list[list[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    return "\n".join(
        "  ".join([line[0].ljust(widths[0]), *map(str.rjust, line[1:], widths[1:])])
        for line in lines
    )


def fetch_spark(version: str) -> Path:
    """Spark's home, from its own package for Python."""
    target = CACHE / f"spark-{version}"
    CACHE.mkdir(parents=True, exist_ok=True)
    with open(CACHE / f"spark-{version}.lock", "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not target.exists():
            print(f"Fetching Spark {version} into {target}", file=sys.stderr)
            draft = CACHE / f"spark-{version}.new"
            call(sys.executable, "-m", "venv", "--clear", draft)
            pip = [f"{draft}/bin/pip", "install", "--quiet", "--no-compile", "--no-cache-dir"]
            # Compressing the wheel that pip builds on the way would take most of the time.
            pip += ["--use-pep517", "--config-settings=--build-option=--compression=stored"]
            call(*pip, f"--target={draft}/lib/spark", f"pyspark=={version}")
            draft.rename(target)
    return target / "lib/spark/pyspark"


def fetch_yarn() -> Path:
    target, draft = CACHE / "yarn-3.4.1", CACHE / "yarn.new"
    if not target.exists():
        goal = "org.apache.maven.plugins:maven-dependency-plugin:3.6.1:copy-dependencies"
        call("mvn", "-B", "--quiet", "-f", HERE / "yarn", goal, f"-DoutputDirectory={draft}")
        draft.rename(target)
    return target


def build_jar() -> None:
    call("mvn", "-B", "--quiet", "-f", HERE.parent, "package")


class Application:
    """A running Jobs.java."""

    def __init__(self, rig: Rig, process: subprocess.Popen[str], log: Path) -> None:
        self.rig, self.process, self.log = rig, process, log

    def run(self, job: str) -> Run:
        trace = self.rig.state / "hdfs/clienttrace.log"
        trace_start, log_start = trace.stat().st_size, self.log.stat().st_size
        assert self.process.stdin and self.process.stdout
        print(job, file=self.process.stdin, flush=True)
        answer = self.process.stdout.readline().split()
        time.sleep(0.1)  # a DataNode logs a read after the client has it
        log = self.log.read_bytes()[log_start:].decode(errors="replace")
        if len(answer) != 3:
            raise Failure(f"Spark ended during `{job}`:\n{log[-4000:]}")
        lines = trace.read_bytes()[trace_start:].decode()
        reads = [Read(m[1], m[2], int(m[3]), m[4]) for m in READ.finditer(lines)]
        return Run(float(answer[0]), int(answer[1]), float(answer[2]), reads, log)


class Rig:
    def __init__(self, state: Path, version: str) -> None:
        self.state, self.home = state, fetch_spark(version)
        self.addresses: list[str] = []
        self.master = self.url = ""
        self.manager: subprocess.Popen[str] | None = None
        self.applications = 0
        self.hadoop = call(ROOT / "scripts/hdfs", "classpath").strip()
        self.jvm = f"{JVM} -Djdk.net.hosts.file={state}/hdfs/hosts -Djava.io.tmpdir={state}"
        self.environment = os.environ | {
            "SPARK_HOME": str(self.home),
            "SPARK_CONF_DIR": str(HERE),
            "SPARK_LOCAL_IP": "127.0.0.1",
            "SPARK_LOCAL_DIRS": str(state / "local"),
            "PYSPARK_PYTHON": sys.executable,
        }

    def hdfs(self, *words: str) -> str:
        return call(ROOT / "scripts/hdfs", self.state / "hdfs", *words)

    def start_hdfs(self, nodes: int, *more: str) -> None:
        flags = f"--addresses --nodes={nodes} --racks=1 --disks={DISKS} --owner={os.getpid()}"
        self.hdfs(
            "start", *flags.split(), "--set=dfs.namenode.redundancy.considerLoad=false", *more
        )
        info = self.hdfs("info")
        self.addresses = re.findall(r'"host": "([\d.]+)"', info)
        self.url = re.findall(r'"rpc": "(\S+)"', info)[0]

    def add_nodes(self, count: int) -> None:
        self.addresses += re.findall(r"([\d.]+):", self.hdfs("add", *["/rack0"] * count))

    def write(self, prefix: str, files: int, size: int, replicas: int = 2, *more: str) -> int:
        """Files of one block and of random lines. Gives the sum of the CRCs of all their lines."""
        rng = random.Random(prefix)
        lines = [rng.randbytes(512).hex()[:1023] for _ in range(size // 1024)]
        source = self.state / "file.txt"
        source.write_text("".join(f"{line}\n" for line in lines))
        self.hdfs(
            "write", prefix, f"from={source}", f"count={files}", f"replicas={replicas}", *more
        )
        return files * sum(zlib.crc32(line.encode()) for line in lines)

    def start_spark(self, on_yarn: bool = False) -> None:
        classes, jars = self.state / "classes", f"{self.home}/jars/*"
        call("javac", "-proc:none", "-cp", jars, "-d", classes, *sorted(HERE.glob("*.java")))
        call("jar", "cf", self.state / "jobs.jar", "-C", classes, ".")
        java = ["java", *self.jvm.split(), "-Xmx384m"]
        java += [
            f"--add-opens=java.base/{name}=ALL-UNNAMED" for name in ("sun.nio.ch", "java.lang")
        ]
        if on_yarn:
            java += ["-cp", f"{self.hadoop}:{fetch_yarn()}/*", str(HERE / "yarn/Yarn.java")]
            self.environment["HADOOP_CONF_DIR"] = str(self.state / "yarn")
        else:
            java += ["-cp", f"{HERE}:{classes}:{jars}", "Standalone"]
        scala = next(self.home.glob("jars/scala-library-*")).name.split("-")[2][:4]
        (self.state / "yarn").mkdir()
        with open(self.state / "manager.log", "w") as log:
            self.manager = subprocess.Popen(
                [*java, str(SLOTS), *self.addresses],
                cwd=self.state / ("yarn" if on_yarn else ""),
                env=self.environment | {"SPARK_SCALA_VERSION": scala},
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=log,
                text=True,
            )
        assert self.manager.stdout
        self.master = self.manager.stdout.readline().strip()
        if not self.master:
            raise Failure(f"Spark did not start:\n{(self.state / 'manager.log').read_text()}")

    def submit(self, *flags: str) -> list[str]:
        """The start of a command line for spark-submit."""
        hadoop_classes = self.hadoop.split(":")[0]
        settings = {
            "ui.enabled": "false",
            "driver.host": "127.0.0.1",
            "driver.memory": "1g",
            "executor.memory": "480m",
            "driver.extraJavaOptions": self.jvm,
            "executor.extraJavaOptions": self.jvm,
            "driver.extraClassPath": hadoop_classes,
            "executor.extraClassPath": f"{hadoop_classes}:{HERE}/executor",
            "hadoop.fs.defaultFS": self.url,
            "hadoop.hadoop.rpc.socket.factory.class.default": "OwnAddress",
            "hadoop.dfs.replication": "2",
        }
        if self.master == "yarn":
            java_home = Path(shutil.which("java") or "").resolve().parents[1]
            settings |= {
                "yarn.jars": f"local:{self.home}/jars/*",
                "yarn.am.extraJavaOptions": self.jvm,
                "yarn.appMasterEnv.CLASSPATH": hadoop_classes,
                "yarn.appMasterEnv.SPARK_LOCAL_IP": "127.0.0.1",
                "yarn.appMasterEnv.JAVA_HOME": str(java_home),
                "executorEnv.JAVA_HOME": str(java_home),
                "executor.instances": str(len(self.addresses)),
                "executor.cores": str(SLOTS),
                "executor.memoryOverhead": "1700m",  # so that no node has room for two
                "yarn.am.memory": "256m",
            }
        command = [str(self.home / "bin/spark-submit"), "--master", self.master]
        for key, value in settings.items():
            command += ["--conf", f"spark.{key}={value}"]
        return [*command, *flags]

    def event_log_flags(self) -> list[str]:
        """For a plain log in events/."""
        (self.state / "events").mkdir()
        settings = [f"dir=file://{self.state}/events", "enabled=true", "compress=false"]
        settings = [f"eventLog.{setting}" for setting in [*settings, "rolling.enabled=false"]]
        return [word for setting in settings for word in ("--conf", f"spark.{setting}")]

    @contextmanager
    def application(self, *flags: str) -> Iterator[Application]:
        self.applications += 1
        path = self.state / f"driver{self.applications}.log"
        with open(path, "w") as log:
            process = subprocess.Popen(
                self.submit(*flags, "--class", "Jobs", "jobs.jar"),
                cwd=self.state,
                env=self.environment,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=log,
                text=True,
            )
        try:
            yield Application(self, process, path)
        finally:
            stop(process)

    def kill_an_executor(self) -> None:
        """Its worker starts another."""
        assert self.manager
        threads = Path(f"/proc/{self.manager.pid}/task").glob("*/children")
        os.kill(min(int(pid) for t in threads for pid in t.read_text().split()), signal.SIGKILL)

    def close(self) -> None:
        if self.manager:
            stop(self.manager)
        self.hdfs("stop")


def stop(process: subprocess.Popen[str]) -> None:
    """Each of our Java programs ends with its input."""
    try:
        process.communicate(timeout=60)
    except (subprocess.TimeoutExpired, BrokenPipeError):
        process.kill()
        process.wait()
