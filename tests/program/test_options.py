"""What an operator may buy or change: rebalancing, erasure coding, executors and warm caches."""

import collections

from support import Case, layout, main, mean, rows

MIB = 1 << 20
ONE = "--policy rank --runs 1"


class Options(Case):
    def first(self, words):
        return self.json(f"simulate {ONE} {words}")["results"][0]["first_run"]

    def sources(self, words):
        """Each task's sources, in order."""
        found = collections.defaultdict(list)
        for row in rows(self.out(f"plan --policy rank {words}")):
            found[row["task"]].append((row["source"], row["disk"]))
        return found

    def racked(self, nodes, racks, blocks, size=128 * MIB):
        """One file, with replicas on nodes next to each other. Node i is in rack i % racks."""
        lines = [
            f"b{b},{size},/f,{b * size},n{(b + r) % nodes},/r{(b + r) % nodes % racks}"
            for b in range(blocks)
            for r in range(3)
        ]
        return self.write("l.csv", "block,bytes,file,offset,node,rack\n" + "\n".join(lines) + "\n")


class Rebalancing(Options):
    GROWN = "--nodes 20 --racks 2 --blocks 2000 --add-nodes 5"

    def test_it_stops_at_the_threshold(self):
        # The mean falls from 70% to 56%, so each new node takes 46% or 51% of 10 TB, at 100 MiB/s
        # and with a pause of 9 s after each 10 GiB.
        for threshold, each in ("10%", 4.6e12), ("5%", 5.1e12):
            found = self.first(
                f"{self.GROWN} --rebalance --node-capacity 10TB --balancer-threshold {threshold}"
            )
            self.assertClose(found["rebalanced_bytes"], 5 * each, 0.01)
            self.assertClose(found["rebalance_seconds"], each / 10 / 2**30 * (102.4 + 9), 0.02)

    def test_a_rebalanced_cluster_is_as_fast_as_one_built_that_large(self):
        def seconds(words):
            found = self.results(f"simulate --policy berth --blocks 2000 --runs 3 {words}")
            return mean(found["berth"], "makespan_seconds")

        built = seconds("--nodes 25")
        self.assertGreater(seconds("--nodes 20 --add-nodes 5"), 1.15 * built)
        self.assertClose(
            seconds("--nodes 20 --add-nodes 5 --rebalance --balancer-threshold 1%"), built, 0.06
        )

    def test_no_block_loses_a_rack_or_a_replica(self):
        self.racked(6, 2, 300)
        words = "l.csv --add-nodes 6 --rebalance"
        self.assertEqual(self.first(words)["stored_bytes"], 900 * 128 * MIB)
        self.assertGreater(self.first(words)["rebalanced_bytes"], 250 * 128 * MIB)
        for rack in "/r0", "/r1":
            found = self.results(f"simulate {ONE} {words} --fail {rack}@0s")["rank"]
            self.assertEqual(mean(found, "lost_bytes"), 0)

    def test_small_blocks_stay(self):
        words = f"simulate {ONE} --nodes 4 --block-size 1MB --add-nodes 4 --rebalance"
        self.assertRegex(self.prose(words), "moves nothing.* gives up.* stay empty")

    def test_a_cluster_with_room_is_left_alone(self):
        words = f"simulate {ONE} {self.GROWN} --rebalance --fill 5%"
        self.assertRegex(self.prose(words), "moves nothing.* lower --balancer-threshold")

    def test_empty_nodes_are_pointed_out(self):
        for words in "--add-nodes 1", "--vary add-nodes=0,1":
            self.assertIn("added nodes are empty", self.prose(f"simulate {ONE} {words}"))
            self.assertNotIn("are empty", self.prose(f"simulate {ONE} {words} --rebalance"))


class ErasureCoding(Options):
    def test_storage(self):
        self.racked(14, 7, 60)
        for policy, factor in ("RS-6-3", 1.5), ("RS-10-4-1024k", 1.4), ("XOR-2-1", 1.5):
            stored = self.first(f"l.csv --ec {policy}")["stored_bytes"]
            self.assertEqual(stored, round(60 * 128 * MIB * factor))

    def test_small_files_take_more(self):
        self.racked(9, 3, 1, size=1000)
        self.assertEqual(self.first("l.csv --add-nodes 6 --ec RS-6-3")["stored_bytes"], 4000)

    def test_a_task_reads_its_stretch_of_a_group(self):
        self.racked(18, 3, 60)
        tasks = self.sources("l.csv --ec RS-6-3")
        self.assertEqual(len(tasks), 60)
        for block in range(60):
            parts = tasks[f"b{block}"]
            self.assertEqual(len({node for node, _ in parts}), 6)
            self.assertEqual(parts, tasks[f"b{block - block % 6}"])

    def test_parts_are_spread_over_racks(self):
        for racks, loses in (3, False), (2, True):
            self.racked(18, racks, 60)
            words = f"simulate l.csv {ONE} --ec RS-6-3 --remove-racks /r1"
            if loses:
                self.refuses(1, "no block is left", words)
            else:
                self.assertEqual(mean(self.results(words)["rank"], "lost_bytes"), 0)
        self.assertIn("takes 3 racks", self.prose(f"simulate l.csv {ONE} --ec RS-6-3"))

    def test_a_trace_keeps_its_tasks(self):
        self.write("jobs.tsv", "a\t0\t0\t300000000\t0\t0\nb\t100\t100\t1000\t0\t0\n")
        words = f"simulate --tasks jobs.tsv {ONE} --nodes 9 --compute 10s --ec RS-6-3 --jobs-csv j"
        self.assertRegex(self.out(words), "^19 reads of 300 MB")
        for job in rows(self.read("j")):
            self.assertTrue(10 < float(job["seconds"]) < 13, job)

    def test_refusals(self):
        self.refuses(2, "such as RS-6-3", "simulate --ec RS6")
        self.refuses(2, "such as RS-6-3", "simulate --ec", "R" * 99 + "-6-3")
        self.refuses(1, "needs 9 nodes", "simulate --nodes 8 --ec RS-6-3")
        self.refuses(2, "--replicas", "simulate --ec XOR-2-1 --replicas 2", self.racked(3, 1, 1))


class Executors(Options):
    def workers(self, words):
        plan = rows(self.out(f"plan {self.racked(10, 1, 100)} --policy rank {words}"))
        return collections.Counter(node for _, node in {(r["worker"], r["node"]) for r in plan})

    def test_they_are_drawn(self):
        three, five = self.workers("--executors 3"), self.workers("--executors 5")
        self.assertEqual(list(three.values()), [4] * 3)
        self.assertEqual((three & five, len(five)), (three, 5))
        drawn = {
            node for seed in range(12) for node in self.workers(f"--executors 5 --seed {seed}")
        }
        self.assertEqual(len(drawn), 10)

    def test_small_ones_share_nodes(self):
        found = self.workers("--executors 15 --executor-cores 2")
        self.assertEqual((found.total(), set(found.values())), (30, {2, 4}))

    def test_refusals(self):
        self.refuses(1, "room for 64", "simulate --executors 65")
        self.refuses(1, "room for 0", "simulate --executors 1 --executor-cores 5")
        self.refuses(2, "without --executors", "simulate --executor-cores 2")


class WarmCaches(Options):
    def test_a_scan_hits_what_an_earlier_one_left(self):
        words = "simulate --nodes 8 --runs 2 --cache 10GB --policy spark,affinity,max-cache-hit"
        for cold, warm in zip(
            self.results(words).values(), self.results(words + " --warm-runs 1").values()
        ):
            self.assertEqual((mean(cold, "misses"), mean(warm, "misses")), (80, 0))
            self.assertEqual(mean(warm, "local_hits") == 80, warm["policy"] != "spark")
            self.assertLessEqual(mean(warm, "lower_bound_seconds"), mean(warm, "makespan_seconds"))

    def test_a_scan_that_does_not_fit_evicts_itself(self):
        self.write("l.csv", layout("a a a"))
        words = "simulate l.csv --workers-per-node 1 --policy fifo --warm-runs 2 --cache"
        for size, misses in ("250MB", 3), ("300MB", 0):
            self.assertEqual(mean(self.results(words, size)["fifo"], "misses"), misses)

    def test_refusals(self):
        self.refuses(2, "without --cache", "simulate --warm-runs 1")
        self.assertNotIn("no cache can hit", self.prose("simulate --warm-runs 1 --cache 10GB"))
        self.refuses(1, "does not fit", "simulate --rebalance --node-capacity 1MB")
        self.refuses(2, "--provision", "simulate --warm-runs 1 --cache 1GB --provision")


if __name__ == "__main__":
    main()
