"""The docs' commands that need only a running HDFS. Those that need more are with its tests."""

import os
import re

from fixture import MIB, Cluster, LiveCase
from manual import sample
from support import ROOT, Case, rows


class Reports(LiveCase):
    def setUp(self):
        super().setUp()
        self.hdfs.write(f"{self.home}/events/a", bytes=3 * MIB, replicas=1)
        self.hdfs.write(f"{self.home}/other", bytes=MIB, replicas=1)
        self.only_ours = {"fsck / ": f"fsck {self.home} "}

    def test_the_readme_simulates_one_directory(self):
        said = self.shell(sample("own-cluster", self.only_ours | {"/data": self.home}))
        self.assertRegex(said, r"^3 reads of 3.15 MB ")

    def test_the_report_of_a_directory(self):
        self.shell(sample("fsck-report", {"/data": self.home}))
        self.assertEqual(self.json("inspect fsck.txt")["blocks"], 4)

    def test_the_topology_adds_the_empty_nodes(self):
        self.shell(sample("save-layout", self.only_ours))
        self.assertLessEqual(len(rows(self.out("inspect fsck.txt --csv"))), 4)
        listed = rows(self.out("inspect fsck.txt --topology report.txt --csv"))
        self.assertCountEqual([x["node"] for x in listed], [x["name"] for x in self.hdfs.nodes()])


class OwnCluster(Case):
    def test_it_is_started_read_and_stopped(self):
        (self.dir / "scripts").symlink_to(ROOT / "scripts")
        cluster = Cluster(self.dir / "hdfs")
        self.addCleanup(cluster.stop)
        changes = {"/tmp/hdfs": cluster.dir, "--nodes 9": f"--nodes 3 --owner {os.getpid()}"}
        said = self.shell(sample("mini-cluster", changes))
        self.assertEqual(len(re.findall(r"(?m)^\d+\. BP-", said)), 20)
        self.assertIn("20.0 MB in 20 blocks", said)
        with self.assertRaisesRegex(RuntimeError, "no cluster is running"):
            cluster.run("info")
