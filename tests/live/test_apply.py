"""berth apply, on real Hadoop. Hadoop's own fsck and checksums are the judges."""

import json
import os
import re
import socket
import subprocess
import threading
import time

from calling import webhdfs
from fixture import MIB, LiveCase, class_cluster
from manual import sample
from relay import CHECKSUM, REPLACE, Relays, reply
from support import BERTH, ROOT, mean, rows

BLOCK = 16384


class Moves(LiveCase):
    """Node i is in rack i % 3."""

    def setUp(self):
        super().setUp()
        self.node = [node["name"] for node in self.hdfs.nodes()]

    def put(self, name, holders, blocks=1, *flags):
        on = ",".join(self.node[i] for i in holders)
        size = {"block": BLOCK, "bytes": blocks * BLOCK}
        self.hdfs.write(f"{self.home}/{name}", *flags, on=on, replicas=len(holders), **size)

    def holders(self, name=""):
        """Each block's, by fsck, in the order of the files."""
        report = self.hdfs.fsck(f"{self.home}/{name}", "-racks", "-openforwrite")
        lines = re.findall(r"^\d+\. \S+:(blk_-?\d+)_.*\[(.*)\]", report, re.MULTILINE)
        return {block: sorted(re.findall(r"[\d.]+:\d+", rest)) for block, rest in lines}

    def moves(self, *moves):
        """A node is its index, or any text."""
        lines = [[self.node[x] if isinstance(x, int) else x for x in move] for move in moves]
        return self.write("m.csv", "block,from,to\n" + "".join(",".join(x) + "\n" for x in lines))

    def apply(self, *flags, **options):
        return self.json("apply m.csv", self.url, *flags, **options)

    def causes(self, *flags):
        return [move["cause"] for move in self.apply(*flags, status=1)["moves"]]


class Placed(Moves):
    """Three of the nine nodes hold everything, and berth place says what to move."""

    def setUp(self):
        super().setUp()
        self.put("a, b%é", [0, 1, 4], 18)
        self.put("single", [0], 9)
        self.write("racks.txt", self.hdfs.run("dfsadmin", "-printTopology"))
        self.write("m.csv", self.out("place --topology racks.txt --csv", self.url))
        self.listed = rows(self.read("m.csv"))
        self.assertGreaterEqual(len(self.listed), 15)
        self.before, self.sums, self.share = (self.holders(), self.checksums(), self.local_share())

    def checksums(self):
        return self.hdfs.run("dfs", "-checksum", self.home + "/*")

    def local_share(self):
        words = "simulate --topology racks.txt --policy opass --runs 1"
        return mean(self.results(words, self.url)["opass"], "local_share")

    def assert_all_moved(self):
        expected = dict(self.before)
        for move in self.listed:
            others = set(expected[move["block"]]) - {move["from"]}
            expected[move["block"]] = sorted([*others, move["to"]])
        self.assertEqual(self.holders(), expected)
        self.assertEqual(self.checksums(), self.sums)
        self.assertEqual(len(self.sums.splitlines()), 2)
        self.assertLess(self.share, 0.5)
        self.assertEqual(self.local_share(), 1)

    def test_moves_are_only_checked_then_made_then_found_done(self):
        count = len(self.listed)
        relays = Relays(self, self.node)
        self.assertIn(f"ready {count} ", self.prose("apply m.csv", self.url, *relays.flags))
        self.assertEqual((relays.ops, self.holders()), ([], self.before))
        result = self.apply("--execute")
        self.assertEqual((result["moved"], result["moved_bytes"]), (count, count * BLOCK))
        self.assert_all_moved()
        again = self.out(
            "apply - --execute --csv", self.url, *relays.flags, stdin=self.read("m.csv")
        )
        self.assertEqual([row["state"] for row in rows(again)], ["done"] * count)
        self.assertEqual(set(relays.ops), {CHECKSUM})

    def test_the_commands_in_the_docs(self):
        said = self.shell(sample("apply-moves", {"webhdfs://namenode:9870/data": self.url}))
        self.listed = rows(self.read("moves.csv"))
        self.assertRegex(said, r"(?s)Nothing was changed.*moved and verified")
        self.assert_all_moved()

    def test_a_run_that_is_killed_half_way_is_finished_by_the_next(self):
        half, under_way, most = len(self.listed) // 2, [], []
        is_half_way = threading.Event()

        def answer(op, node, forward):
            if op != REPLACE:
                return forward()
            under_way.append(node)
            most.append(len(under_way))
            if len(most) >= half:
                is_half_way.set()
                process.wait()
            time.sleep(0.2)
            answered = forward()
            under_way.remove(node)
            return answered

        flags = ["--execute", "--at-once=3", *Relays(self, self.node, answer).flags]
        process = subprocess.Popen([BERTH, "apply", "m.csv", self.url, *flags], cwd=self.dir)
        is_half_way.wait(60)
        process.kill()
        self.assertEqual((process.wait(), max(most)), (-9, 3))
        for block, nodes in self.holders().items():
            self.assertGreaterEqual(len(nodes), len(self.before[block]))
        result = self.apply("--execute")
        self.assertEqual(result["moved"] + result["done"], len(self.listed))
        self.assertGreaterEqual(min(result["moved"], result["done"]), half - 3)
        self.assert_all_moved()


class Guards(Moves):
    def test_each_move_that_breaks_a_rule_is_refused_and_the_rest_are_made(self):
        self.put("a", [0, 1, 4], 9)
        self.put("b", [0, 1, 2])
        self.put("c", [0, 1], 1, "open")
        self.addCleanup(self.hdfs.run, "close", self.home + "/c")
        self.hdfs.write(self.home + "/d", bytes=5, ec="RS-6-3-1024k")
        decoy = socket.create_server(("127.0.0.1", 0))
        self.addCleanup(decoy.close)
        stranger = f"127.0.0.1:{decoy.getsockname()[1]}"
        before = self.holders()
        *a, b, c, d = before
        cases = [
            ((a[0], 0, 7), "racks"),
            ((b, 0, 4), "racks"),
            ((a[1], 0, 1), "on_target"),
            ((a[2], 0, 0), "on_target"),
            ((a[3], 2, 5), "not_on_source"),
            ((a[4], 0, stranger), "no_node"),
            ((a[5], stranger, 5), "no_node"),
            ((a[6], 0, "127.0.0.1"), "no_node"),
            ((a[7], "DN0", "dn8.localhost"), None),
            ((a[7].removeprefix("blk_"), 1, 5), "repeated"),
            (("blk_1", 0, 5), "no_block"),
            ((c, 0, 3), "open_file"),
            ((d, 0, 3), "erasure_coded"),
        ]
        self.moves(*(move for move, _ in cases))
        for flags in ([], ["--execute"]):
            self.assertEqual(self.causes(*flags), [cause for _, cause in cases])
        # HDFS by itself drops the empty parts of a new erasure-coded group.
        expected = before | {a[7]: sorted(self.node[i] for i in (1, 4, 8)), d: None}
        self.assertEqual(self.holders() | {d: None}, expected)
        decoy.setblocking(False)
        self.assertRaises(BlockingIOError, decoy.accept)
        self.assertIn("2 more, which --csv", self.prose("apply m.csv", self.url, status=1))
        self.write("m.csv", f"block;to;from;bytes\n{a[8]};dn5;dn0;7\n")
        self.assertEqual(self.causes("--execute"), ["other_size"])

    def test_a_block_that_lacks_a_replica_stays(self):
        """A cold file's new replicas need archival storage, and there is none."""
        self.put("a", [0])
        webhdfs(self.url + "/a", "PUT", "SETSTORAGEPOLICY", "storagepolicy=COLD")
        self.hdfs.run("dfs", "-setrep", 2, self.home + "/a")
        self.addCleanup(self.hdfs.run, "dfs", "-rm", self.home + "/a")
        self.moves((*self.holders(), 0, 1))
        self.assertEqual(self.causes("--execute"), ["unsettled"])

    def test_safe_mode_stops_it_first(self):
        self.put("a", [0])
        self.moves((*self.holders(), 0, 1))
        self.hdfs.run("dfsadmin", "-safemode", "enter")
        self.addCleanup(self.hdfs.run, "dfsadmin", "-safemode", "leave")
        self.refuses(1, "safe mode", "apply m.csv --execute", self.url)

    def test_bad_usage_and_bad_files(self):
        self.put("a", [0])
        self.write("m.csv", "block,from,to,bytes\n")
        self.assertEqual(self.prose("apply m.csv --execute", self.url), "The file has no moves.")
        self.refuses(2, "the moves come first", "apply", self.url, "m.csv")
        self.write("s.yaml", "execute: true\n")
        self.refuses(2, "on the command line", "apply m.csv --scenario s.yaml", self.url)
        for text, cause in (("block,from\nb,n\n", "to"), ("block,from,to\nb,,n\n", "m.csv:2")):
            self.refuses(1, cause, "apply", self.write("m.csv", text), self.url)


class Faults(Moves):
    def setUp(self):
        super().setUp()
        self.put("a", [0, 1])
        self.before = self.holders()
        self.moves((*self.before, 0, 3))

    def through(self, answer):
        self.relays = Relays(self, [self.node[0], self.node[3]], answer)
        return ["--execute", *self.relays.flags]

    def replacing(self, *replies):
        """The first requests to replace get these replies."""
        left = list(replies)
        return self.through(lambda op, _, real: left.pop(0) if op == REPLACE and left else real())

    def test_nodes_that_do_not_speak_the_plain_protocol_are_sent_no_move(self):
        for answer in (b"", reply(5), b"HTTP/1.1 400", b"\xff" * 20, b"\x02\x08\x00"):
            flags = self.through(lambda *_, answer=answer: answer)
            self.refuses(1, "SASL", "apply m.csv", self.url, *flags)
            self.assertEqual(self.relays.ops, [CHECKSUM])

    def test_a_copy_that_is_not_made_is_reported(self):
        for answer, cause in (
            (reply(1, "disk full"), "data_node"),
            (reply(12), "data_node"),
            (reply(1, "threads quota is exceeded."), "data_node"),
            (reply(13), "pinned"),
            (reply(0), "unconfirmed"),
        ):
            self.assertEqual(self.causes("--wait=0", *self.replacing(answer)), [cause])
        self.assertEqual(self.holders(), self.before)

    def test_a_busy_node_is_asked_again_and_a_wrong_checksum_is_found(self):
        busy = [reply(1, "threads quota is exceeded."), reply(1, "ReplicaAlreadyExistsException")]

        def answer(op, node, forward):
            if op == REPLACE:
                return busy.pop() if busy else reply(12) + forward()
            real = forward()
            md5 = real.index(b"\x1a\x10") + 2
            return real[:md5] + bytes([real[md5] ^ (node == self.node[3])]) + real[md5 + 1 :]

        for _ in ("by this run", "by an earlier run"):
            self.assertEqual(self.causes(*self.through(answer)), ["checksum"])
        self.assertEqual((busy, self.apply("--execute")["done"]), ([], 1))


class Mixed(Moves):
    """Nodes 0 to 2 have only disks, and 3 and 4 only SSDs. Each takes one move at a time."""

    @classmethod
    def setUpClass(cls):
        limits = ["max.concurrent.moves=1", "bandwidthPerSec=1m"]
        flags = [f"--set=dfs.datanode.balance.{limit}" for limit in limits]
        cls.mixed = class_cluster(cls, "--nodes", 3, "--racks", 1, *flags)
        cls.mixed.run("add", "/rack0:SSD", "/rack0:SSD")

    def cluster(self):
        return self.mixed

    def set_policy(self, policy):
        webhdfs(self.url, "PUT", "MKDIRS")
        webhdfs(self.url, "PUT", "SETSTORAGEPOLICY", f"storagepolicy={policy}")

    def test_a_busy_node_is_waited_for(self):
        for node in (0, 1):
            self.hdfs.write(f"{self.home}/{node}", bytes=2 * MIB, replicas=1, on=self.node[node])
        blocks = self.holders()
        self.moves(*((block, nodes[0], 2) for block, nodes in blocks.items()))
        result = self.apply("--execute", "--wait=0", status=1)
        self.assertIn("quota=1 is exceeded", str(result))
        self.apply("--execute")
        self.assertEqual(self.holders(), {block: [self.node[2]] for block in blocks})

    def test_a_replica_goes_only_to_its_type_of_storage(self):
        self.set_policy("ONE_SSD")
        self.put("a", [3, 0], 4)
        a, b, c, d = before = self.holders()
        self.moves((a, 3, 1), (b, 0, 4), (c, 3, 4), (d, 0, 1))
        for flags in ([], ["--execute"]):
            self.assertEqual(self.causes(*flags), ["storage", "storage", None, None])
        moved = {c: (0, 4), d: (1, 3)}
        expected = before | {x: sorted(self.node[i] for i in moved[x]) for x in moved}
        self.assertEqual(self.holders(), expected)

    def test_a_policy_that_is_not_met_would_drop_another_replica(self):
        self.set_policy("ONE_SSD")
        self.put("a", [3, 0], 2)
        self.set_policy("ALL_SSD")
        a, b = self.holders()
        self.moves((a, 3, 4), (b, 0, 1))
        self.assertEqual(self.causes("--execute"), ["storage_policy", None])


class Secured(Moves):
    """Three nodes in one rack. The `hadoop` on the PATH gives only the class path."""

    options = ("--set=dfs.block.access.token.enable=true", "--set=dfs.encrypt.data.transfer=true")
    site = {}
    flags = ()

    @classmethod
    def setUpClass(cls):
        cls.own = class_cluster(cls, "--nodes", 3, "--racks", 1, *cls.options)

    def cluster(self):
        return self.own

    def client(self):
        site = {"fs.defaultFS": json.loads(self.hdfs.run("info"))["rpc"]} | self.site
        lines = [
            f"<property><name>{k}</name><value>{v}</value></property>" for k, v in site.items()
        ]
        self.write("core-site.xml", f"<configuration>{''.join(lines)}</configuration>")
        self.write("log4j.properties", "log4j.rootLogger=OFF\n")
        jars = subprocess.check_output([ROOT / "scripts/hdfs", "classpath"], text=True).strip()
        self.write("hadoop", f"#!/bin/sh\necho '{self.dir}:{jars}'\n")
        (self.dir / "hadoop").chmod(0o755)
        options = f"-XX:TieredStopAtLevel=1 -Djdk.net.hosts.file={self.hdfs.dir}/hosts"
        return os.environ | {
            "PATH": f"{self.dir}:{os.environ['PATH']}",
            "HADOOP_OPTS": f"{options} -Djava.security.krb5.conf={self.hdfs.dir}/krb5.conf",
        }

    def test_moves_are_made(self):
        self.put("a", [0, 1], 6)
        before, sums = (self.holders(), self.hdfs.run("dfs", "-checksum", self.home + "/a"))
        self.moves(*[(block, 0, 2) for block in before])
        env = self.client()
        self.assertEqual(self.apply(*self.flags, env=env | {"PATH": "/nowhere"})["ready"], 6)
        words = ["apply m.csv --execute", self.url, *self.flags]
        self.refuses(1, "hadoop classpath", *words, env=env | {"PATH": "/nowhere"})
        self.assertEqual(self.apply("--execute", *self.flags, env=env)["moved"], 6)
        self.assertEqual(self.holders(), {block: sorted(self.node[1:]) for block in before})
        self.assertEqual(self.hdfs.run("dfs", "-checksum", self.home + "/a"), sums)


class Kerberized(Secured):
    options = ("--secure",)
    site = {
        "hadoop.security.authentication": "kerberos",
        "dfs.namenode.kerberos.principal": "hdfs/localhost@EXAMPLE.COM",
        "dfs.data.transfer.protection": "authentication",
    }

    def setUp(self):
        super().setUp()
        self.flags = ("--hdfs-ca", self.hdfs.dir / "ca.pem")

    def client(self, user="superuser"):
        """libcurl gets a ticket with the keytab, as kinit would, and Java finds it in the cache."""
        return super().client() | {
            "KRB5_CONFIG": str(self.hdfs.dir / "krb5.conf"),
            "KRB5CCNAME": f"{self.dir}/tickets",
            "KRB5_CLIENT_KTNAME": str(self.hdfs.dir / f"{user}.keytab"),
        }

    def test_another_user_than_the_superuser_is_told_so(self):
        self.put("a", [0])
        before = self.holders()
        self.moves((*before, 0, 1))
        words = ["apply m.csv --execute", self.url, *self.flags]
        self.refuses(1, "uperuser privilege is required", *words, env=self.client("alice"))
        self.assertEqual(self.holders(), before)
        self.assertFalse((self.dir / "m.undo.csv").exists())


class Undoing(Moves):
    def test_one_way_moves_are_named_and_the_others_are_undone(self):
        self.put("a", [0, 1, 4], 3)
        a, b, c = before = self.holders()
        self.moves((a, 1, 2), (b, 0, 2), (c, 1, 3))
        self.assertEqual([move["one_way"] for move in self.apply()["moves"]], [True, False, False])
        self.assertRegex(self.prose("apply m.csv", self.url), f"1 move cannot be undone.* {a} ")
        self.write("m.undo.csv", "kept")
        self.assertEqual(self.apply("--execute")["undo_file"], "m.undo.2.csv")
        self.assertEqual(self.read("m.undo.csv"), "kept")
        self.out("apply m.undo.2.csv --execute --undo redo.csv", self.url)
        self.assertEqual(self.holders(), before | {a: sorted(self.node[i] for i in (0, 2, 4))})
        self.assertEqual([row["block"] for row in rows(self.read("redo.csv"))], [b, c])
        self.moves((a, 2, 1))
        self.assertEqual(self.causes(), ["racks"])
