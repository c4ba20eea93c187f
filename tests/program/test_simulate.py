import itertools
import random
import re
import statistics
import subprocess
from collections import Counter
from xml.etree import ElementTree

from support import CORPUS, POLICIES, Case, main, mean, needs_corpus, rows

IDEAL = "--hardware ideal --disk 100MB/s --nic 100MB/s"


def random_layout(rng, nodes, blocks):
    holders = [rng.sample(range(nodes), rng.randint(1, min(3, nodes))) for _ in range(blocks)]
    sizes = [rng.choice([10**8, rng.randint(1, 10**8)]) for _ in range(blocks)]
    lines = [f",,n{node},/r{node % 2}" for node in range(nodes)]
    lines += [f"b{b},{sizes[b]},n{n},/r{n % 2}" for b in range(blocks) for n in holders[b]]
    return "block,bytes,node,rack\n" + "\n".join(lines) + "\n", holders, sizes


def random_flags(rng):
    return (
        f"--hardware {rng.choice(['hdd', 'nvme', 'ideal', 'marmot'])} --seed {rng.getrandbits(64)} "
        f"--uplink {rng.choice(['50MB/s', 'unlimited'])} --workers-per-node {rng.randint(1, 3)} "
        f"--compute {rng.choice(['0', '1s', '5ms/MB', 'exponential:2s'])}"
    )


class Simulate(Case):
    def test_the_papers_read_times(self):
        found = self.results(
            "simulate --hardware marmot --nodes 64 --blocks 640 --block-size 64MB",
            "--policy=rank,opass",
        )
        self.assertClose(mean(found["rank"], "mean_read_seconds"), 3.6, 0.05)
        self.assertClose(mean(found["opass"], "mean_read_seconds"), 64 / 72)
        self.assertEqual(mean(found["opass"], "max_served_bytes"), 640e6)

    @needs_corpus
    def test_a_production_job(self):
        stem = CORPUS / "traces/rumen-mumak-19-jobs"
        found = self.results(
            "simulate --job job_200904211745_0008 --hardware marmot --policy rank,opass --runs 2",
            f"{stem}.trace.json.gz",
            f"--topology={stem}.topology.json.gz",
        )
        self.assertGreater(mean(found["opass"], "local_share"), 0.99)
        self.assertLess(mean(found["rank"], "local_share"), 0.02)

    def test_a_case_worked_by_hand(self):
        # Both workers read from a's disk, at 50 MB/s each until the smaller block ends at 2 s.
        self.write("l.csv", "block,bytes,node\nx,300000000,a\ny,100000000,a\n,,b\n")
        rank = self.results(f"simulate l.csv {IDEAL} --policy rank")["rank"]
        for metric, expected in {
            "makespan_seconds": 4,
            "lower_bound_seconds": 4,
            "local_share": 0.75,
            "mean_read_seconds": 3,
            "max_read_seconds": 4,
            "min_served_bytes": 0,
            "max_served_bytes": 4e8,
            "idle_share": 0.25,
        }.items():
            self.assertClose(mean(rank, metric), expected)
        self.assertIn("the disk of a, which serves 400 MB", rank["first_run"]["bottleneck"])

    def test_bytes_are_conserved_and_no_run_beats_its_bound(self):
        rng = random.Random(1)
        every = "--policy=" + ",".join(POLICIES)
        for _ in range(12):
            text, holders, sizes = random_layout(rng, rng.randint(1, 8), rng.randint(1, 40))
            flags = f"{self.write('l.csv', text)} {random_flags(rng)}"
            for policy, result in self.results(f"simulate {flags} --runs 1", every).items():
                time = mean(result, "makespan_seconds")
                self.assertGreaterEqual(time, mean(result, "lower_bound_seconds"), flags)
                served = [node["served_bytes"] for node in result["first_run"]["busiest_nodes"]]
                self.assertEqual(sum(served), sum(sizes))
                plan = self.out(f"plan {flags} --policy {policy}")
                reads = {int(row["block"][1:]): row for row in rows(plan)}
                self.assertEqual(len(rows(plan)), len(sizes))
                for block, size in enumerate(sizes):
                    self.assertEqual(int(reads[block]["bytes"]), size)
                    self.assertIn(int(reads[block]["source"][1:]), holders[block])
                replay = self.json(f"replay - {flags.split(maxsplit=1)[1]}", stdin=plan)
                self.assertClose(mean(replay["results"][0], "makespan_seconds"), time)

    def test_the_bound_lies_between_the_best_fractional_and_whole_spreads(self):
        rng = random.Random(2)
        for _ in range(25):
            nodes = rng.randint(1, 4)
            text, holders, sizes = random_layout(rng, nodes, rng.randint(1, 7))
            self.write("l.csv", text)
            found = self.results(f"simulate l.csv {IDEAL} --workers-per-node 8 --policy rank")
            bound = mean(found["rank"], "lower_bound_seconds") * 1e8
            fractional = max(
                sum(size for size, held in zip(sizes, holders) if set(held) <= set(subset)) / count
                for count in range(1, nodes + 1)
                for subset in itertools.combinations(range(nodes), count)
            )
            whole = min(
                max(sum(s for s, n in zip(sizes, choice) if n == node) for node in range(nodes))
                for choice in itertools.product(*holders)
            )
            self.assertGreaterEqual(bound, max(fractional, max(sizes)) * (1 - 1e-9))
            self.assertLessEqual(bound, whole)

    def test_the_interval_is_students(self):
        # The mean of k runs gives run k's own value, since later runs do not change earlier ones.
        line = "simulate --nodes 8 --policy rank --runs"
        found = [self.results(line, runs)["rank"]["makespan_seconds"] for runs in (1, 2, 3, 4)]
        totals = [0] + [estimate["mean"] * (k + 1) for k, estimate in enumerate(found)]
        samples = [after - before for before, after in itertools.pairwise(totals)]
        margin = 3.182446305 * statistics.stdev(samples) / 2
        self.assertClose(found[3]["high"] - found[3]["mean"], margin, 1e-6)
        self.assertEqual(found[0]["low"], found[0]["high"])

    def test_threads_and_company_change_nothing(self):
        line = "simulate --nodes 20 --racks 3 --compute gamma:1s:1s --json"
        self.assertEqual(self.out(line, "--threads=1"), self.out(line, "--threads=7"))
        alone = self.results(line, "--policy=opass")["opass"]
        paired = self.results(line, "--policy=random,opass")["opass"]
        self.assertEqual(alone, {**paired, "differences": []})

    def test_generate_writes_the_first_runs_layout(self):
        recipe = "--nodes 12 --racks 3 --placement skewed --seed 5"
        self.out(f"generate {recipe} -o l.csv")
        saved = self.results("simulate l.csv --seed 5 --runs 1 --foresight")
        for policy, result in self.results(f"simulate {recipe} --runs 1").items():
            self.assertEqual(result["makespan_seconds"], saved[policy]["makespan_seconds"])

    def test_placements(self):
        def load(flags):
            table = rows(self.out(f"generate --nodes 10 --blocks 500 {flags}"))
            self.assertEqual(len({row["node"] for row in table}), 10)
            return Counter(row["node"] for row in table if row["block"])

        self.assertEqual(load("--placement writer")["node0"], 500)
        self.assertEqual(len(load("--new-nodes 30%")), 7)
        self.assertGreater(load("--skew 1")["node0"], 3 * load("--skew 1")["node9"])
        self.assertEqual(sum(load("--replicas 2").values()), 1000)

    def test_the_stated_flags_repeat_the_run(self):
        text = self.out("simulate --nodes 6 --hardware nvme --compute 2ms/MB --skew 0.5")
        flags = re.search(r"Assumptions\n- (.*?)\n- ", text, re.S)[1]
        self.assertEqual(self.out(f"simulate {flags}"), text)

    def test_csv_holds_the_numbers_of_the_json(self):
        found = self.results("simulate --nodes 5")
        table = rows(self.out("simulate --nodes 5 --csv"))
        self.assertEqual([row["policy"] for row in table], list(found))
        for row in table:
            time = found[row["policy"]]["makespan_seconds"]
            self.assertEqual(float(row["makespan_seconds"]), time["mean"])
            self.assertEqual(float(row["makespan_seconds_high"]), time["high"])

    def test_row_ranges_in_a_script_only_save_time(self):
        self.out("simulate --nodes 150 --runs 1 --policy rank,delay --plot a.gp")
        plain, count = re.subn(r"every ::\d+::\d+ ", "", self.read("a.gp"))
        self.assertGreater(count, 1)
        self.write("b.gp", plain)
        drawn = [subprocess.check_output(["gnuplot", self.dir / name]) for name in ["a.gp", "b.gp"]]
        self.assertEqual(*drawn)

    def test_plots(self):
        self.out("simulate --nodes 5 --plot out.svg")
        words = " ".join(ElementTree.parse(self.dir / "out.svg").getroot().itertext())
        for expected in ("Bytes served", "Read times", "opass"):
            self.assertIn(expected, words)
        self.assertIn("Read times", self.out("simulate --nodes 5 --plot -"))


main()
