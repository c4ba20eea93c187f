"""What --rebalance and --ec foretell, beside what Hadoop then does."""

import collections
import csv
import re

from fixture import MIB, LiveCase, class_cluster, wait_until

ONE_RUN = "--policy rank --runs 1"


class Balancer(LiveCase):
    @classmethod
    def setUpClass(cls):
        cls.own = class_cluster(
            cls,
            *("--nodes", 6, "--racks", 2, "--simulated"),
            *("--set", f"dfs.datanode.simulateddatastorage.capacity={800 * MIB}"),
            *("--set", "dfs.datanode.balance.bandwidthPerSec=1g"),
        )

    def cluster(self):
        return self.own

    def held(self):
        held = collections.Counter()
        for row in self.layout(self.hdfs.url + "/"):
            held[row["node"]] += int(row["bytes"] or 0)
        return held

    def test_the_bytes_that_it_moves(self):
        for name, blocks in ("a", 30), ("b", 70):
            self.hdfs.run("hollow", f"/{name}", f"bytes={blocks * 11 * MIB}", f"block={11 * MIB}")
        total = 3 * 100 * 11 * MIB
        self.hdfs.run("settle")

        def report():
            text = self.hdfs.run("dfsadmin", "-report")
            return int(re.search(r"DFS Used: (\d+)", text)[1]) == total and text

        self.write("report.txt", wait_until(report))
        self.write("fsck.txt", self.hdfs.fsck("/"))
        words = f"simulate fsck.txt --topology report.txt {ONE_RUN} --add-nodes 2 --rebalance"
        foretold = [
            self.json(words + part)["results"][0]["first_run"]["rebalanced_bytes"]
            for part in ("", " --path /a")
        ]

        added = self.hdfs.run("add", "/rack0", "/rack1").split()
        self.assertIn("The cluster is balanced", self.hdfs.run("balancer"))
        self.hdfs.run("settle")
        held = wait_until(lambda: (now := self.held()).total() == total and now)
        # Either stops with a new node anywhere from 80 MiB below the mean of 412 to as far above.
        for moved in foretold:
            self.assertClose(moved, sum(held[node] for node in added), 0.35)


class Setrep(LiveCase):
    def test_the_commands_change_only_the_hot_files(self):
        hot = ["it's $HOME `id`", "a*", "{b,c}", "[d]?", "e\\f"]
        cold = ["ab", "b", "dx", "ef"]
        for number, name in enumerate(hot + cold):
            self.hdfs.write(f"{self.home}/{name}", bytes=1000 + number, replicas=1)
        reads = [(job, f"{self.home}/{name}") for job in range(200) for name in hot]
        with open(self.dir / "h.csv", "w") as history:
            csv.writer(history).writerows([("job", "file"), *reads])
        self.out(
            "place --history h.csv --disk 10kB/s --replica-budget 100% --setrep more.sh", self.url
        )
        self.shell(self.read("more.sh"))
        listed = self.hdfs.run("dfs", "-stat", "%r %n", self.home + "/*").splitlines()
        self.assertEqual({line[2:] for line in listed if line[0] != "1"}, set(hot))


class ErasureCoding(LiveCase):
    def test_the_bytes_that_it_takes(self):
        self.hdfs.run("ec", "-enablePolicy", "-policy", "RS-3-2-1024k")
        for size in 1000, MIB + 1, 7 * MIB + 5, 12 * MIB:
            self.hdfs.write(f"{self.home}/plain/{size}", bytes=size, block=2 * MIB)
            self.hdfs.write(f"{self.home}/ec/{size}", bytes=size, block=2 * MIB, ec="RS-3-2-1024k")
        taken = int(self.hdfs.run("dfs", "-du", "-s", f"{self.home}/ec").split()[1])
        found = self.json(f"simulate {self.url}/plain {ONE_RUN} --ec RS-3-2")["results"][0]
        self.assertEqual(found["first_run"]["stored_bytes"], taken)
