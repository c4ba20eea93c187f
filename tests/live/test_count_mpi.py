"""examples/count_mpi.c on real Hadoop. The launcher needs a network with only a loopback, where the
shared cluster cannot be reached, so this file runs itself there, with a cluster of its own."""

import os
import random
import re
import shlex
import subprocess
import sys
import unittest
from pathlib import Path

from fixture import Cluster
from launcher import ISOLATED, MPIRUN, can_isolate
from manual import sample
from support import BERTH, ROOT, Case, main

PROGRAM = Path(BERTH).parent / "examples/count_mpi"
BLOCK = 4096
NODES = ["dn0", "dn1.localhost", "DN2"]


def make_records():
    """Breaks fall on a block's last byte and on its first; some records are empty, one is longer
    than several blocks and the example's step, and the last has no break."""
    rng = random.Random(9)
    lengths = [BLOCK - 1, BLOCK, 0, 0, 11 * BLOCK] + [rng.randrange(300) for _ in range(600)] + [7]
    return [bytes(rng.choices(b"abc,\0\xff", k=length)) for length in lengths]


def fnv(record):
    value = 2166136261
    for byte in record:
        value = (value ^ byte) * 16777619 % 2**32
    return value


class Count(Case):
    def count(self, policy, path, nodes, status=0):
        url = self.hdfs.url.replace("webhdfs", "http") + "/webhdfs/v1" + path
        command = [*MPIRUN, "--timeout", "200", "-n", str(max(len(nodes), 2)), PROGRAM, policy, url]
        env = os.environ | {"ASAN_OPTIONS": "detect_leaks=0"}
        done = subprocess.run([*command, *nodes], capture_output=True, text=True, env=env)
        self.assertEqual(done.returncode, status, done.stderr)
        print(done.stdout, end="")
        return done

    def count_isolated(self):
        self.hdfs = Cluster(self.dir / "hdfs").start("--nodes", 3)
        self.addCleanup(self.hdfs.stop)
        records = make_records()
        (self.dir / "records").write_bytes(b"\n".join(records))
        self.hdfs.write("/f", block=BLOCK, replicas=2, **{"from": self.dir / "records"})
        holders = re.findall(r"^\d+\. .*\[(.*)\]", self.hdfs.fsck("/f"), re.MULTILINE)
        expected = f"{len(records)} records, digest {sum(map(fnv, records)):x};"
        local = {}
        for policy, nodes in ("rank", NODES), ("opass", NODES), ("probability", ["dn0", *NODES]):
            done = self.count(policy, "/f", nodes)
            self.assertIn(expected, done.stdout)
            self.assertNotIn("count_mpi:", done.stderr)
            local[policy] = int(re.search(rf"(\d+) of {len(holders)} blocks", done.stdout)[1])

        # Node r alone is in rack r, and rank r reads the r-th third of the file.
        ends = [len(holders) * rank // 3 for rank in range(4)]
        held = [f"/rack{r}/" in text for r in range(3) for text in holders[ends[r] : ends[r + 1]]]
        self.assertEqual(local["rank"], sum(held))
        self.assertGreater(local["opass"], local["rank"])
        # No rank reads remotely until all of one node's blocks have gone to their holders.
        fewest = min(sum(f"/rack{r}/" in text for text in holders) for r in range(3))
        self.assertGreaterEqual(local["probability"], fewest)

        done = self.count("opass", "/f", ["pod-0", "pod-1"])
        self.assertIn(f"{expected} 0 of", done.stdout)
        self.assertIn('2 of the ranks, such as rank 0 on "pod-0", match no DataNode', done.stderr)
        self.assertIn("404", self.count("probability", "/none", NODES, status=1).stderr)
        self.follow_the_docs(expected)

    def follow_the_docs(self, expected):
        for folder in ("include", "examples"):
            (self.dir / folder).symlink_to(ROOT / folder)
        server = self.hdfs.url.removeprefix("webhdfs://")
        script = sample("count-mpi", {"namenode:9870": server, "/logs/day1": "/f"})
        mpirun = f'command {shlex.join(MPIRUN)} --timeout 200 "$@"'
        said = self.shell(script + sample("count-mpi-names"), mpirun=mpirun)
        self.assertEqual(said.count(expected), 2, said)

    @unittest.skipUnless(PROGRAM.exists() and can_isolate(), "it needs MPI and a network namespace")
    def test_each_policy_counts_the_same_records(self):
        command = [*ISOLATED, sys.executable, __file__, "Count.count_isolated"]
        done = subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
        self.assertEqual(done.returncode, 0, done.stdout)
        self.assertIn("1 passed", done.stdout)


if __name__ == "__main__":
    main()
