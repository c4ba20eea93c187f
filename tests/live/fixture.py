"""A real HDFS for the tests. One cluster serves a whole run, so each test keeps to a directory of
its own and leaves every DataNode alive. It is the one in $BERTH_HDFS, or else started for the run:

    scripts/hdfs /tmp/hdfs start --nodes 9 --set dfs.ls.limit=50
    BERTH=build/berth BERTH_HDFS=/tmp/hdfs tests/live/run.py [test_layout ...]
"""

import atexit
import functools
import json
import os
import shlex
import subprocess
import sys
import tempfile
import time
import uuid
from pathlib import Path

sys.path.append(str(Path(__file__).resolve().parents[1] / "program"))
from support import ROOT, Case, rows  # noqa: E402

MIB = 1 << 20
os.environ["no_proxy"] = "*"
for name in ("BERTH_HDFS_TOKEN", "HADOOP_USER_NAME"):
    os.environ.pop(name, None)


class Cluster:
    """The commands are those of scripts/hdfs."""

    def __init__(self, directory):
        self.dir = Path(directory)

    def start(self, *options):
        self.run("start", "--owner", os.getpid(), *options)
        return self

    def stop(self):
        self.run("stop")

    def run(self, *words, check=True):
        command = [sys.executable, ROOT / "scripts/hdfs", self.dir, *map(str, words)]
        done = subprocess.run(command, capture_output=True, text=True, timeout=600)
        if check and done.returncode:
            raise RuntimeError(f"{words} failed:\n{done.stdout}{done.stderr}")
        return done.stdout

    @functools.cached_property
    def url(self):
        return json.loads(self.run("info"))["url"]

    def nodes(self):
        """Each has a name (IP:PORT), a host, a rack, and whether it is live."""
        return json.loads(self.run("info"))["nodes"]

    def write(self, path, *flags, **options):
        """As in write("/a", "open", bytes=5, replicas=1). Blocks are 1 MiB unless `block` says."""
        self.run("write", path, *flags, *(f"{key}={value}" for key, value in options.items()))

    def fsck(self, path, *flags):
        """fsck's exit status says only whether the files are healthy."""
        return self.run("fsck", path, "-files", "-blocks", *(flags or ["-racks"]), check=False)

    def listening_hosts(self):
        pid = json.loads(self.run("info"))["pid"]
        listed = subprocess.check_output(["ss", "-Hltunp"], text=True).splitlines()
        return {line.split()[4].rpartition(":")[0] for line in listed if f"pid={pid}," in line}

    def audit_log(self):
        return (self.dir / "audit.log").read_text()


@functools.cache
def shared_cluster():
    """Nine DataNodes in three racks, whose listings come in pages of 50."""
    if os.environ.get("BERTH_HDFS"):
        return Cluster(os.environ["BERTH_HDFS"])
    directory = tempfile.TemporaryDirectory(prefix="berth-hdfs-")
    atexit.register(directory.cleanup)
    cluster = Cluster(directory.name).start("--nodes", 9, "--set", "dfs.ls.limit=50")
    atexit.register(cluster.stop)
    return cluster


def class_cluster(case, *options):
    """A cluster of its own for the tests of one class."""
    directory = tempfile.TemporaryDirectory(prefix="berth-hdfs-")
    case.addClassCleanup(directory.cleanup)
    cluster = Cluster(directory.name).start(*options)
    case.addClassCleanup(cluster.stop)
    return cluster


def wait_until(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError("the cluster did not get there in time")
        time.sleep(0.2)
    return result


class LiveCase(Case):
    """self.home is the test's own path in HDFS, not yet made, and self.url is its URL."""

    def cluster(self):
        return shared_cluster()

    def setUp(self):
        super().setUp()
        self.hdfs = self.cluster()
        self.home = f"/test-{uuid.uuid4().hex[:8]}"
        self.url = self.hdfs.url + self.home

    def shell(self, script, **options):
        """Hadoop's own command reaches the test's cluster."""
        hdfs = shlex.join(map(str, [sys.executable, ROOT / "scripts/hdfs", self.hdfs.dir]))
        return super().shell(script, hdfs=f'{hdfs} "$@"', **options)

    def layout(self, source, *flags, **options):
        """The rows of a LAYOUT, as berth saves it."""
        return rows(self.out("inspect --write-layout -", source, *flags, **options))
