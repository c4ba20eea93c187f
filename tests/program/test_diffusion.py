"""Caches, provisioning and made-up demand in berth simulate."""

import json
import math
import random

from support import ROOT, Case, layout, main, mean, rows

POLICIES = "first-available max-cache-hit max-compute-util good-cache-compute".split()
SCENARIOS = ROOT / "data" / "scenarios"
# A block of 100 MB takes 1 s from a cache, 2 s from a peer and 10 s from storage.
SMALL = "--hardware ideal --disk 100MB/s --nic 50MB/s --storage-rate 10MB/s --runs 1"


def hits(result):
    return tuple(mean(result, kind) for kind in ("local_hits", "peer_hits", "misses"))


class ByHand(Case):
    def run_tasks(self, tasks, flags, nodes="x"):
        """Each word is a task: its blocks as digits, and after @ its arrival."""
        lines = ["task,block,arrival"]
        for number, word in enumerate(tasks.split()):
            blocks, _, arrival = word.partition("@")
            lines += [f"t{number},b{block},{arrival or 0}" for block in blocks]
        self.write("tasks.csv", "\n".join(lines))
        self.write("layout.csv", layout(" ".join([nodes] * 4)))
        results = self.results(f"simulate layout.csv --tasks tasks.csv {SMALL} {flags}")
        return next(iter(results.values()))

    def check(self, result, seconds, counts):
        self.assertClose(mean(result, "makespan_seconds"), seconds)
        self.assertEqual(hits(result), counts)

    def test_only_the_first_read_crosses_the_store(self):
        result = self.run_tasks("0 0 0", "--cache 1GB --policy max-cache-hit")
        self.check(result, 12, (2, 0, 1))
        for metric, value in {
            "lower_bound_seconds": 10,
            "mean_response_seconds": 11,
            "max_queue_length": 2,
            "mean_queue_length": 21 / 12,
            "processor_hours": 12 / 3600,
            "model_seconds": 12,
            "storage_bytes": 1e8,
        }.items():
            self.assertClose(mean(result, metric), value)

    def test_first_available_and_large_blocks_always_miss(self):
        self.check(self.run_tasks("0 0 0", "--cache 1GB --policy first-available"), 30, (0, 0, 3))
        result = self.run_tasks("0 0 0", "--cache 99MB --policy good-cache-compute")
        self.check(result, 30, (0, 0, 3))
        self.assertClose(mean(result, "lower_bound_seconds"), 30)

    def test_the_window_and_the_eviction_decide_what_hits(self):
        flags = "--cache 100MB --policy max-compute-util --window"
        self.check(self.run_tasks("0 1 0 1", f"{flags} 1"), 40, (0, 0, 4))
        self.check(self.run_tasks("0 1 0 1", f"{flags} 2"), 22, (2, 0, 2))
        flags = "--cache 200MB --policy fifo --eviction"
        self.check(self.run_tasks("0 1 0 2 0", f"{flags} lru"), 32, (2, 0, 3))
        self.check(self.run_tasks("0 1 0 2 0", f"{flags} fifo"), 41, (1, 0, 4))

    def test_a_task_waits_for_its_cache_or_reads_from_it(self):
        def run(policy):
            return self.run_tasks("0 0@20 0@20.5", f"--cache 1GB --policy {policy}", "xy")

        self.check(run("max-cache-hit"), 22, (2, 0, 1))
        self.check(run("good-cache-compute --threshold 50%"), 22, (2, 0, 1))
        self.check(run("max-compute-util"), 22.5, (1, 1, 1))
        self.check(run("good-cache-compute"), 22.5, (1, 1, 1))

    def test_first_cache_available_uses_caches_but_does_not_look_for_them(self):
        flags = "--cache 100MB --policy first-cache-available"
        self.check(self.run_tasks("0 0 1 0", flags), 31, (1, 0, 3))

    def test_the_dispatcher_sends_one_task_at_a_time(self):
        flags = "--hardware ideal --nodes 8 --blocks 8 --replicas 8 --block-size 200MB --runs 1"
        for policy, result in self.results(
            f"simulate {flags} --dispatch 2s --task-start 3s"
        ).items():
            with self.subTest(policy):
                self.assertClose(mean(result, "makespan_seconds"), 8 * 2 + 3 + 1)

    def test_a_peer_takes_time_to_connect(self):
        flags = "--cache 1GB --policy max-compute-util --peer-latency 3s"
        self.check(self.run_tasks("0 0@20 0@20.5", flags, "xy"), 25.5, (1, 1, 1))

    def test_a_late_index_hides_a_copy(self):
        flags = "--cache 1GB --policy first-cache-available --index-delay"
        self.check(self.run_tasks("0 0@20", f"{flags} 9s", "xy"), 22, (0, 1, 1))
        self.check(self.run_tasks("0 0@20", f"{flags} 11s", "xy"), 30, (0, 0, 2))

    def test_a_late_index_names_a_peer_that_has_evicted_the_block(self):
        # One node has block 0 from 10 s to 20 s. The index says so from 15 s to 25 s.
        flags = "--cache 100MB --policy first-cache-available --index-delay 5s --peer-latency 1s"
        result = self.run_tasks("01 0@22", flags, "xy")
        self.check(result, 33, (0, 0, 3))
        self.assertEqual(mean(result, "stale_reads"), 1)

    def test_by_load_the_holders_double(self):
        # One node has block 0 and another keeps the storage busy. Seven more then want block 0.
        tasks = "0 123@15 " + "0@20 " * 7
        flags = "--cache 1GB --policy first-cache-available --peer-choice"
        for choice, ends in {"nearest": [14] * 7, "load": [2, 4, 4, 6, 6, 6, 6]}.items():
            result = self.run_tasks(tasks, f"{flags} {choice}", "rstuvwxyz")
            self.assertEqual(hits(result), (0, 7, 4))
            self.assertClose(mean(result, "mean_response_seconds"), (10 + 30 + sum(ends)) / 9)

    def test_by_load_idle_storage_is_one_more_source(self):
        flags = "--cache 1GB --policy first-cache-available --peer-choice load"
        self.check(self.run_tasks("0 0@20 0@20 0@20", flags, "wxyz"), 30, (0, 2, 2))

    def test_no_reader_is_left_waiting(self):
        draw = random.Random(5)
        for seed in range(12):
            flags = (
                f"--cache {draw.choice([20, 50, 500])}MB --index-delay {draw.choice([0, 0.2, 3])}s "
                f"--peer-latency {draw.choice([0, 0.1])}s --fail 3@{draw.uniform(0.5, 4):.2f}s "
                f"--fail 2@5s --join 2@6s --seed {seed} "
                f"--pair-order {draw.choice(['rows', 'random'])}"
            )
            results = self.results(
                "simulate --hardware ideal --nodes 12 --workers-per-node 2 --blocks 40 --runs 1 "
                f"--block-size 10MB --storage-rate 50MB/s --peer-choice load --dispatch 1ms {flags}"
            )
            for policy, result in results.items():
                with self.subTest(f"{policy} {flags}"):
                    self.assertEqual(mean(result, "lost_tasks"), 0)
                    self.assertGreaterEqual(sum(hits(result)), 2 * 20 * 20)
                    self.assertGreaterEqual(
                        mean(result, "makespan_seconds"), mean(result, "lower_bound_seconds")
                    )

    def test_by_load_a_faster_network_is_no_slower(self):
        flags = (
            "simulate --hardware ideal --nodes 40 --workers-per-node 2 --disk 1.19Gb/s --runs 2 "
            "--storage-rate 8Gb/s --workload all-pairs --blocks 240 --block-size 12MB --cache 50GB "
            "--compute 0.1s --policy good-cache-compute --peer-choice load --vary nic=1Gb/s,10Gb/s"
        )
        slow, fast = (mean(x, "makespan_seconds") for x in self.json(flags)["results"])
        self.assertLess(fast, slow)

    def test_some_pairs_in_random_order(self):
        flags = "simulate --blocks 20 --cache 1TB --nodes 1 --workers-per-node 1 --policy fifo"
        rows_first = self.results(f"{flags} --workload all-pairs --task-count 10")["fifo"]
        self.assertEqual(hits(rows_first), (9, 0, 11))
        self.assertEqual(hits(self.results(f"{flags} --pair-order random")["fifo"]), (180, 0, 20))
        drawn = self.results(f"{flags} --pair-order random --task-count 10")["fifo"]
        self.assertGreater(mean(drawn, "misses"), 12)

    def test_a_parallel_file_system_has_three_limits(self):
        # Four nodes each read, or write, two blocks of 100 MB at once.
        flags = (
            "simulate --hardware ideal --nodes 4 --workers-per-node 2 --blocks 8 --policy rank "
            "--block-size 100MB --storage-servers 2 --server-rate 100MB/s --runs 1"
        )
        for limit, seconds in {
            "": 4,
            "--storage-rate 80MB/s": 10,
            "--client-rate 10MB/s": 20,
        }.items():
            for way in ["", "--write-only"]:
                result = self.results(f"{flags} {limit} {way}")["rank"]
                self.assertClose(mean(result, "makespan_seconds"), seconds)
                self.assertLessEqual(mean(result, "lower_bound_seconds"), seconds * (1 + 1e-9))

    def test_a_client_limit_spares_the_peers(self):
        flags = "--cache 1GB --policy first-cache-available --client-rate 5MB/s"
        self.check(self.run_tasks("0 0@30", flags, "xy"), 32, (0, 1, 1))

    def test_a_peer_evicts_in_the_meantime(self):
        # One node has block 0 and, at 31 s, drops it for block 1, while the other copies it.
        result = self.run_tasks("0 01@20 0@30", "--cache 100MB --policy max-compute-util", "xy")
        self.check(result, 41, (1, 0, 3))
        self.assertEqual(mean(result, "stale_reads"), 1)

    def test_a_released_or_failed_node_loses_its_cache(self):
        flags = "--cache 1GB --policy good-cache-compute"
        kept = self.run_tasks("0 0@44", f"{flags} --provision-delay 5s")
        self.check(kept, 45, (1, 0, 1))
        lost = self.run_tasks("0 0@46", f"{flags} --provision-delay 5s")
        self.check(lost, 61, (0, 0, 2))
        self.assertClose(mean(lost, "processor_hours") * 3600, 40 + 10)
        self.assertClose(mean(lost, "slowdown"), 61 / 46)
        self.check(self.run_tasks("0 0@99", f"{flags} --least-nodes 1"), 100, (1, 0, 1))
        self.check(self.run_tasks("0 0@20", f"{flags} --fail x@12s --join x@13s"), 30, (0, 0, 2))


class Workloads(Case):
    def one(self, flags):
        flags = f"simulate --runs 1 --hardware ideal --policy max-compute-util {flags}"
        return self.results(flags)["max-compute-util"]

    def test_the_last_arrivals(self):
        free = "--nodes 4 --blocks 4 --block-size 1 --cache 1kB"
        for flags, low, high in [
            ("rising --task-count 250000", 1414.89, 1414.91),
            ("sine --task-count 2000000", 6503, 6504),
            ("poisson --arrival-rate 50 --task-count 10000", 194, 206),
        ]:
            seconds = mean(self.one(f"{free} --arrivals {flags}"), "makespan_seconds")
            self.assertTrue(low < seconds < high, seconds)

    def test_popularity_gives_the_expected_number_of_distinct_blocks(self):
        for flags, exponent in [("", 0), ("--popularity zipf", 1), ("--zipf-exponent 0.6", 0.6)]:
            weights = [(i + 1) ** -exponent for i in range(20000)]
            total = sum(weights)
            expected = sum(1 - math.exp(-30000 * weight / total) for weight in weights)
            result = self.one(f"--nodes 1 --blocks 20000 --cache 1PB --task-count 30000 {flags}")
            self.assertClose(mean(result, "misses"), expected, 0.03)

    def test_all_pairs_and_astronomy(self):
        flags = "--block-size 100MB --disk 100MB/s --nic 50MB/s --cache 1TB"
        pairs = self.one(f"--workload all-pairs --nodes 4 --blocks 8 --compute 1s {flags}")
        self.assertEqual(sum(hits(pairs)), 32)
        # Two rounds of 800 MB, and then four tasks of 3 s on each node.
        self.assertClose(mean(pairs, "active_storage_seconds"), 2 * 16 + 12)
        self.assertEqual(hits(self.one("--locality 30 --nodes 1 --cache 1TB")), (22905, 0, 790))

    def test_the_bound_holds_and_no_task_is_lost(self):
        rng = random.Random(1)
        choices = [
            ["--cache 0", "--cache 200MB", "--cache 1GB --eviction lfu", "--cache 1TB"],
            ["", "--storage local", "--storage-rate 100MB/s", "--storage-servers 3 --racks 2"],
            ["--task-count 300", "--workload all-pairs", "--zipf-exponent 2 --task-count 200"],
            ["", "--arrival-rate 20", "--arrivals rising"],
            ["", "--inputs 10MB,150MB", "--size-spread 90%", "--mix nvme", "--write 20%"],
            ["", "--fail node1@2s", "--fail node0@1s --join node0@3s,2@2s", "--compute 1s"],
        ]
        for seed in range(60):
            flags = " ".join(rng.choice(choice) for choice in choices)
            policies = POLICIES + ["delay", "steal"]
            if seed % 2 and "local" not in flags:
                flags += " --queue-per-node 5 --provision-delay uniform:0:2s --release-after 0.5s"
            else:
                policies += ["rank", "balanced"]
            command = f"simulate --nodes 6 --blocks 24 --runs 1 --seed {seed} {flags} --policy"
            results = self.results(command, ",".join(policies)).values()
            for result in results:
                time, bound = mean(result, "makespan_seconds"), mean(result, "lower_bound_seconds")
                self.assertLessEqual(bound, time, command)
                self.assertEqual(mean(result, "lost_tasks"), 0, command)
            self.assertEqual(max(mean(result, "performance_index") for result in results), 1)


class Reports(Case):
    FLAGS = "simulate --nodes 4 --blocks 20 --task-count 200 --cache 1GB --runs 2"

    def test_results_appear_only_where_they_apply(self):
        self.assertEqual(list(self.results(self.FLAGS)), POLICIES)
        self.assertIn("peer hits", self.prose(self.FLAGS))
        for form in ("", "--json", "--csv"):
            self.assertNotIn("misses", self.out(f"simulate --nodes 4 {form}"))
        sweep = "simulate --nodes 4 --policy fifo --vary cache=default,1GB"
        self.assertEqual([row["misses"] for row in rows(self.out(sweep, "--csv"))], ["", "40"])
        self.assertIn("peer hits", self.prose(sweep))

    def test_a_record_gives_the_same_results_and_plot(self):
        first = self.out(self.FLAGS, "--json", "--plot", "a.svg")
        for shard in ("1/2", "2/2"):
            self.out(self.FLAGS, "--shard", shard, "--record", "runs")
        self.assertEqual(
            self.out(self.FLAGS, "--json", "--plot", "b.svg", "--merge", "runs"), first
        )
        self.assertEqual(self.read("a.svg"), self.read("b.svg"))
        self.assertIn("local hits", self.read("a.svg"))

    def test_refusals(self):
        for cause, flags in [
            ("without --cache", "--eviction lfu"),
            ("--storage shared", "--provision --storage local"),
            ("plans for workers", "--provision --policy rank"),
            ("still drain", "--provision --write 1MB --early-close"),
            ("one queue", "--cache 1GB --job-order fair"),
            ("only with --workload random", "--workload astronomy --task-count 5"),
            ("only with --workload all-pairs", "--workload random --pair-order random"),
            ("does nothing without --cache", "--index-delay 1s"),
            ("only with --arrivals poisson", "--arrivals sine --arrival-rate 5"),
            ("its own files", "--locality 3 --blocks 5"),
            ("over the limit", "--workload all-pairs --blocks 100000"),
        ]:
            self.refuses(2, cause, f"simulate {flags}")


class Paper(Case):
    def times(self, name, flags):
        out = self.out(f"simulate --json {flags} --scenario", SCENARIOS / f"{name}.yaml")
        return [mean(result, "makespan_seconds") for result in json.loads(out)["results"]]

    def within_a_tenth(self, times, published):
        self.assertEqual(len(times), len(published))
        for ours, theirs in zip(times, published):
            self.assertClose(ours, theirs, 0.1)

    def test_rising(self):
        flags = "--policy first-available,good-cache-compute --vary cache=2GB,4GB"
        self.within_a_tenth(self.times("rising", flags), [5011, 1436, 5011, 1427])

    def test_the_others_run_at_a_smaller_size(self):
        for name in ("all-pairs", "all-pairs-bluegene", "all-pairs-sicortex"):
            self.assertTrue(self.times(name, "--blocks 20 --runs 1"))
        self.assertEqual(len(self.times("sine", "--task-count 2000")), 4)
        self.assertEqual(len(self.times("astronomy", "--vary locality=30")), 4)


main()
