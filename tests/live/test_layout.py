"""fsck, WebHDFS and -printTopology tell of one layout."""

import csv
import json
import os

from calling import webhdfs
from fixture import MIB, Cluster, LiveCase, wait_until
from support import rows

NAMES = ["a b", "a,b", "100%", "%41", "a+b", "é日本😀", "q?x=1&y#z", "a;b", 'say "x"', "a\\b", " a"]
FACTS = ("file", "offset", "block", "bytes", "ec", "part", "node", "rack", "state")
POLICY = "RS-3-2-1024k"


def facts(layout):
    """Without the rows that only describe a node."""
    return sorted(tuple(row.get(key, "") for key in FACTS) for row in layout if row.get("file"))


def files(layout):
    return list(dict.fromkeys(row["file"] for row in layout if row.get("file")))


class Agreement(LiveCase):
    def by_fsck(self, *flags):
        return self.layout(
            self.write("fsck.txt", self.hdfs.fsck(self.home, "-openforwrite", *flags))
        )

    def agreed(self):
        """The layout at a moment when the cluster was still."""

        def steady():
            before, live = self.by_fsck("-racks"), self.layout(self.url)
            return facts(before) == facts(self.by_fsck("-racks")) and (before, live)

        saved, live = wait_until(steady)
        self.assertEqual(facts(live), facts(saved))
        self.assertEqual(files(live), files(saved))
        self.write("topology.txt", self.hdfs.run("dfsadmin", "-printTopology"))
        return live

    def write_coded(self, name, size):
        self.hdfs.run("ec", "-enablePolicy", "-policy", POLICY)
        self.hdfs.write(f"{self.home}/{name}", bytes=size, ec=POLICY)

    def test_awkward_names_erasure_coding_and_an_open_file(self):
        paths = [f"{self.home}/{name}/{name}" for name in NAMES]
        for path in paths:
            self.hdfs.write(path, bytes=1200, block=512)
        self.hdfs.write(self.home + "/a", bytes=0)
        self.write_coded("coded %+é", 4 * MIB + 9)
        self.write_coded("tiny", 70)
        self.hdfs.write(self.home + "/open", "open", bytes=MIB + 100)
        self.addCleanup(self.hdfs.run, "close", self.home + "/open")
        self.hdfs.run("settle")
        live = self.agreed()
        others = [f"{self.home}/{name}" for name in ("a", "coded %+é", "tiny", "open")]
        self.assertCountEqual(files(live), paths + others)
        self.assertEqual({row["part"] for row in live if row["file"] == others[2]}, set("034"))
        self.assertEqual([row["offset"] for row in live if row["state"] == "open"], [str(MIB)] * 3)
        for path in paths:
            self.assertEqual(files(self.layout(self.hdfs.url + path)), [path])

        # HDFS is meanwhile dropping the empty parts of the small group.
        self.write("plain.txt", self.hdfs.fsck(self.home, "-openforwrite", "-locations"))
        joined = self.layout("plain.txt", "--topology", "topology.txt")
        self.assertEqual(*(facts(x for x in each if not x["ec"]) for each in (joined, live)))
        racks = {node["name"]: node["rack"] for node in self.hdfs.nodes()}
        for layout in (joined, self.layout(self.url, "--topology", "topology.txt")):
            self.assertEqual({row["node"]: row["rack"] for row in layout if row["node"]}, racks)

    def test_a_dead_node_a_lost_block_and_a_rebuilt_part(self):
        self.write_coded("coded", 3 * MIB)
        victim = next(row["node"] for row in self.layout(self.url) if row["part"] == "1")
        self.hdfs.write(self.home + "/only", bytes=9, replicas=1, on=victim)
        self.hdfs.write(self.home + "/three", bytes=9, on=victim)
        self.hdfs.run("kill", victim)
        self.addCleanup(self.hdfs.run, "revive", victim)
        wait_until(lambda: "1" in [row["part"] for row in self.layout(self.url)])
        live = self.agreed()
        self.assertNotIn(victim, [row["node"] for row in live])
        self.assertEqual(self.json("inspect", self.url)["missing_blocks"], 1)
        self.write("report.txt", self.hdfs.run("dfsadmin", "-report"))
        joined = self.layout(self.url, "--topology", "report.txt")
        self.assertEqual([row["node"] for row in joined if row["state"] == "dead"], [victim])
        # The docs warn of this.
        self.assertRegex(self.read("topology.txt"), victim + " .*In Service")

    def test_pages_and_requests_change_no_result(self):
        """Listings come in pages of 50, and here each page ends on an awkward name."""
        self.hdfs.run("write", self.home + "/é +%&", "count=120")
        self.hdfs.write(self.home + "/big", bytes=20 * 512, block=512)
        self.hdfs.run("settle")
        self.assertEqual(len(files(self.agreed())), 121)
        saved = [
            self.out("inspect --write-layout -", self.url, "--hdfs-requests", n) for n in (1, 32)
        ]
        self.assertEqual(saved[0], saved[1])
        self.write("saved.csv", saved[0])
        words = "simulate --runs 2 --policy rank,opass,balanced --csv"
        self.assertEqual(self.out(words, self.url), self.out(words, "saved.csv"))

    def test_reading_only_lists_and_opens(self):
        self.write_coded("coded", 70)
        before = webhdfs(self.url, "GET", "LISTSTATUS"), len(self.hdfs.audit_log())
        self.layout(self.url)
        lines = self.hdfs.audit_log()[before[1] :].splitlines()
        commands = {line.split("\tcmd=")[1].split("\t")[0] for line in lines}
        self.assertLessEqual(commands, {"listStatus", "open", "getfileinfo", "fsck"})
        self.assertIn("open", commands)
        self.assertEqual(webhdfs(self.url, "GET", "LISTSTATUS"), before[0])

    def test_a_directory_that_cannot_be_read_fails_the_walk(self):
        self.hdfs.write(self.home + "/free/a", bytes=9)
        self.hdfs.write(self.home + "/private/a", bytes=9)
        self.hdfs.run("dfs", "-chmod", "700", self.home + "/private")
        words = ["inspect --write-layout out.csv", self.url]
        self.refuses(1, "/private: LISTSTATUS", *words, "--hdfs-user", "bob")
        self.refuses(1, "user=eve", *words, env={**os.environ, "HADOOP_USER_NAME": "eve"})
        self.assertFalse((self.dir / "out.csv").exists())
        self.refuses(1, "FileNotFoundException", "inspect", self.url + "/none")

    def test_the_rpc_port_is_named_as_the_mistake(self):
        url = json.loads(self.hdfs.run("info"))["rpc"].replace("hdfs:", "webhdfs:")
        self.refuses(1, "web port", "inspect --hdfs-retries 0", url)

    def test_workers_go_by_host_name(self):
        node = self.hdfs.nodes()[4]
        self.hdfs.write(self.home + "/a", bytes=9, replicas=1, on=node["name"])
        self.write("hosts", node["host"] + "\n")
        plan = self.out("plan --policy opass --workers hosts", self.url).splitlines()
        self.assertEqual(
            [(r["node"], r["source"]) for r in csv.DictReader(plan)], [(node["name"],) * 2]
        )


class AuditLog(LiveCase):
    def test_place_finds_the_jobs(self):
        """File i has 2 ** i blocks, so a job's count of blocks tells its files."""
        paths = [f"{self.home}/{name}" for name in ("a b,c", "é😀%+", "old/x", "a\\tb", "unread")]
        for i, path in enumerate(paths):
            self.hdfs.write(path, bytes=512 << i, block=512)
        start = len(self.hdfs.audit_log())
        for file, user, context in (
            (0, "ann", "mr_attempt_1700000000000_0001_m_000000_0"),
            (1, "ann", "mr_attempt_1700000000000_0002_m_000000_0"),
            (2, "ann", "mr_attempt_1700000000000_0001_m_000001_0"),
            (1, "bob", None),
            (3, "bob", None),
        ):
            context = [f"context={context}"] if context else []
            self.hdfs.run("read", paths[file], f"user={user}", *context)
        webhdfs(
            self.hdfs.url + paths[3], "GET", "OPEN", env={**os.environ, "HADOOP_USER_NAME": "cy"}
        )
        self.hdfs.run("dfs", "-mv", self.home + "/old", self.home + "/new")
        self.layout(self.url)  # which is audited as opens, and is no job
        self.write("audit.log", self.hdfs.audit_log()[start:])
        jobs = self.json("place --history audit.log", self.url)["jobs"]
        self.assertEqual([job["blocks"] for job in jobs], [1 + 4, 2, 2 + 8, 8], jobs)
        self.assertEqual([job["job"].split()[0] for job in jobs[2:]], ["bob", "cy"])


class Changing(LiveCase):
    """Three nodes in one rack, and then what the test adds."""

    def cluster(self):
        cluster = Cluster(self.dir / "hdfs").start("--nodes", 3, "--racks", 1)
        self.addCleanup(cluster.stop)
        return cluster

    def sources(self, *words):
        return {row["source"] for row in rows(self.out("plan --policy rank", *words))}

    def test_nodes_that_leave_and_an_empty_new_rack(self):
        first, second, third = (node["name"] for node in self.hdfs.nodes())
        self.hdfs.write(self.home + "/f", bytes=60 * 512, block=512)

        # With no node to copy to, the second stays decommissioning.
        self.hdfs.run("state", f"{first}=IN_MAINTENANCE", f"{second}=DECOMMISSIONED")
        flags = ["-locations", "-replicaDetails"]
        wait_until(lambda: "IN MAINT" in self.hdfs.fsck(self.home, *flags, "-maintenance"))
        done = self.call("inspect -", stdin=self.hdfs.fsck(self.home, *flags))
        self.assertIn("-maintenance", done.stderr)
        self.write("fsck.txt", self.hdfs.fsck(self.home, *flags, "-maintenance"))
        self.assertEqual(self.call("inspect fsck.txt").stderr, "")
        states = {row["node"]: row["state"] for row in self.layout("fsck.txt") if row["block"]}
        self.assertEqual(
            states, {first: "in-maintenance", second: "decommissioning", third: "live"}
        )
        located = json.loads(webhdfs(self.url + "/f", "GET", "GET_BLOCK_LOCATIONS"))
        preferred = {x["locations"][0]["name"] for x in located["LocatedBlocks"]["locatedBlocks"]}
        self.assertEqual([self.sources("fsck.txt"), self.sources(self.url)], [preferred] * 2)

        self.hdfs.run("state")
        self.hdfs.run("add", "/new", "/new")
        found = self.json("inspect", self.url)
        self.assertEqual((found["nodes"], found["racks"]), (5, 2))
        self.assertIn("Chance does not explain this", self.prose("inspect", self.url))
