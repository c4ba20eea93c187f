"""The time to start a task, computing that overlaps reading, and the page cache."""

import random

from support import Case, main, mean

IDEAL = "--hardware ideal --disk 100MB/s --runs 1 --policy"


class TaskModel(Case):
    def result(self, flags, blocks=1, policy="spark"):
        """Of one node that holds blocks of 100 MB, each of which takes its disk a second."""
        rows = "".join(f"b{i},a,100000000\n" for i in range(blocks))
        self.write("l.csv", f"block,node,bytes\n{rows}")
        return self.results(f"simulate l.csv {IDEAL} {policy} {flags}")[policy]

    def test_times_worked_out_by_hand(self):
        self.write("twice.csv", "task,block\nt0,b0\nt1,b1\nt2,b0\nt3,b1\n")
        self.write("both.csv", "task,block\nt0,b0\nt0,b1\n")
        cached = "--page-cache-rate 1GB/s --page-cache"
        for flags, blocks, seconds in [
            ("--task-start 0.5s", 3, 4.5),
            ("--task-start 0.5s --tasks both.csv", 2, 2.5),
            ("--task-start 0.5s --write-only --write-replicas 1", 2, 3),
            ("--compute 3s --overlap 1", 2, 6),
            ("--compute 0.4s --overlap 1", 2, 2),
            ("--compute 3s --overlap 50%", 1, 3),
            ("--compute 1s --overlap 50%", 1, 1.5),
            ("--compute 3s --overlap 1 --tasks both.csv", 2, 3),
            # Each takes a quarter of the disk, so four lose nothing, and eight take twice as long.
            ("--compute 4s --overlap 1 --workers-per-node 4", 4, 4),
            ("--compute 4s --overlap 1 --workers-per-node 8", 8, 8),
            (f"{cached} 1GB", 2, 2),
            (f"{cached} 1GB --page-cache-warm 1", 2, 0.2),
            (f"{cached} 1GB --page-cache-warm 1 --workers-per-node 2", 2, 0.1),
            (f"{cached} 99MB --page-cache-warm 1 --tasks twice.csv", 2, 4),
            (f"{cached} 1GB --page-cache-warm 1 --compute 2s --overlap 1", 1, 2),
        ]:
            with self.subTest(flags):
                result = self.result(flags, blocks)
                self.assertClose(mean(result, "makespan_seconds"), seconds)
                self.assertClose(mean(result, "lower_bound_seconds"), seconds)
                self.assertEqual(mean(result, "idle_share"), 0)

    def test_a_second_scan_is_from_memory_only_if_all_of_it_fits(self):
        self.write("t.csv", "task,block\nt0,b0\nt1,b1\nt2,b0\nt3,b1\n")
        for size, seconds in ("150MB", 4), ("200MB", 2.04):
            result = self.result(f"--page-cache {size} --tasks t.csv", 2, "rank")
            self.assertClose(mean(result, "makespan_seconds"), seconds)

    def test_the_warm_share_is_the_share_of_reads_that_spare_the_disk(self):
        result = self.result("--page-cache 1TB --page-cache-warm 30% --page-cache-rate 1TB/s", 2000)
        self.assertClose(mean(result, "makespan_seconds"), 1400, 0.05)

    def test_start_times_vary_about_their_mean(self):
        seconds = mean(
            self.result("--task-start 1s --task-start-spread 1", 2000), "makespan_seconds"
        )
        self.assertClose(seconds, 4000, 0.02)
        self.assertNotAlmostEqual(seconds, 4000)

    def test_a_cached_block_still_crosses_the_links(self):
        self.write("hosts", "b\n")
        result = self.result("--page-cache 1GB --page-cache-warm 1 --workers hosts --nic 400MB/s")
        self.assertClose(mean(result, "makespan_seconds"), 0.25)

    def test_neutral_values_change_nothing(self):
        line = "simulate --nodes 12 --racks 2 --compute exponential:1s --runs 2"
        neutral = "--task-start 0 --overlap 0 --page-cache 0"
        stated = self.results(f"{line} {neutral}")
        for policy, plain in self.results(line).items():
            self.assertEqual(plain["makespan_seconds"], stated[policy]["makespan_seconds"])

    def test_the_bound_stays_a_bound(self):
        rng = random.Random(1)
        choices = [
            ["--task-start 0.3s", "--task-start 2s --task-start-spread 0.8", ""],
            ["--overlap 1", "--overlap 0.4", ""],
            ["--page-cache 500MB", "--page-cache 1GB --page-cache-warm 0.7", ""],
            ["--compute 5ms/MB", "--compute exponential:2s", "--compute 0.1s"],
            ["--speed uniform:0.2:3", "--hardware ideal", "--size-spread 0.9", "--hardware marmot"],
            ["--fail 1@1s", "--write 50%", "--inputs 60MB,20MB", "--workload all-pairs", ""],
        ]
        for seed in range(80):
            flags = " ".join(rng.choice(options) for options in choices)
            line = f"simulate --nodes {rng.randrange(3, 7)} --blocks 12 --runs 1 --seed {seed}"
            for result in self.results(f"{line} {flags}").values():
                bound = mean(result, "lower_bound_seconds")
                self.assertLessEqual(bound, mean(result, "makespan_seconds"), f"{line} {flags}")

    def test_berth_takes_neither_cached_pages_nor_uneven_compute_for_the_speed_of_a_disk(self):
        grown = "--nodes 8 --racks 2 --placement grown --new-nodes 50% --disks 12 --nic 25Gb/s"
        for flags in [
            "--blocks 1000 --workers-per-node 8 --page-cache 16GB --page-cache-warm 0.3",
            "--blocks 400 --workers-per-node 1 --overlap 1",
        ]:
            line = f"simulate {grown} {flags} --compute exponential:2s --node-wait 0 --rack-wait 0"
            results = self.results(f"{line} --policy spark,berth --runs 10")
            spark, berth = (mean(results[x], "makespan_seconds") for x in ("spark", "berth"))
            self.assertLess(berth, 1.03 * spark, flags)

    def test_a_warm_share_needs_a_cache(self):
        self.refuses(2, "add its size", "simulate --page-cache-warm 0.5")


main()
