import random
from collections import Counter

from support import POLICIES, Case, layout, main, mean, rows

IDEAL = "--hardware ideal --disk 100MB/s --nic 100MB/s --runs 1"


class WhatIf(Case):
    def one(self, flags, policy="rank"):
        return self.results(f"simulate l.csv {IDEAL} {flags} --policy {policy}")[policy]

    def time(self, flags, policy="rank"):
        return round(mean(self.one(flags, policy), "makespan_seconds"), 9)

    def sources(self, flags):
        """Each block's holders, from plans with the workers on one node, which they prefer."""
        held = {}
        for node in {row["node"] for row in rows(self.out(f"plan l.csv {flags} --policy rank"))}:
            plan = self.out(f"plan l.csv {flags} --policy rank --workers -", stdin=node + "\n")
            for row in rows(plan):
                held.setdefault(row["block"], set()).add(row["source"])
        return held

    def test_added_nodes_work_but_hold_nothing(self):
        self.write("l.csv", layout("a a a a"))
        self.assertEqual(self.time("--compute 10s"), 44)
        self.assertEqual(self.time("--compute 10s --add-nodes 3"), 14)
        self.assertEqual(mean(self.one("--add-nodes 3"), "local_share"), 0.25)

    def test_added_nodes_go_to_the_smallest_racks(self):
        self.out("generate --nodes 5 --racks 2 -o l.csv")
        plan = rows(self.out("plan l.csv --add-nodes 3 --policy rank"))
        racks = Counter(dict((row["node"], row["rack"]) for row in plan).values())
        self.assertEqual(racks, {"/rack0": 4, "/rack1": 4})

    def test_removing_a_node_loses_what_only_it_held(self):
        self.write("l.csv", layout("a ab bc c"))
        for flags in ("--remove-nodes a", "--remove-nodes a --re-replicate"):
            result = self.one(flags)
            self.assertEqual((mean(result, "lost_tasks"), mean(result, "lost_bytes")), (1, 1e8))
        text = self.prose(f"simulate l.csv {IDEAL} --remove-nodes a --re-replicate")
        for words in ("Removed: a.", "100 MB of copying", "a replica or a worker: 100 MB"):
            self.assertIn(words, text)
        self.refuses(1, "no block is left", "simulate l.csv --remove-nodes 100%")

    def test_re_replication_restores_the_count_and_the_racks(self):
        self.out("generate --nodes 9 --racks 3 --blocks 40 -o l.csv")
        bare = self.sources("--remove-racks /rack0")
        self.assertEqual({len(nodes) for nodes in bare.values()}, {1, 2, 3})
        for block, nodes in self.sources("--remove-racks rack0 --re-replicate").items():
            self.assertLessEqual(bare[block], nodes)
            self.assertEqual(len(nodes), 3)
            self.assertEqual({int(node[4:]) // 3 for node in nodes}, {1, 2})

    def test_a_new_replica_count_keeps_two_racks(self):
        self.out("generate --nodes 9 --racks 3 --blocks 40 -o l.csv")
        before = self.sources("")
        for count in (2, 5):
            for block, nodes in self.sources(f"--replicas {count}").items():
                self.assertEqual(len(nodes), count)
                self.assertTrue(nodes < before[block] or nodes > before[block])
                self.assertGreaterEqual(len({int(node[4:]) // 3 for node in nodes}), 2)

    def test_slow_and_mixed_hardware(self):
        self.write("l.csv", layout("a b"))
        self.assertEqual(self.time("--slow-disks a --compute 1s"), 5)
        self.assertEqual(self.time("--slow-nodes 1 --slow-to 50% --compute 1s"), 4)
        self.assertEqual(self.time("--slow-disks a/0@500ms"), 2.5)
        self.assertClose(self.time("--mix marmot --mix-nodes b"), 100 / 72)

    def test_a_failed_nodes_task_is_redone(self):
        self.write("l.csv", layout("ab ab"))
        for policy in POLICIES:
            result = self.one("--compute 4s --fail a@2s", policy)
            self.assertClose(mean(result, "makespan_seconds"), 10)
            self.assertEqual((mean(result, "redone_tasks"), mean(result, "lost_tasks")), (1, 0))

    def test_only_a_task_that_ends_counts_as_redone_and_only_once(self):
        for holders, flags, redone, lost in [
            ("a b", "--fail a@2s", 0, 1),
            ("ab ab", "--fail a@2s,b@3s", 0, 2),
            ("ab", "--workers hosts --fail a@2s,a@4s --join a@3s,a@5s", 1, 0),
        ]:
            self.write("l.csv", layout(holders))
            self.write("hosts", "a\n")
            result = self.one(f"--compute 4s {flags}")
            counts = mean(result, "redone_tasks"), mean(result, "lost_tasks")
            self.assertEqual(counts, (redone, lost), flags)

    def test_a_read_starts_again_from_another_replica(self):
        self.write("l.csv", "block,bytes,node,rack\nx,1e8,a,/1\nx,1e8,b,/2\n,,w,/1\n")
        self.write("hosts", "w\n")
        result = self.one("--workers hosts --fail a@0.5s")
        self.assertClose(mean(result, "makespan_seconds"), 1.5)
        self.assertEqual(mean(result, "redone_tasks"), 0)

    def test_lost_data_is_reported_and_the_run_ends(self):
        self.write("l.csv", layout("a a b b"))
        for flags, lost in [("--fail a@1.5s", 1), ("--fail a@0", 2), ("--fail 2@1.5s", 2)]:
            result = self.one(flags)
            self.assertEqual(
                (mean(result, "lost_tasks"), mean(result, "lost_bytes")), (lost, lost * 1e8)
            )

    def test_a_group_survives_on_its_parity(self):
        lines = [f"g,{3 * 2**20},n{part},RS-3-2-1024k,{part}\n" for part in range(5)]
        self.write("l.csv", "block,bytes,node,ec,part\n" + "".join(lines))
        for which, lost in [("n0@0,n1@0", 0), ("n0@0,n3@0", 0), ("n0@0,n1@0,n4@0", 1)]:
            self.assertEqual(mean(self.one(f"--fail {which}"), "lost_tasks"), lost, which)

    def test_nodes_join_and_come_back(self):
        self.write("l.csv", layout("a a"))
        self.assertEqual(self.time("--compute 9s --join 1@3s", "fifo"), 13)
        self.assertEqual(self.time("--compute 9s --fail a@5s --join a@7s", "fifo"), 27)

    def test_shared_storage_gives_its_total_rate(self):
        self.write("l.csv", layout("a b c d"))
        for servers in (1, 2, 4):
            result = self.one(f"--storage shared --storage-rate 50MB/s --storage-servers {servers}")
            self.assertClose(mean(result, "makespan_seconds"), 8)
            self.assertClose(mean(result, "lower_bound_seconds"), 8)
            self.assertEqual(mean(result, "local_share"), 0)
        self.assertEqual(self.time("--storage shared --storage-rate 10GB/s"), 1)

    def test_shared_storage_loses_nothing_with_a_node(self):
        self.write("l.csv", layout("a b c cd"))
        for flags in ["--remove-nodes a,c,d", "--remove-nodes a,b,c,d --add-nodes 1"]:
            result = self.one(f"--storage shared --storage-rate 50MB/s {flags}")
            self.assertEqual(mean(result, "lost_bytes"), 0)
            self.assertClose(mean(result, "makespan_seconds"), 8)
        self.refuses(1, "no node is left", "simulate l.csv --storage shared --remove-nodes 100%")

    def test_any_mix_of_changes_ends_within_its_bound(self):
        rng = random.Random(4)
        options = [
            "--add-nodes 2",
            "--remove-nodes 1",
            "--remove-racks 1 --re-replicate",
            "--slow-nodes 25%",
            "--slow-disks 3@1s",
            "--mix nvme",
            "--fail 1@0.5s,1@2s",
            "--fail 50%@1s",
            "--join 2@1s",
            "--storage shared --storage-servers 3",
            "--inputs 30MB,20MB",
            "--compute exponential:1s",
        ]
        for seed in range(25):
            flags = " ".join(rng.sample(options, 4))
            line = f"simulate --nodes 12 --racks 3 --replicas 2 --runs 1 --seed {seed} {flags}"
            for policy, result in self.results(line, "--policy=" + ",".join(POLICIES)).items():
                time, bound = mean(result, "makespan_seconds"), mean(result, "lower_bound_seconds")
                self.assertGreaterEqual(time, bound, (line, policy))
                if "--fail" not in flags and "--remove" not in flags:
                    self.assertEqual(mean(result, "lost_bytes"), 0)

    def test_bad_changes(self):
        self.write("l.csv", layout("a b"))
        for status, flags, cause in [
            (1, "--remove-nodes c", 'no node is called "c"'),
            (1, "--remove-nodes 3", "there are only 2"),
            (1, "--remove-racks 1", "no racks"),
            (1, "--slow-disks a/4", "count them from 0"),
            (2, "--fail a", "says no time"),
            (2, "--remove-nodes a@3s", "takes no time"),
            (2, "--re-replicate", "does nothing without"),
        ]:
            self.refuses(status, cause, f"simulate l.csv {flags}")


class Findings(Case):
    """On this hardware, a block takes 1 s."""

    def page(self, holders, flags):
        self.write("l.csv", layout(holders))
        return self.prose(f"simulate l.csv {IDEAL} --policy opass {flags}")

    def test_a_sweep_says_what_each_setting_does(self):
        page = self.page("a a", "--vary compute=0,1s,3s --vary disks=1 --vary uplink=1Gb/s,2Gb/s")
        self.assertIn("from 0 to 3s at uplink=1Gb/s, the time rises by 300% under opass.", page)
        self.assertIn("to 2Gb/s at compute=0, the time shows no clear change under opass.", page)
        self.assertIn("falls by 75.0% under opass.", self.page("a a", "--vary compute=3s,0"))

    def test_a_disk_that_slows_is_the_bottleneck(self):
        page = self.page("a a b b", "--slow-disks b@1s")
        self.assertIn("disk of b, which serves 200 MB; that alone takes 5.00 s of the 5.00 s", page)

    def test_shared_storage_is_not_taken_for_the_nodes_disks(self):
        page = self.page("a b c d", "--storage-servers 2 --storage-rate 100MB/s")
        self.assertIn("which a higher --storage-rate would relieve", page)
        self.assertIn("which serves 200 MB; that alone takes 4.00 s", page)

    def test_moving_replicas_is_no_cure_when_every_disk_is_full(self):
        self.assertIn("spread evenly over the disks", self.page("a a b b", "--workers-per-node 2"))
        self.assertIn("only 1 disk can serve", self.page("a a a b", "--workers-per-node 2"))

    def test_lost_data_leads_the_finding(self):
        self.assertIn("100 MB of the data is lost under", self.page("a b", "--remove-nodes b"))
        page = self.page("a b", "--fail 100%@0.5s")
        self.assertIn("opass 0.500 s n/a", page)
        self.assertIn("There is no lower bound", page)

    def test_an_event_after_the_end(self):
        self.assertIn("when the job is already over: a.", self.page("a b", "--fail a@2s"))
        self.assertNotIn("already over", self.page("a b", "--fail a@0.5s"))

    def test_a_small_percentage_is_one_node(self):
        self.assertIn("on 2 nodes", self.page("abc abc", "--remove-nodes 1%"))
        self.assertIn("on 3 nodes", self.page("abc abc", "--remove-nodes 0%"))

    def test_a_name_may_be_of_a_node_that_a_draw_removes(self):
        for flag in "--fail a@1s", "--slow-nodes a", "--slow-disks a/0", "--slow-disks a":
            self.assertIn("on 2 nodes", self.page("abc abc", f"--remove-nodes 1 --runs 20 {flag}"))
        self.refuses(1, "is removed before the job", "simulate l.csv --remove-nodes a --join a@1s")
        self.refuses(1, "no node is called", "simulate l.csv --remove-nodes a --fail d@1s")

    def test_disks_that_the_input_leaves_empty(self):
        self.write("l.csv", "block,bytes,node,disk\nb,1,n,x\nc,1,n,y\n")
        self.assertIn("at most 2 disks on a node", self.prose("simulate l.csv --disks 4"))
        self.assertIn("raise --disks", self.prose("simulate l.csv --disks 1"))
        self.assertNotIn("disks on a node", self.prose("simulate l.csv --disks 2"))

    def test_a_plan_does_not_carry_unequal_hardware(self):
        self.write("l.csv", layout("a b"))
        self.assertIn("replay would time it on equal", self.call("plan l.csv --mix nvme").stderr)

    def test_all_local_by_chance_is_all(self):
        self.write("l.csv", "block,bytes,node\nb,118,x\nb,118,y\nb,118,z\n")
        self.assertIn("at random read 100% locally", self.prose("inspect l.csv"))


main()
